// A visitor opens a page, the site is encoded with other options and deployed again, and the visitor
// opens another. That looks as in the whole font, whichever of the old files the browser has cached.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { test } from "node:test";
import { build } from "vite";
import { dist } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { useWorkspace } from "../workspace.ts";
import { assertSamePixels, USUAL, useBrowser } from "./site.ts";

const workspace = useWorkspace();
const holder = useBrowser();
const { source, family } = USUAL.CFF();

/** Each has characters ready that the other has in patches. */
const [OLD, NEW] = ["en", "ru"];
const TEXTS = { "first.html": "Waffle Ωμέγα", "second.html": "Quiz Жук ЮЯ ñßÿÆ Ωμέγα €№→" };

const KINDS = {
  page: /\.html$/,
  stylesheet: /\.css$/,
  font: /\.woff2$/,
  patches: /\.ift\w*$/,
  script: /\/auto\.js$/,
  parts: /(?<!\/auto)\.(js|wasm|ttf)$/,
};
const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

function pages(head) {
  const page = (text) => `<!doctype html><html lang="en"><head><meta charset="utf-8">
    <link rel="icon" href="data:,">${head}</head><body><p style='font: 24px "${family}", monospace'>${text}`;
  return Object.fromEntries(Object.entries(TEXTS).map(([name, text]) => [name, page(text)]));
}

/** The loader's files, where those of another `version` differ in all their names but `auto.js`. */
function loaderPackage(version) {
  const read = (name) => readFileSync(join(dist, name));
  const names = JSON.parse(read("loader.json"));
  const parts = names.filter((name) => name !== "auto.js");
  const renamed = (text) =>
    parts.reduce((it, part) => it.replaceAll(part, part.replace(".", `.${version}`)), text);
  const files = [...names, "loader.json"].map((name) => [
    `node_modules/iftkit/dist/${renamed(name)}`,
    /\.js(on)?$/.test(name) ? renamed(String(read(name))) : read(name),
  ]);
  return Object.fromEntries(files);
}

/** Runs the command on a copy of an earlier deployment, or in a clean folder. */
function encoded(language, { over, version = "" } = {}) {
  const root = workspace.site(loaderPackage(version));
  if (over) cpSync(over, root, { recursive: true, filter: (it) => !it.endsWith("node_modules") });
  const flags = ["-o", "fonts", "--loader", "--json", `--language=${language}`];
  const json = execFileSync(command, ["encode", source, ...flags], { cwd: root, stdio: "pipe" });
  for (const [name, html] of Object.entries(pages(JSON.parse(json).html)))
    writeFileSync(join(root, name), html);
  return root;
}

async function built(language, site) {
  const root = workspace.site({
    ...pages(`<link rel="stylesheet" href="/a.css">`),
    "a.css": `@font-face { font-family: "${family}"; src: url(./a.otf) tech(incremental) }`,
    "a.otf": { copy: source },
  });
  const input = Object.keys(TEXTS).map((name) => join(root, name));
  const plugins = [await workspace.plugin({ language, site })];
  await build({ root, logLevel: "error", plugins, build: { rollupOptions: { input } } });
  return join(root, "dist");
}

/** Serves whatever `folder` is set to, and lets browsers cache the files of some kinds. */
async function host(folder, cached = []) {
  const server = Object.assign(await serve({}), { folder });
  holder.servers.push(server);
  server.intercept = ({ url }, response, next) => {
    const path = url.replace(/\?.*/, "");
    const file = join(server.folder, path);
    if (!existsSync(file)) return next();
    response.writeHead(200, {
      "content-type": TYPES[extname(path)] ?? "application/octet-stream",
      "cache-control": cached.some((kind) => KINDS[kind].test(path)) ? "max-age=3600" : "no-store",
    });
    response.end(readFileSync(file));
  };
  return server;
}

async function visit(url) {
  await holder.page.goto(url);
  await holder.page.evaluate(`(async () => {
    const script = document.querySelector("script[src]");
    await (script?.src.endsWith("/auto.js") ? (await import(script.src)).ready() : document.fonts.ready);
  })()`);
  return holder.page.screenshot();
}

async function wholeFontPixels() {
  const style = `<style>@font-face { font-family: "${family}"; src: url(a.otf) }</style>`;
  const { url } = await host(workspace.site({ ...pages(style), "a.otf": { copy: source } }));
  return visit(`${url}/second.html`);
}

const subsetsOf = (items) =>
  items.reduce((sets, item) => [...sets, ...sets.map((set) => [...set, item])], [[]]);

/** Tries each mix of the kinds in `mixed`, with those in `always` cached too. */
async function assertEveryMix(t, before, after, mixed, always = []) {
  const expected = await wholeFontPixels();
  for (const cached of subsetsOf(mixed)) {
    await t.test(`cached: ${[...cached, ...always].join(", ") || "nothing"}`, async () => {
      const server = await host(before, [...cached, ...always]);
      await visit(`${server.url}/first.html`);
      await holder.page.evaluate(`fetch("second.html").then((it) => it.text())`);
      server.folder = after;
      server.requests.length = 0;
      assertSamePixels(await visit(`${server.url}/second.html`), expected, holder.page.tolerance);
      assert.ok(
        server.requests.some((it) => KINDS.patches.test(it)),
        "the page needs patches",
      );
    });
  }
}

for (const isKept of [true, false]) {
  const how = isKept ? "into the same folder" : "into a clean folder";

  test(`the command encodes ${how}`, async (t) => {
    const before = encoded(OLD);
    const after = encoded(NEW, { over: isKept && before });
    await assertEveryMix(t, before, after, ["stylesheet", "font", "patches"]);
  });

  test(`a new version of iftkit encodes ${how}`, async (t) => {
    const before = encoded(OLD);
    const after = encoded(NEW, { over: isKept && before, version: "new-" });
    await assertEveryMix(t, before, after, ["script", "parts"], ["stylesheet", "font"]);
  });
}

test("the plugin builds again, which removes the old files", async (t) => {
  const [before, after] = [await built(OLD, false), await built(NEW, false)];
  // A new page names only new files. An old one whose stylesheet is gone has no rule to mend.
  await assertEveryMix(t, before, after, ["font", "patches"], ["page", "stylesheet"]);
  await assertEveryMix(t, before, after, [], ["stylesheet", "font", "patches"]);
});

test("the plugin builds again, where pages have fonts of their own", async () => {
  const [before, after] = [await built(OLD, true), await built(NEW, true)];
  const expected = await wholeFontPixels();
  const server = await host(before, Object.keys(KINDS));
  await visit(`${server.url}/first.html`);
  await holder.page.evaluate(`fetch("second.html").then((it) => it.text())`);
  server.folder = after;
  // The old page's own fonts are gone, so it must start the loader, which must find the new patches.
  const isPatch = (response) => response.ok() && KINDS.patches.test(response.url());
  await Promise.all([holder.page.waitForResponse(isPatch), visit(`${server.url}/second.html`)]);
  const loader = server.requests.find((it) => KINDS.script.test(it));
  await holder.page.evaluate(`import("${loader}").then((auto) => auto.ready())`);
  assertSamePixels(await holder.page.screenshot(), expected, holder.page.tolerance);
});
