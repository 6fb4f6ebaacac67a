// The time and memory of encoding, and the time of verifying, beside woff2_compress on the same font.

import { existsSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { readEncoding } from "../../scripts/lib/fonts.ts";
import { systemFont } from "../../scripts/lib/needs.ts";
import { packageFile, shared } from "../../scripts/lib/paths.ts";
import { tarballFile } from "../../scripts/lib/tarball.ts";
import { iftkit, json, scratch, table, time, whole } from "./command.ts";

const google = (path: string) => packageFile(`@expo-google-fonts/${path}`);
const SERIF = join(shared, "reference/noto-serif-sc/source.otf");

const FONTS = [
  google("noto-sans-jp/400Regular/NotoSansJP_400Regular.ttf"),
  google("noto-sans-sc/400Regular/NotoSansSC_400Regular.ttf"),
  systemFont("NotoSansCJK-Regular.ttc"),
  // Each of these has its own hard part: gvar, CFF2, many lookups, and a large 'SVG ' table.
  tarballFile("pretendard@1.3.9", "dist/public/variable/PretendardVariable.ttf"),
  ...(existsSync(SERIF) ? [SERIF] : []),
  google("noto-nastaliq-urdu/400Regular/NotoNastaliqUrdu_400Regular.ttf"),
  packageFile("@fontsource/noto-color-emoji/files/noto-color-emoji-emoji-400-normal.woff2"),
];

/** woff2_compress takes a plain font, and every face of a collection. This writes out the first. */
function plainCopy(file: string): string {
  const face = join(scratch, `${file === SERIF ? "NotoSerifSC" : parse(file).name}.ttf`);
  json(["extend", file, "-o", face, "--text", ""]);
  return face;
}

const rows = [
  ["Font", "MB", "woff2_compress s", "encode s", "Ratio", "Peak MB", "verify s", "Ratio"],
];
for (const font of FONTS.map(plainCopy)) {
  const folder = `${font}.ift`;
  const theirs = (await time("woff2_compress", [font])).seconds;
  const encode = await time(iftkit, ["encode", font, "-o", folder]);
  const initial = join(folder, readEncoding(font, folder).font);
  const verify = await time(iftkit, ["verify", font, initial]);
  const beside = (seconds: number) => [seconds.toFixed(2), (seconds / theirs).toFixed(2)];
  rows.push([
    parse(font).name,
    (statSync(font).size / 1e6).toFixed(1),
    theirs.toFixed(2),
    ...beside(encode.seconds),
    whole(encode.mb),
    ...beside(verify.seconds),
  ]);
}
table("Encoding and verifying, on all cores", rows);
