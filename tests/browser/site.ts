// A site that uses the loader, and the means to compare its pixels with those of the whole font.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { after, before } from "node:test";
import { PNG } from "pngjs";
import { launch } from "../../scripts/lib/browser.ts";
import { encode } from "../../scripts/lib/fonts.ts";
import { dist, target } from "../../scripts/lib/paths.ts";
import { serve } from "../../scripts/lib/server.ts";
import { smallSourceSans } from "../small-font.ts";

/** With a patch for each character, nothing that the loader misses can arrive by luck. */
const fine = (path) => () => encode(smallSourceSans(path), "--segment-size=1");

export const FONTS = {
  glyf: fine("TTF/SourceSans3-Regular.ttf"),
  CFF: fine("OTF/SourceSans3-Regular.otf"),
  variable: fine("VF/SourceSans3VF-Upright.ttf"),
};

/**
 * A browser with one tab, for the tests of one file. Each test's site is on a port of its own, so
 * it starts with nothing cached. `BROWSER=firefox` runs the tests in that instead.
 */
export function useBrowser(name = process.env.BROWSER ?? "chromium", options = { hinting: false }) {
  const holder = { servers: [] };
  before(async () => {
    holder.browser = await launch(name, options);
    holder.page = await holder.browser.newPage();
    await holder.page.setViewport({ width: 500, height: 240 });
  });
  after(() => Promise.all([holder.browser, ...holder.servers].map((it) => it?.close())));
  return holder;
}

/** Text is in `var(--font)`, which is the incremental font except while we take a reference. */
const BASE_CSS = `
  body { margin: 4px; font: 24px/1.5 var(--font), monospace; }
  p, ol, ul { margin: 0; }
  input, textarea, select, button { font: inherit; caret-color: transparent; }`;

export class Site {
  /** Serves an encoding at /fonts/. */
  static async open({ page, servers }, encoding = FONTS.glyf()) {
    const site = new Site();
    site.encoding = encoding;
    site.server = await serve({
      "/iftkit/": dist,
      "/fonts/": encoding.folder,
      "/whole/": dirname(encoding.source),
    });
    site.server.intercept = (request, response, next) => site.#answer(request, response, next);
    servers.push(site.server);
    site.page = page.removeAllListeners("pageerror");
    page.on("pageerror", (error) => site.crashes.push(error));
    return site;
  }

  /** Extra files by path. */
  files = {};
  headers = {};
  /** Answers requests for patches in the server's place, if it is set. */
  onPatch = undefined;
  onRequest = undefined;
  crashes = [];

  get stylesheet() {
    return readFileSync(join(this.encoding.folder, this.encoding.stylesheet), "utf8");
  }

  get fontPath() {
    return `/fonts/${this.encoding.font}`;
  }

  get wholePath() {
    return `/whole/${basename(this.encoding.source)}`;
  }

  /** The patches that have been requested since the last call. */
  takePatches() {
    return this.server.requests.splice(0).filter((path) => this.#isPatch(path));
  }

  /** Goes to a page. Unless `head` replaces them, it has the two lines that load the font. */
  async visit(body, { head = this.#twoLines(), waits = true } = {}) {
    this.files["/base.css"] = `:root { --font: "${this.encoding.family}"; } ${BASE_CSS}`;
    this.files["/errors.js"] = `
      window.errors = [];
      addEventListener("iftkit:error", ({ detail: { kind, url, message } }) =>
        errors.push({ kind, url, message }));`;
    this.files["/"] = `<!doctype html><html lang="en"><meta charset="utf-8">
      <link rel="stylesheet" href="/base.css"><script src="/errors.js"></script>
      ${head}<body>${body}`;
    await this.page.goto(`${this.server.url}/`);
    if (waits) await this.ready();
  }

  ready() {
    return this.page.evaluate(`import("/iftkit/auto.js").then((auto) => auto.ready())`);
  }

  /** Runs statements in the page. */
  run(script) {
    return this.page.evaluate(`(async () => { ${script} })()`);
  }

  /**
   * Asserts that the page looks as it does in the whole font. With `only`, the whole font is
   * limited to those characters, so that the others fall back.
   */
  async assertLooksWhole({ only } = {}) {
    const actual = await this.page.screenshot();
    const range = only && Array.from(only, (c) => `U+${c.codePointAt(0).toString(16)}`).join();
    const rule = this.stylesheet
      .replace(/font-family:[^;]*/, "font-family: Whole")
      .replace(
        /src:[^;]*/,
        `src: url("${this.wholePath}"); unicode-range: ${range ?? "U+0-10FFFF"}`,
      );
    await this.run(`
      window.reference ??= new CSSStyleSheet();
      reference.replaceSync(${JSON.stringify(`${rule} html:root { --font: Whole; }`)});
      document.adoptedStyleSheets = [reference];
      const faces = await document.fonts.load("1em Whole");
      if (faces.length !== 1) throw new Error("the whole font did not load");`);
    const expected = await this.page.screenshot();
    await this.run("document.adoptedStyleSheets = []");
    assertSamePixels(actual, expected);
    assert.deepEqual(this.crashes, []);
  }

  #twoLines() {
    return `<link rel="stylesheet" href="/fonts/${this.encoding.stylesheet}">${LOADER}`;
  }

  #isPatch(path) {
    return path.startsWith("/fonts/") && !/\.(css|woff2)$/.test(path);
  }

  #answer(request, response, next) {
    const { url } = request;
    for (const [name, value] of Object.entries(this.headers)) response.setHeader(name, value);
    const type = { css: "text/css", js: "text/javascript" }[url.split(".").pop()] ?? "text/html";
    if (url in this.files) {
      response.writeHead(200, { "content-type": type, "cache-control": "no-store" });
      response.end(this.files[url]);
    } else if (this.onPatch && this.#isPatch(url)) this.onPatch(request, response, next);
    else if (this.onRequest) this.onRequest(request, response, next);
    else next();
  }
}

export const LOADER = `<script type="module" src="/iftkit/auto.js"></script>`;

let failures = 0;

function assertSamePixels(actual, expected) {
  const [a, b] = [actual, expected].map((png) => PNG.sync.read(Buffer.from(png)).data);
  assert.ok(
    b.some((byte) => byte !== 0xff),
    "the reference is blank",
  );
  if (a.equals(b)) return;
  const stem = join(target, "screenshots", `${process.pid}-${++failures}`);
  mkdirSync(dirname(stem), { recursive: true });
  writeFileSync(`${stem}-actual.png`, actual);
  writeFileSync(`${stem}-expected.png`, expected);
  assert.fail(`The page differs from the whole font: see ${stem}-*.png`);
}
