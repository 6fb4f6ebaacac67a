// The time of `npx iftkit` beside the native command's, both on all cores.

import { join } from "node:path";
import { dist, packageFile } from "../../scripts/lib/paths.ts";
import { iftkit, scratch, table, time, whole } from "./command.ts";

const RUNS = 3;
const FAMILY = "@expo-google-fonts/noto-sans-jp";
const regular = packageFile(`${FAMILY}/400Regular/NotoSansJP_400Regular.ttf`);
const bold = packageFile(`${FAMILY}/700Bold/NotoSansJP_700Bold.ttf`);

/** The arguments of each job, given a folder to encode into. */
const JOBS: Record<string, (folder: string) => string[]> = {
  "encode Regular and Bold": (folder) => ["encode", regular, bold, "-o", folder],
  "verify Regular": (folder) => ["verify", regular, join(folder, "NotoSansJP.woff2")],
  "verify Bold": (folder) => ["verify", bold, join(folder, "NotoSansJP-Bold.woff2")],
};

const rows = [["Noto Sans JP", "Native s", "npx s", "Ratio", "Native MB", "npx MB"]];
for (const [name, args] of Object.entries(JOBS)) {
  let native = { seconds: Infinity, mb: NaN };
  let npx = native;
  const faster = (a: typeof native, b: typeof native) => (a.seconds < b.seconds ? a : b);
  for (let run = 0; run < RUNS; run++) {
    native = faster(native, await time(iftkit, args(join(scratch, `native-${run}`))));
    const script = [join(dist, "cli.js"), ...args(join(scratch, `npx-${run}`))];
    npx = faster(npx, await time(process.execPath, script));
  }
  const figures = [native.seconds, npx.seconds, npx.seconds / native.seconds];
  rows.push([name, ...figures.map((it) => it.toFixed(2)), whole(native.mb), whole(npx.mb)]);
}
table(`npx iftkit, the fastest of ${RUNS} runs`, rows);
