// How long `iftkit site` takes on large sites, beside woff2_compress on their font.
//
// SIZES lists the numbers of pages. No two pages are alike: each is pieces of four real articles.

import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { dist } from "../../scripts/lib/paths.ts";
import { ARTICLE_LENGTH, articles } from "../browser/stopwatch/articles.ts";
import { iftkit, scratch, table, time, whole } from "./command.ts";

const SIZES = (process.env["SIZES"] ?? "1000,10000").split(",").map(Number);
const PIECES = 4;
const STYLE = `@font-face { font-family: Text; src: url(font.ttf) tech(incremental) }
  body { font-family: Text, sans-serif } a:hover { text-decoration: none }`;

const text = articles().join("").replace(/[<&]/g, "");
let seed = 1;
const random = (below: number) => (seed = (seed * 48271) % 2147483647) % below;

function writeSite(pages: number): string {
  const site = join(scratch, "site");
  rmSync(site, { recursive: true, force: true });
  mkdirSync(site);
  copyFileSync(NOTO_SANS_JP, join(site, "font.ttf"));
  writeFileSync(join(site, "style.css"), STYLE);
  for (let page = 0; page < pages; page++) {
    const pieces = Array.from({ length: PIECES }, () => {
      const start = random(text.length - ARTICLE_LENGTH / PIECES);
      return `<p>${text.slice(start, start + ARTICLE_LENGTH / PIECES)}</p>`;
    });
    const head = `<meta charset="utf-8"><link rel="stylesheet" href="/style.css">`;
    writeFileSync(join(site, `${page}.html`), `<!doctype html>${head}${pieces.join("")}`);
  }
  return site;
}

const peer = await time("woff2_compress", [join(writeSite(0), "font.ttf")]);
const rows = [["Run", "Pages", "Seconds", "Over woff2_compress", "Peak MB"]];
async function measure(name: string, pages: number, program: string, args: string[]) {
  const { seconds, mb } = await time(program, args);
  rows.push([
    name,
    whole(pages),
    seconds.toFixed(1),
    (seconds / peer.seconds).toFixed(2),
    whole(mb),
  ]);
}
for (const pages of SIZES) {
  const site = writeSite(pages);
  await measure("Native", pages, iftkit, ["site", site]);
  await measure("Native, again", pages, iftkit, ["site", site]);
}
const [fewest = 0] = SIZES;
await measure("npx", fewest, process.execPath, [join(dist, "cli.js"), "site", writeSite(fewest)]);
table(`iftkit site, where woff2_compress takes ${peer.seconds.toFixed(1)} s`, rows);
