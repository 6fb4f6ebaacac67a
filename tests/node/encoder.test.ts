// `iftkit/encoder` in Node, judged against the command.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import * as encoder from "iftkit/encoder";
import { encode as encodeWithCommand, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { packageFile, root } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { smallSourceSans, withDamagedBitmaps } from "../small-font.ts";

const PATH = packageFile("@expo-google-fonts/roboto-flex/400Regular/RobotoFlex_400Regular.ttf");
const font = readFileSync(PATH);
const encoding = await encoder.encode(font);
const plan = await encoder.plan(font);

const report = (...args) =>
  JSON.parse(execFileSync(command, [...args, "--json"], { encoding: "utf8", maxBuffer: 2 ** 28 }));

test("its files are the command's, byte for byte", () => {
  const { folder } = encodeWithCommand(PATH);
  assert.ok(encoding.patches.length > 10);
  assert.equal(encoding.files.length, encoding.patches.length + 3);
  assert.ok(Buffer.from(encoding.stylesheet.bytes).includes(`"${encoding.font.path}"`));
  for (const { path, bytes } of encoding.files) {
    assert.ok(readFileSync(join(folder, path)).equals(bytes), path);
  }
});

test("the report counts the loader at its budget", () => {
  const [{ brotliBudget }] = JSON.parse(readFileSync(join(root, "pkg.json"), "utf8")).modules;
  const { loader, expectedVisit, firstVisit } = encoding.report;
  assert.equal(loader.bytes, brotliBudget);
  assert.equal(firstVisit.typical.bytes, expectedVisit.bytes + brotliBudget);
});

test("a plan compiles the same as an object and as text", async () => {
  const text = await encoder.planToText(plan);
  assert.deepEqual(await encoder.parsePlan(new TextEncoder().encode(text).buffer), plan);
  for (const form of [plan, text]) {
    assert.deepEqual((await encoder.encode(font, { plan: form })).font, encoding.font);
  }
});

test("the language is one tag or a list", async () => {
  const audiences = async (language) => (await encoder.encode(font, { language })).report.languages;
  assert.deepEqual(await audiences("ru"), ["ru"]);
  assert.deepEqual(await audiences(["ru", "el"]), ["ru", "el"]);
  await assert.rejects(audiences(7), /must be a tag such as "ja", or a list/);
  await assert.rejects(encoder.encode(font, { languages: ["ru"] }), /`languages`.*`language`/);
});

test("a corpus changes the plan", async () => {
  const corpus = [1, 2, 3].map((page) => ({ path: `${page}.html`, bytes: "<p>ѣѳѵ ΐΰ</p>" }));
  assert.notDeepEqual(await encoder.plan(font, { corpus }), plan);
});

test("inspect, depend and shape report what the command does", async () => {
  const { folder, font: initial } = encodeWithCommand(PATH);
  const read = async (path) => readFileSync(join(folder, path));
  const bytes = await read(initial);
  const files = {
    font: { path: initial, bytes },
    patches: await encoder.collectPatches(bytes, read),
  };
  assert.deepEqual(await encoder.inspect(files), report("inspect", join(folder, initial)));
  const [patch] = files.patches;
  assert.deepEqual(
    await encoder.inspectPatch(patch.bytes),
    report("inspect", join(folder, patch.path)),
  );

  assert.deepEqual(await encoder.depend(font), report("depend", PATH));
  assert.deepEqual(
    await encoder.depend(font, { text: "fi1", features: ["pnum"] }),
    report("depend", PATH, "--text=fi1", "--feature=pnum"),
  );
  const { glyphs } = await encoder.shape(font, "fi 110", { features: ["pnum"] });
  assert.deepEqual(glyphs, report("shape", PATH, "--text=fi 110", "--feature=pnum"));
  assert.deepEqual(await encoder.faces(font), [{ family: "Roboto Flex", style: "Regular" }]);
});

test("collectPatches asks for each patch once", async () => {
  const asked = [];
  const patches = await encoder.collectPatches(encoding.font.bytes, async (url) => {
    asked.push(url);
    return encoding.patches.find(({ path }) => path === url).bytes;
  });
  assert.deepEqual(asked.sort(), encoding.patches.map(({ path }) => path).sort());
  assert.deepEqual(
    await encoder.inspect({ ...encoding, patches }),
    await encoder.inspect(encoding),
  );
  const offline = () => Promise.reject(new Error("offline"));
  await assert.rejects(encoder.collectPatches(encoding.font.bytes, offline), /offline/);
});

test("verify passes a good encoding, and names a missing patch", async () => {
  const options = { texts: ["Ζεύς"], maxTexts: 20 };
  assert.deepEqual((await encoder.verify(font, encoding, options)).failures, []);
  const [missing, ...patches] = encoding.patches;
  const { passed, failures } = await encoder.verify(font, { ...encoding, patches }, options);
  assert.ok(!passed && failures.some(({ patch }) => patch === missing.path));
});

test("rules are added to a font and run", async () => {
  const added = await encoder.addRules(font, readFileSync(join(root, "docs/reorder.fea")));
  const ids = async (bytes, text) =>
    (await encoder.shape(bytes, text)).glyphs.map((it) => it.glyph);
  assert.deepEqual(await ids(added.font, "xwzy"), await ids(font, "yxwz"));
  assert.equal(added.chains.length, 1);
});

test("bad input rejects with its cause", async () => {
  for (const [attempt, message] of [
    [() => encoder.encode(new Uint8Array(100)), /not an OpenType/],
    [() => encoder.encode("font.ttf"), /Uint8Array/],
    [() => encoder.encode(font, { langauge: "ja" }), /unknown field `langauge`/],
    [() => encoder.encode(font, { plan: "jump_ahead: 1\njump: 2" }), /line 2/],
    [() => encoder.encode(font, { plan: { initialSegments: [7] } }), /segment 7/],
    [() => encoder.addRules(font, "\nlookup a { sub; } a;"), /line 2, column/],
    [() => encoder.inspect({ font: { bytes: font }, patches: [] }), /not incremental/],
    [() => encoder.inspectPatch(font), /not a patch/],
  ]) {
    await assert.rejects(attempt, message);
  }
});

test("an exception from onProgress stops the work, and the next call succeeds", async () => {
  const stages = new Set();
  const onProgress = ({ stage }) => {
    if (stages.add(stage).has("compile")) throw new Error("enough");
  };
  await assert.rejects(encoder.encode(font, { plan, onProgress }), /enough/);
  assert.deepEqual([...stages], ["depend", "segment", "compile"]);
  assert.equal((await encoder.shape(font, "a")).glyphs.length, 1);
});

test("a table on which a dependency panics is carried whole, again and again", async () => {
  const good = readFileSync(smallSourceSans("TTF/SourceSans3-Regular.ttf"));
  for (let time = 0; time < 2; time++) {
    const { report } = await encoder.encode(withDamagedBitmaps(good));
    assert.match(report.warnings.join(), /'CBLC' table .* is carried whole/);
  }
});

test("the command carries whole a table on which a dependency panics", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "iftkit-encoder-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const good = readFileSync(smallSourceSans("TTF/SourceSans3-Regular.ttf"));
  writeFileSync(join(folder, "font.ttf"), withDamagedBitmaps(good));
  const args = ["encode", join(folder, "font.ttf"), "-o", join(folder, "fonts")];
  const { status, stderr } = spawnSync(command, args, { encoding: "utf8" });
  assert.equal(status, 0);
  assert.match(stderr, /'CBLC' table .* is carried whole/);
  assert.doesNotMatch(stderr, /panicked/);
});

test("an instance that runs out of memory is replaced", () => {
  const script = `
    import { readFileSync } from "node:fs";
    import { encode, shape } from "iftkit/encoder";
    const [large, small] = process.argv.slice(1).map((path) => readFileSync(path));
    await encode(large).catch(({ message }) => console.log(message));
    console.log((await shape(small, "abc")).glyphs.length);`;
  const flags = ["--wasm-max-mem-pages=200", "--input-type=module", "--eval", script];
  const output = execFileSync(process.execPath, [...flags, NOTO_SANS_JP, PATH], { cwd: root });
  assert.match(String(output), /^there is not enough memory.*\n3\n$/);
});
