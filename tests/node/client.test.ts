// The `iftkit` module in Node, as the package exports it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { IftError, IncrementalFont } from "iftkit";
import { encode } from "../../scripts/lib/fonts.ts";
import { packageFile, root } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { smallSourceSans } from "../small-font.ts";

const encoding = encode(smallSourceSans("VF/SourceSans3VF-Upright.ttf"), "--segment-size=1");
const fontPath = join(encoding.folder, encoding.font);
const fontUrl = pathToFileURL(fontPath);

/** Opens the font with a `fetch` that logs its URLs, and that waits for `gate` if there is one. */
async function open(t, options = {}) {
  const network = { urls: [], signals: [], gate: undefined };
  const fetch = async (url, { signal }) => {
    network.urls.push(url);
    network.signals.push(signal);
    return (await network.gate) ?? new Response(readFileSync(new URL(url)));
  };
  const font = await IncrementalFont.open(fontUrl, { fetch, ...options });
  t.after(() => font.dispose());
  return { font, network };
}

/** What `iftkit extend` makes of the same font. */
function extendedByCommand(t, ...flags) {
  const folder = mkdtempSync(join(tmpdir(), "iftkit-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const output = join(folder, "font.ttf");
  execFileSync(command, ["extend", fontPath, "-o", output, ...flags], { stdio: "pipe" });
  return readFileSync(output);
}

/** Runs a script in a process where nothing is loaded yet, and returns what it prints. */
function runModule(script) {
  const args = ["--input-type=module", "--eval", script];
  return execFileSync(process.execPath, args, { cwd: root, encoding: "utf8" });
}

test("importing does nothing, as during server rendering", () => {
  const script = `
    globalThis.fetch = WebAssembly.instantiate = WebAssembly.compile = () => process.exit(1);
    const globals = Object.keys(globalThis).join();
    await import("iftkit");
    await (await import("iftkit/auto")).refresh();
    if (Object.keys(globalThis).join() !== globals) process.exit(2);`;
  runModule(script);
});

test("extending gives the font that the command gives", async (t) => {
  const font = await IncrementalFont.open(fontUrl);
  const target = { text: "Жук", features: ["smcp"], axes: { wght: 700 } };
  assert.ok(!font.covers(target));
  await font.extend(target);
  assert.ok(font.covers(target));
  assert.ok(!font.covers("Ω"), "not loaded");
  const expected = extendedByCommand(t, "--text=Жук", "--feature=smcp", "--axis=wght=700");
  assert.ok(expected.equals(font.bytes()));

  await font.extend("あ");
  assert.ok(!font.covers("あ"), "not in the font");
});

test("an expanded font needs the network no more", async (t) => {
  const { font, network } = await open(t);
  await font.expand();
  assert.ok(extendedByCommand(t, "--all").equals(font.bytes()));
  network.urls.length = 0;
  await font.extend({ text: "Ωж", features: ["smcp"], axes: { wght: [200, 900] } });
  assert.deepEqual(network.urls, []);
});

test("overlapping calls share their fetches", async (t) => {
  const { font, network } = await open(t);
  // As on a slow machine, where every step uses up its slice of time and the calls interleave.
  let clock = performance.now();
  t.mock.method(performance, "now", () => (clock += 10));
  await Promise.all(["Жук f", "Жук Ω", "Ω t"].map((text) => font.extend(text)));
  assert.equal(new Set(network.urls).size, network.urls.length);
  assert.ok(font.covers("Жук ft Ω"));
});

test("many overlapping calls are pooled, and each settles by its own text", async (t) => {
  const { font, network } = await open(t);
  const alone = await open(t);
  await alone.font.extend("Wafle quiz");
  alone.network.urls.length = 0;
  await alone.font.extend("Ж");
  const [lost] = alone.network.urls;
  const fetch = (url) =>
    new Response(url === lost ? "" : readFileSync(new URL(url)), {
      status: url === lost ? 404 : 200,
    });
  const other = await IncrementalFont.open(fontUrl, { fetch });
  t.after(() => other.dispose());
  const texts = Array.from({ length: 3000 }, (_, index) => "Wafle quizЖ"[index % 11]);
  const results = await Promise.allSettled([
    ...texts.map((it) => other.extend(it)),
    other.extend({ features: ["too long"] }),
  ]);
  assert.equal(results.pop().reason.kind, "target");
  assert.deepEqual(
    results.map((it) => it.status),
    texts.map((it) => (it === "Ж" ? "rejected" : "fulfilled")),
  );

  await Promise.all(texts.map((it) => font.extend(it)));
  assert.equal(new Set(network.urls).size, network.urls.length);
  assert.ok(font.covers("Wafle quizЖ"));
});

test("progress counts every file", async (t) => {
  const reports = [];
  const { font, network } = await open(t, { onProgress: (report) => reports.push(report) });
  await font.extend("Жук Ω");
  const bytes = network.urls.reduce((sum, url) => sum + readFileSync(new URL(url)).length, 0);
  const count = network.urls.length;
  assert.deepEqual(reports.map(({ url }) => url).sort(), network.urls.toSorted());
  assert.deepEqual({ ...reports.at(-1), url: "" }, { url: "", done: count, total: count, bytes });
});

test("aborting one call leaves another that shares its fetches", async (t) => {
  const errors = [];
  const { font, network } = await open(t, { onError: (error) => errors.push(error) });
  let pass;
  network.gate = new Promise((resolve) => (pass = resolve));
  const controller = new AbortController();
  const aborted = font.extend("Жук", { signal: controller.signal });
  const other = font.extend("Жук");
  await new Promise((resolve) => setTimeout(resolve, 50));
  controller.abort();
  await assert.rejects(aborted, { name: "AbortError" });
  pass();
  await other;
  assert.ok(font.covers("Жук"));
  assert.deepEqual(errors, []);
});

test("disposing aborts calls and their requests", async (t) => {
  const { font, network } = await open(t);
  network.gate = new Promise(() => undefined);
  const call = font.extend("Жук");
  await new Promise((resolve) => setTimeout(resolve, 50));
  font.dispose();
  await assert.rejects(call, { name: "AbortError" });
  assert.ok(network.signals.at(-1).aborted);
  assert.throws(() => font.bytes(), /disposed/);
  await assert.rejects(font.extend("a"), /disposed/);
});

test("a fault names its URL and status, and leaves the font as it was", async (t) => {
  const seen = [];
  const { font, network } = await open(t, { onError: (error) => seen.push(error) });
  const before = font.bytes();
  network.gate = new Response("", { status: 404 });
  const error = await font.extend("Ж").catch((error) => error);
  assert.ok(error instanceof IftError && network.urls.includes(error.url));
  assert.deepEqual([error.kind, error.status, seen.length], ["load", 404, 2]);
  assert.deepEqual(font.bytes(), before);

  network.gate = undefined;
  await font.extend("Ж");
  assert.ok(font.covers("Ж"));
});

test("a response with no end is refused", async () => {
  const chunk = new Uint8Array(2 ** 24);
  const fetch = async () => new Response(new ReadableStream({ pull: (it) => it.enqueue(chunk) }));
  await assert.rejects(IncrementalFont.open(fontUrl, { fetch }), /limit of 256 MiB/);
});

test("a bad target is refused", async (t) => {
  const { font } = await open(t);
  await assert.rejects(font.extend({ features: ["small-caps"] }), { kind: "target" });
  await assert.rejects(font.extend({ axes: { wght: [700, 400] } }), { kind: "target" });
  await assert.rejects(font.register("Family"), /page or a worker/);
  await font.extend("a");
});

test("patches resolve against where the font was redirected to", async (t) => {
  const server = await serve({ "/v2/": encoding.folder });
  t.after(() => server.close());
  server.intercept = ({ url }, response, next) =>
    url === "/latest"
      ? response.writeHead(302, { location: `/v2/${encoding.font}` }).end()
      : next();
  const font = await IncrementalFont.open(`${server.url}/latest`);
  await font.extend("Жук");
  assert.equal(font.url, `${server.url}/v2/${encoding.font}`);
  assert.ok(font.covers("Жук"));
});

test("a WOFF 1 file opens as its OpenType file does, and a damaged one is refused", async () => {
  const [woff, ttf] = ["WOFF/TTF/SourceSans3-Regular.ttf.woff", "TTF/SourceSans3-Regular.ttf"].map(
    (it) => pathToFileURL(packageFile(`source-sans/${it}`)),
  );
  const glyphs = async (url) => {
    const bytes = Buffer.from((await IncrementalFont.open(url)).bytes());
    const record = bytes.indexOf("glyf");
    return bytes
      .subarray(bytes.readUInt32BE(record + 8))
      .subarray(0, bytes.readUInt32BE(record + 12));
  };
  assert.ok((await glyphs(woff)).equals(await glyphs(ttf)));
  const fetch = async () => new Response(readFileSync(woff).subarray(0, 5000));
  await assert.rejects(IncrementalFont.open(woff, { fetch }), { kind: "font" });
});

test("a file that refers to Brotli's dictionary opens, and no other fetches it", () => {
  const other = pathToFileURL(packageFile("source-sans/WOFF2/TTF/SourceSans3-Regular.ttf.woff2"));
  const script = `
    const files = process.getBuiltinModule("node:fs/promises");
    const { readFile } = files;
    files.readFile = (url, ...rest) => (console.log(String(url)), readFile(url, ...rest));
    const { IncrementalFont } = await import("iftkit");
    await (await IncrementalFont.open("${fontUrl}")).expand();
    console.log("THE OTHER");
    if (!(await IncrementalFont.open("${other}")).covers("Waffle")) process.exit(1);`;
  const [ours, theirs] = runModule(script).split("THE OTHER");
  assert.doesNotMatch(ours, /dictionary/);
  assert.match(theirs, /dictionary/);
});
