// How long a visitor waits for text in Noto Sans JP: with iftkit, and with the other ways to serve it.
//
// PAIRS is the number of pairs of articles, and WAYS a pattern for the ways to measure.

import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { subset } from "../../scripts/lib/harfbuzz.ts";
import { dist, target } from "../../scripts/lib/paths.ts";
import { ARTICLE_LENGTH, articles, copySlices, median } from "./stopwatch/articles.ts";
import { host, LINKS, type LinkName } from "./stopwatch/link.ts";
import { page, type Timing, visit } from "./stopwatch/visit.ts";

const FAMILY = "Noto Sans JP";
const PAIRS = Number(process.env["PAIRS"] ?? 6);
const SLICES = "unicode-range slices";
const PAGES = ["First page", "Another article", "The first again"];
/** The most that our times may be over the slices', for 80% of the text and for all of it. */
const TARGETS: Record<LinkName, [number, number][]> = {
  fast: [
    [0.9, 1],
    [1.25, 1.25],
    [1.25, 1.6],
  ],
  slow: [
    [0.6, 0.62],
    [1.1, 0.85],
    [1.1, 1.3],
  ],
};

const scratch = mkdtempSync(join(tmpdir(), "iftkit-stopwatch-"));
const site = join(scratch, "site");

/** Compresses a font, unless `stem`.woff2 is there, and returns a rule for it. */
function plainRule(stem: string, font: () => Uint8Array, folder = site): string {
  const path = join(folder, stem);
  if (!existsSync(`${path}.woff2`)) {
    writeFileSync(`${path}.ttf`, font());
    execFileSync("woff2_compress", [`${path}.ttf`], { stdio: "ignore" });
  }
  if (folder !== site) cpSync(`${path}.woff2`, join(site, `${stem}.woff2`));
  const rule = `@font-face{font-family:"${FAMILY}";font-display:swap;src:url(${stem}.woff2)}`;
  writeFileSync(join(site, `${stem}.css`), rule);
  return `<link rel="stylesheet" href="/${stem}.css">`;
}

const source = readFileSync(NOTO_SANS_JP);

/** Each puts its files in the site, and returns what a page of a text has in its head. */
const WAYS: Record<string, (text: string, index: number) => string> = {
  [SLICES]: () => `<link rel="stylesheet" href="/${copySlices(site)}">`,
  iftkit() {
    const { folder, stylesheet } = encode(NOTO_SANS_JP);
    if (!existsSync(join(site, "fonts"))) cpSync(folder, join(site, "fonts"), { recursive: true });
    const files = JSON.parse(readFileSync(join(dist, "loader.json"), "utf8")) as string[];
    for (const file of files) cpSync(join(dist, file), join(site, "iftkit", file));
    return `<link rel="stylesheet" href="/fonts/${stylesheet}">
      <script type="module" src="/iftkit/auto.js"></script>`;
  },
  // Compressing this takes half a minute, so it is kept.
  "The whole WOFF2": () => plainRule("NotoSansJP-whole", () => source, target),
  "A subset for each page": (text, index) =>
    plainRule(`subset-${index}`, () => subset(source, text)),
};

mkdirSync(site);
const texts = articles()
  .filter((it) => it.length === ARTICLE_LENGTH)
  .slice(0, 2 * PAIRS);
const wanted = new RegExp(`${SLICES}|${process.env["WAYS"] ?? ""}`);
const ways = Object.entries(WAYS).filter(([name]) => wanted.test(name));
const paths = ways.map(([, head], way) =>
  texts.map((text, index) => {
    writeFileSync(join(site, `${way}-${index}.html`), page(head(text, index), FAMILY, text));
    return `${way}-${index}.html`;
  }),
);
const server = await host(site, scratch);
// The server compresses each file as it is first asked for.
await visit(
  server,
  "direct",
  paths.flatMap((own) => own.slice(0, 1)),
);

for (const link of Object.keys(LINKS) as LinkName[]) {
  const runs = ways.map((): Timing[][] => []);
  // The ways take turns, so that a busy spell of the machine falls on all alike.
  for (let pair = 0; pair < PAIRS; pair++) {
    for (const [way, own] of paths.entries()) {
      const [first = "", second = ""] = [0, 1].map((it) => own[(2 * pair + it) % own.length]);
      runs[way]?.push(await visit(server, link, [first, second, first]));
    }
  }
  const figure = (way: number, at: number, key: keyof Timing) =>
    median(runs[way]?.map((run) => run[at]?.[key] ?? NaN) ?? []);
  const rows = PAGES.flatMap((title, at) =>
    ways.map(([name], way) => {
      const ratios = (["most", "all"] as const).map(
        (key) => figure(way, at, key) / figure(0, at, key),
      );
      const limits = name === "iftkit" ? TARGETS[link][at] : undefined;
      const verdict = ratios.every((it, index) => it <= (limits?.[index] ?? 0))
        ? "holds"
        : "MISSED";
      return {
        page: title,
        way: name,
        "80% / all, ms": `${figure(way, at, "most").toFixed()} / ${figure(way, at, "all").toFixed()}`,
        "over slices": ratios.map((it) => it.toFixed(2)).join(" / "),
        "at most": limits ? `${limits.join(" / ")} ${verdict}` : "",
        KB: Math.round(figure(way, at, "bytes") / 1000),
        requests: figure(way, at, "requests"),
        width: Math.round(figure(way, at, "width")),
      };
    }),
  );
  console.log(`\nTime to text on the ${link} link, as medians over ${PAIRS} visits`);
  console.table(rows);
}
rmSync(scratch, { recursive: true });
