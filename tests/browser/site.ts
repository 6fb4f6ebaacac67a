// A site that uses the loader, and the means to compare its pixels with those of the whole font.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { after, before } from "node:test";
import { PNG } from "pngjs";
import { browserEnv, launch, needsBrowser, VISITOR_SCRIPT } from "../../scripts/lib/browser.ts";
import { encode } from "../../scripts/lib/fonts.ts";
import { needs } from "../../scripts/lib/needs.ts";
import { dist, target } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { launchWebKit } from "../../scripts/lib/webkit.ts";
import { CHARACTERS, smallSourceSans } from "../small-font.ts";

/** With a patch for each character, nothing that the loader misses can arrive by luck. */
const fine = (path) => () => encode(smallSourceSans(path), "--segment-size=1");

export const FONTS = {
  glyf: fine("TTF/SourceSans3-Regular.ttf"),
  CFF: fine("OTF/SourceSans3-Regular.otf"),
  variable: fine("VF/SourceSans3VF-Upright.ttf"),
};

/** Latin-1 and Russian make the font large enough for the encoder to split it of its own accord. */
const MORE = [0xc0, 0x410].flatMap((first) => Array.from({ length: 64 }, (_, i) => first + i));
const larger = (path) => smallSourceSans(path, CHARACTERS + String.fromCodePoint(...MORE));

/** So small a font would have all its weights at once, and a test of weights could never fail. */
const BOLD_IN_A_PATCH = `
  initial_design_space { ranges { key: "wght" value { start: 200 end: 400 } } }
  non_glyph_design_space_segmentation { ranges { key: "wght" value { start: 200 end: 900 } } }`;

export function encodeWithBoldInAPatch(source, flag = "--language=en") {
  const plan = `${source}${flag}.txtpb`;
  const draft = `${plan}.${process.pid}`;
  execFileSync(command, ["plan", source, "-o", draft, flag], { stdio: "pipe" });
  appendFileSync(draft, BOLD_IN_A_PATCH);
  renameSync(draft, plan);
  return encode(source, `--plan=${plan}`);
}

let variable;

/** Encodings whose initial fonts hold the common characters, as the encoder would choose them. */
export const USUAL = {
  CFF: () => encode(larger("OTF/SourceSans3-Regular.otf"), "--language=en"),
  variable: () => (variable ??= encodeWithBoldInAPatch(larger("VF/SourceSans3VF-Upright.ttf"))),
};

/** Each browser, with the options that skip its tests on a machine that lacks it. */
export const BROWSERS = {
  chromium: await needsBrowser("chromium"),
  firefox: await needsBrowser("firefox"),
  webkit: needs({ program: "WebKitWebDriver" }),
};

/**
 * A browser with one tab, for the tests of one file. Each test's site is on a port of its own, so
 * it starts with nothing cached. `BROWSER=firefox` runs the tests in that instead.
 */
export function useBrowser(name = process.env.BROWSER ?? "chromium", options = { hinting: false }) {
  const holder = { servers: [] };
  before(async () => {
    holder.browser = await (name === "webkit"
      ? launchWebKit(browserEnv(options))
      : launch(name, options));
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
  /** Their Cache-Control. */
  cachePolicy = "no-store";
  headers = {};
  /** Answers requests for patches in the server's place, if it is set. */
  onPatch = undefined;
  onRequest = undefined;
  crashes = [];
  /** Whether pages may tell that a tool drives them. */
  isAutomated = false;
  #downloads = [];

  /** A file of the encoding. */
  read(name) {
    return readFileSync(join(this.encoding.folder, name));
  }

  get stylesheet() {
    return this.read(this.encoding.stylesheet).toString();
  }

  /** The stylesheet's incremental rule alone, made to work from any stylesheet. */
  get rule() {
    return this.stylesheet
      .match(/@font-face[^}]*}/g)
      .at(-1)
      .replace('url("', 'url("/fonts/');
  }

  get fontPath() {
    return `/fonts/${this.encoding.font}`;
  }

  get wholePath() {
    return `/whole/${basename(this.encoding.source)}`;
  }

  /** How often a file was sent, not counting the checks of a copy in the cache. */
  downloadsOf(path) {
    return this.#downloads.filter((url) => url === path).length;
  }

  /** The patches that have been requested since the last call. */
  takePatches() {
    return this.server.requests.splice(0).filter((path) => this.#isPatch(path));
  }

  /** Goes to a page. Unless `head` replaces them, it has the two lines that load the font. */
  async visit(body, { head = this.#twoLines(), waits = true } = {}) {
    this.files["/base.css"] = `:root { --font: "${this.encoding.family}"; } ${BASE_CSS}`;
    this.files["/errors.js"] = `
      ${this.isAutomated ? "" : VISITOR_SCRIPT}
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

  /** Resolves once the loader has kept a font for the next page. */
  untilStored() {
    return this.run(`
      const count = async () => (await (await caches.open("iftkit-2")).keys()).length;
      for (let tries = 0; (await count()) === 0; tries++) {
        if (tries > 200) throw new Error("nothing was stored");
        await new Promise((done) => setTimeout(done, 50));
      }`);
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
    const rule = this.rule
      .replace(/font-family:[^;]*/, "font-family: Whole")
      .replace(
        /src:[^;]*/,
        `src: url("${this.wholePath}"); unicode-range: ${range ?? "U+0-10FFFF"}`,
      );
    await this.run(`
      window.reference ??= new CSSStyleSheet();
      reference.replaceSync(${JSON.stringify(`${rule} html:root { --font: Whole; }`)});
      document.adoptedStyleSheets = [reference];
      // WebKit makes its faces anew as it next lays the page out.
      document.body.offsetWidth;
      const faces = await document.fonts.load("1em Whole");
      await new Promise(requestAnimationFrame);
      if (faces.length !== 1) throw new Error("the whole font did not load");`);
    const expected = await this.page.screenshot();
    await this.run("document.adoptedStyleSheets = []");
    assertSamePixels(actual, expected, this.page.tolerance);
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
    response.on("finish", () => response.statusCode === 200 && this.#downloads.push(url));
    for (const [name, value] of Object.entries(this.headers)) response.setHeader(name, value);
    const type = { css: "text/css", js: "text/javascript" }[url.split(".").pop()] ?? "text/html";
    if (Object.hasOwn(this.files, url)) {
      if (this.cachePolicy) response.setHeader("cache-control", this.cachePolicy);
      response.writeHead(200, { "content-type": type });
      response.end(this.files[url]);
    } else if (this.onPatch && this.#isPatch(url)) this.onPatch(request, response, next);
    else if (this.onRequest) this.onRequest(request, response, next);
    else next();
  }
}

/** The path of one of the loader's parts, such as `iftkit.wasm`, whose name has a digest in it. */
export function part(name) {
  const names = JSON.parse(readFileSync(join(dist, "loader.json"), "utf8"));
  return `/iftkit/${names.find((it) => it.replace(/\.[\da-f]{8}\./, ".") === name)}`;
}

export const LOADER = `<script type="module" src="/iftkit/auto.js"></script>`;

let failures = 0;

/** `tolerance` is how far each colour channel may be off, out of 255. */
export function assertSamePixels(actual, expected, tolerance = 0) {
  const [a, b] = [actual, expected].map((png) => PNG.sync.read(Buffer.from(png)).data);
  assert.ok(
    b.some((byte) => byte !== 0xff),
    "the reference is blank",
  );
  if (a.equals(b)) return;
  if (a.length === b.length && a.every((it, at) => Math.abs(it - b[at]) <= tolerance)) return;
  const stem = join(target, "screenshots", `${process.pid}-${++failures}`);
  mkdirSync(dirname(stem), { recursive: true });
  writeFileSync(`${stem}-actual.png`, actual);
  writeFileSync(`${stem}-expected.png`, expected);
  assert.fail(`The page differs from the whole font: see ${stem}-*.png`);
}
