// What a first visit costs with icon and emoji fonts in Chromium, and whether it looks right.
// `ICON_FONTS=symbols,colr` measures only some of the fonts.

import { readFileSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { launch } from "../../scripts/lib/browser.ts";
import { type Encoding, readEncoding } from "../../scripts/lib/fonts.ts";
import {
  MATERIAL_ICONS,
  MATERIAL_SYMBOLS,
  NOTO_COLOR_EMOJI,
  withoutTable,
} from "../../scripts/lib/icon-fonts.ts";
import { dist, packageFile } from "../../scripts/lib/paths.ts";
import { serve } from "../../scripts/lib/server.ts";
import { encode, REQUEST_BYTES, table, whole } from "../encode/command.ts";

const FIVE = "home search shopping_cart settings menu";
const FILLED = "font-variation-settings: 'FILL' 1";
const FAR = "font-variation-settings: 'FILL' 0.5, 'wght' 150, 'GRAD' 200, 'opsz' 48";

/** Names at even steps through the package's own list, so that few share a patch. */
function spreadNames(count: number): string {
  const declarations = readFileSync(packageFile("material-symbols/index.d.ts"), "utf8");
  const names = Array.from(declarations.matchAll(/^\s*"(\w+)"/gm), ([, name]) => name);
  const step = Math.floor(names.length / count);
  return Array.from({ length: count }, (_, index) => names[index * step]).join(" ");
}

type Page = [title: string, text: string, style?: string];

const EMOJI_PAGES: Page[] = [
  ["ten very common emoji", "😂❤️🤣👍😭🙏😘🥰😍😊"],
  ["ten of the rarer common ones", "🥵🤞💩🙋🤦🌹💐🎂🎊👑"],
  ["a skin tone and a gender", "👍🏽🤷‍♀️"],
  ["a rare emoji", "🦩"],
  ["a flag and a family", "🇺🇸👨‍👩‍👧"],
];

const FONTS: Record<string, [title: string, source: () => string, pages: Page[]]> = {
  symbols: [
    "Material Symbols",
    () => MATERIAL_SYMBOLS,
    [
      ["five names", FIVE],
      ["five names, FILL 1", FIVE, FILLED],
      ["five names, every axis set", FIVE, FAR],
      ["fifty names", spreadNames(50)],
    ],
  ],
  icons: ["Material Icons", () => MATERIAL_ICONS, [["five names", FIVE]]],
  colr: ["Noto Color Emoji, no SVG", () => withoutTable(NOTO_COLOR_EMOJI, "SVG "), EMOJI_PAGES],
  svg: ["Noto Color Emoji", () => NOTO_COLOR_EMOJI, EMOJI_PAGES],
};

const browser = await launch("chromium");

async function measure(encoding: Encoding, [title, text, style = ""]: Page): Promise<string[]> {
  const server = await serve({
    "/iftkit/": dist,
    "/fonts/": encoding.folder,
    "/whole/": dirname(encoding.source),
  });
  const html = `<!doctype html><meta charset="utf-8">
    <link rel="stylesheet" href="/fonts/${encoding.stylesheet}">
    <script type="module" src="/iftkit/auto.js"></script>
    <style>@font-face { font-family: Whole; src: url("/whole/${basename(encoding.source)}") }</style>
    <p id="text" style="font: 32px '${encoding.family}'; ${style}">${text}</p>`;
  server.intercept = ({ url }, response, next) => {
    if (url === "/") response.writeHead(200, { "content-type": "text/html" }).end(html);
    else next();
  };
  const context = await browser.createBrowserContext();
  const page = await context.newPage();
  await page.goto(server.url);
  await page.evaluate(`import("/iftkit/auto.js").then((auto) => auto.ready())`);
  const actual = Buffer.from(await page.screenshot());
  const files = server.requests.filter((path) => /^\/fonts\/.*(?<!\.css)$/.test(path));
  await page.evaluate(`text.style.fontFamily = "Whole"; document.fonts.load("1em Whole", "a😂")`);
  const isSame = actual.equals(await page.screenshot());
  await Promise.all([context.close(), server.close()]);

  const sizes = files.map((path) => statSync(join(encoding.folder, path.slice(7))).size);
  const cost = sizes.reduce((sum, size) => sum + size + REQUEST_BYTES, 0);
  if (!isSame) process.exitCode = 1;
  return [title, whole(cost), whole(files.length), isSame ? "same" : "DIFFERENT"];
}

const chosen = process.env["ICON_FONTS"]?.split(",");
for (const [key, [title, makeSource, pages]] of Object.entries(FONTS)) {
  if (chosen && !chosen.includes(key)) continue;
  const source = makeSource();
  const encoding = readEncoding(source, encode(source));
  const rows = [["Page", "Cost", "Requests", "Pixels"]];
  for (const page of pages) rows.push(await measure(encoding, page));
  table(title, rows);
}
await browser.close();
