// How long a first visit waits for text in an app that the Vite plugin built, beside a page that has
// the two lines. RUNS is the number of visits to each.

import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "vite";
import { writeFiles } from "../../scripts/lib/consumer.ts";
import { declaration, encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { dist, packageFile, root, target } from "../../scripts/lib/paths.ts";
import type plugin from "../../www/vite/index.ts";
import { host, LINKS, type LinkName } from "./stopwatch/link.ts";
import { page, type Timing, visit } from "./stopwatch/visit.ts";

const FAMILY = "Noto Sans JP";
const TEXT = declaration("jpn").join("").slice(0, 2000);
const RUNS = Number(process.env["RUNS"] ?? 7);

const scratch = mkdtempSync(join(tmpdir(), "iftkit-stopwatch-"));
const site = join(scratch, "site");

/** Builds an app that has a script, and gives the path of its page. */
async function viteApp(name: string, script: string): Promise<string> {
  const built = pathToFileURL(join(dist, "vite.js")).href;
  const { default: iftkit } = (await import(built)) as { default: typeof plugin };
  const head = `<link rel="stylesheet" href="/style.css"><script type="module" src="/main.ts"></script>`;
  const app = join(scratch, name);
  writeFiles(app, {
    "index.html": page(head, FAMILY, TEXT),
    "style.css": `@font-face { font-family: "${FAMILY}"; src: url(./font.ttf) tech(incremental); }`,
    "main.ts": script,
  });
  cpSync(NOTO_SANS_JP, join(app, "font.ttf"));
  await build({
    root: app,
    base: `/${name}/`,
    logLevel: "error",
    plugins: [iftkit({ cacheDir: join(target, "vite-encodings") })],
    build: { outDir: join(site, name) },
  });
  return `${name}/index.html`;
}

/** Writes a page with the two lines, and after them the script of a built app if one is given. */
function twoLines(name: string, app?: string): string {
  const { folder, stylesheet } = encode(NOTO_SANS_JP);
  cpSync(folder, join(site, "fonts"), { recursive: true });
  const files = JSON.parse(readFileSync(join(dist, "loader.json"), "utf8")) as string[];
  for (const file of files) cpSync(join(dist, file), join(site, "iftkit", file));
  const html = app ? readFileSync(join(site, app), "utf8") : "";
  const head = `<link rel="stylesheet" href="/fonts/${stylesheet}">
    <script type="module" src="/iftkit/auto.js"></script>
    ${/<script[^>]*\/index-[^>]*><\/script>/.exec(html)?.[0] ?? ""}`;
  writeFiles(site, { [`${name}.html`]: page(head, FAMILY, TEXT) });
  return `${name}.html`;
}

const example = await viteApp(
  "example",
  readFileSync(join(root, "examples/vite/src/main.ts"), "utf8"),
);
const react = await viteApp(
  "react",
  `import { createRoot } from ${JSON.stringify(packageFile("react-dom/client.js"))};
   createRoot(document.createElement("div")).render("An app");`,
);
/** Each Vite app is measured against the page before it. */
const WAYS = [
  { way: "Two lines", path: twoLines("plain") },
  { way: "Vite, with the example's script", path: example },
  { way: "Two lines, and React", path: twoLines("with-react", react) },
  { way: "Vite, with React", path: react },
];

const server = await host(site, scratch);
// The server compresses each file as it is first asked for.
await visit(
  server,
  "direct",
  WAYS.map(({ path }) => path),
);

for (const link of Object.keys(LINKS) as LinkName[]) {
  const runs = WAYS.map((): Timing[] => []);
  // The ways take turns, so that a busy spell of the machine falls on all alike.
  for (let run = 0; run < RUNS; run++) {
    for (const [way, { path }] of WAYS.entries())
      runs[way]?.push(...(await visit(server, link, [path])));
  }
  const median = (way: number, key: keyof Timing) =>
    runs[way]?.map((it) => it[key]).sort((a, b) => a - b)[RUNS >> 1] ?? NaN;
  const both = (figure: (key: "most" | "all") => string) => `${figure("most")} / ${figure("all")}`;
  console.log(`\nA first visit on the ${link} link, as medians over ${RUNS} visits`);
  console.table(
    WAYS.map(({ way }, index) => ({
      way,
      "80% / all, ms": both((key) => median(index, key).toFixed()),
      "over two lines":
        index % 2 ? both((key) => (median(index, key) / median(index - 1, key)).toFixed(2)) : "",
      KB: Math.round(median(index, "bytes") / 1000),
      requests: median(index, "requests"),
      width: Math.round(median(index, "width")),
    })),
  );
}
rmSync(scratch, { recursive: true });
