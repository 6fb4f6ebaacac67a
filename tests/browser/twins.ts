// Opens one page twice, with incremental fonts and with whole ones, and compares the two.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { VISITOR_SCRIPT } from "../../scripts/lib/browser.ts";
import { encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { smallSymbols } from "../../scripts/lib/icon-fonts.ts";
import { dist, packageFile } from "../../scripts/lib/paths.ts";
import { serve } from "../../scripts/lib/server.ts";
import { assertSamePixels, FONTS, LOADER, USUAL } from "./site.ts";

const dejaVu = (name) => packageFile(`dejavu-fonts-ttf/ttf/${name}.ttf`);

/**
 * `/NAME/font.css` is an encoding's stylesheet and `/NAME/font.woff2` its initial font. The family
 * is NAME. `/whole/NAME` is the source font, in both pages.
 */
const ENCODINGS = {
  JP: () => encode(NOTO_SANS_JP),
  Fine: FONTS.glyf,
  Variable: FONTS.variable,
  Usual: USUAL.variable,
  Math: () => encode(dejaVu("DejaVuMathTeXGyre")),
  Icons: () => encode(smallSymbols(), "--min-group-size=1", "--request-cost=0"),
  Mono: () => ({ source: dejaVu("DejaVuSansMono") }),
};

/** A rule for a font of the list, written by hand. */
export function rule(family, name, descriptors = "", query = "") {
  const src = `url(/${name}/font.woff2${query}) format(woff2) tech(incremental)`;
  return `@font-face { font-family: ${family}; src: ${src}; ${descriptors} }`;
}

export const link = (name) => `<link rel="stylesheet" href="/${name}/font.css">`;

/** WebKit's `document.fonts.ready` does not wait for a font that starts to load after the page has. */
const NO_LOADER = `
  const frame = () => new Promise(requestAnimationFrame);
  export async function ready() {
    do await frame().then(frame).then(() => document.fonts.ready);
    while ([...document.fonts].some((face) => face.status === "loading"));
    await frame();
  }`;
const TYPES = { css: "text/css", js: "text/javascript", html: "text/html" };
/** How long the server holds back a URL that ends in `?slow`. */
const SLOW_MS = 1200;

const asWhole = (text) => text.replaceAll(" tech(incremental)", "");

function fileOf(path, isWhole) {
  const [, folder, ...rest] = path.split("/");
  const name = rest.join("/");
  if (folder === "whole") return readFileSync(ENCODINGS[name]().source);
  if (folder === "iftkit" && isWhole) return NO_LOADER;
  if (!Object.hasOwn(ENCODINGS, folder)) return undefined;
  const encoding = encodingOf(folder);
  if (name === "font.woff2" && isWhole) return readFileSync(encoding.source);
  if (name === "font.woff2") return readFileSync(join(encoding.folder, encoding.font));
  if (name !== "font.css") return readFileSync(join(encoding.folder, name));
  const css = readFileSync(join(encoding.folder, encoding.stylesheet), "utf8")
    .replaceAll(encoding.font, "font.woff2")
    .replaceAll(`"${encoding.family}"`, folder);
  return isWhole ? css.match(/@font-face[^}]*}/g).at(-1) : css;
}

const encodings = new Map();

function encodingOf(name) {
  if (!encodings.has(name)) encodings.set(name, ENCODINGS[name]());
  return encodings.get(name);
}

/** A whole document, with the loader in it. Links have one colour, as Firefox marks visits late. */
export function documentOf(html) {
  return `<!doctype html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">
    <script>${VISITOR_SCRIPT} window.errors = []; addEventListener("iftkit:error", (e) => errors.push(e.detail.message))</script>
    <style>body { margin: 4px; font-size: 24px } p { margin: 0 } a { color: blue }</style>${LOADER}${html}`;
}

/** Opens a page on a site of its own. `files` are further ones by path, as text or bytes. */
export async function open({ page, servers }, html, { files = {}, isWhole = false } = {}) {
  const server = await serve({ "/iftkit/": dist });
  servers.push(server);
  // Now, or the page would time out waiting for it.
  for (const name of Object.keys(ENCODINGS)) if (html.includes(`/${name}/`)) encodingOf(name);
  const all = { "/index.html": documentOf(html), ...files };
  server.intercept = ({ url }, response, next) => {
    const [path, query] = url.split("?");
    let body = all[path] ?? fileOf(path, isWhole);
    if (body === undefined) return next();
    const type = TYPES[path.split(".").pop()];
    if (isWhole && type) {
      const bytes = Buffer.from(body).toString("latin1");
      body = Buffer.from(asWhole(bytes), "latin1");
    }
    const headers = {
      "content-type": type ?? "font/ttf",
      "cache-control": "max-age=600",
      "access-control-allow-origin": "*",
    };
    setTimeout(() => response.writeHead(200, headers).end(body), query === "slow" ? SLOW_MS : 0);
  };
  await page.goto(`${server.url}/index.html`);
  const tab = {
    page,
    requests: server.requests,
    isWhole,
    run: (script) => page.evaluate(`(async () => { ${isWhole ? asWhole(script) : script} })()`),
    ready: () => page.evaluate(`import("/iftkit/auto.js").then((auto) => auto.ready())`),
  };
  await tab.ready();
  return tab;
}

/**
 * Asserts that a page looks the same either way. `change` is a script or a function of the tab,
 * and so is `after`, which runs once that has loaded. `check` is given the incremental tab, and
 * `reset` undoes what would outlast the page. `errors` matches what the loader is to report.
 */
export async function assertTwins(
  holder,
  { html, files, change, after, check, reset, errors = /^$/ },
) {
  const shots = [];
  for (const isWhole of [false, true]) {
    const tab = await open(holder, html, { files, isWhole });
    const act = (step) => (typeof step === "string" ? tab.run(step) : step?.(tab));
    try {
      await act(change);
      await tab.ready();
      await act(after);
      shots.push(await tab.page.screenshot());
      if (isWhole) continue;
      assert.match(await tab.run(`return errors.join("\\n")`), errors);
      await check?.(tab);
    } finally {
      await act(reset);
    }
  }
  assertSamePixels(...shots, holder.page.tolerance);
}
