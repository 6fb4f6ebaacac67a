// Static subsets, judged by HarfBuzz, the OpenType Sanitizer and Google's WOFF2 tools.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import * as hb from "harfbuzzjs";
import * as encoder from "iftkit/encoder";
import { declaration, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { subset as harfbuzzSubset } from "../../scripts/lib/harfbuzz.ts";
import { missing, needs, systemFont } from "../../scripts/lib/needs.ts";
import { packageFile, shared } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";

const folder = mkdtempSync(join(tmpdir(), "iftkit-subset-"));
after(() => rmSync(folder, { recursive: true }));

/** Runs the command, and gives the path of the subset. */
function subset({ font, text, features = {}, axes = {} }, name = "subset.ttf") {
  const [textFile, output] = [join(folder, "text.txt"), join(folder, name)];
  writeFileSync(textFile, `\uFEFF${text}`);
  const flags = [
    ...Object.keys(features).map((tag) => `--feature=${tag}`),
    ...Object.entries(axes).map(([tag, value]) => `--axis=${tag}=${value}`),
  ];
  const args = ["subset", font, "-o", output, "--text-file", textFile, ...flags];
  execFileSync(command, args, { stdio: "pipe" });
  return output;
}

const hasOts = missing({ program: "ots-sanitize" }).length === 0;
const passesOts = (path) => !hasOts || spawnSync("ots-sanitize", [path]).status === 0;
const DIRECTIONS = { l: "LTR", r: "RTL", t: "TTB", b: "BTT" };

function open(path, axes = {}) {
  const face = new hb.Face(new hb.Blob(readFileSync(path)));
  const font = new hb.Font(face);
  font.setVariations(Object.entries(axes).map(([tag, value]) => new hb.Variation(tag, value)));
  return { face, font };
}

/** All that a glyph looks like, and nothing of its id. */
const look = ({ face, font }, glyph) => ({
  path: font.glyphToPath(glyph),
  extents: font.glyphExtents(glyph),
  image: font.getGlyphColorPng(glyph),
  layers: face.getGlyphColorLayers(glyph).map((it) => [font.glyphToPath(it.glyph), it.colorIndex]),
  hasPaint: face.glyphHasColorPaint(glyph),
});

function draw(opened, { text, features = {}, direction, script }) {
  const buffer = new hb.Buffer();
  buffer.addText(text);
  if (direction) buffer.setDirection(hb.Direction[DIRECTIONS[direction[0]]]);
  if (script) buffer.setScript(script);
  buffer.guessSegmentProperties();
  const settings = Object.entries(features).map(([tag, value]) => new hb.Feature(tag, value));
  hb.shape(opened.font, buffer, settings);
  const positions = buffer.getGlyphPositions();
  return buffer.getGlyphInfos().map(({ codepoint, cluster }, index) => ({
    cluster,
    ...positions[index],
    ...look(opened, codepoint),
  }));
}

function assertExact(example) {
  const name = `${example.font}: ${JSON.stringify(example.text)}`;
  const path = subset(example);
  const [source, ours] = [example.font, path].map((it) => open(it, example.axes));
  assert.deepEqual(draw(ours, example), draw(source, example), name);
  // No character is blank, whether or not the text has it.
  for (const codepoint of ours.face.collectUnicodes()) {
    const [expected, found] = [source, ours].map((it) =>
      look(it, it.font.nominalGlyph(codepoint) ?? 0),
    );
    assert.deepEqual(found, expected, `${name}: U+${codepoint.toString(16)}`);
  }
  assert.ok(passesOts(path), `${name}: OTS refuses it`);
}

test("subsets of HarfBuzz's test fonts draw as their sources", needs({ shared: "shaping" }), () => {
  const lines = readFileSync(join(shared, "shaping/cases.jsonl"), "utf8").trim().split("\n");
  for (const example of lines.map((line) => JSON.parse(line))) {
    assertExact({ ...example, font: join(shared, "shaping", example.font) });
  }
});

const google = (name, file) =>
  packageFile(`@expo-google-fonts/${name}/400Regular/${file}_400Regular.ttf`);
const LATIN = "Waffle AVATAR, 1⁄2 é e\u0301 ǻ Жук";
const EXAMPLES = {
  "kerned kana": { font: NOTO_SANS_JP, text: "「テスト」、葛\u{E0100}城のアイス。" },
  "vertical text": { font: NOTO_SANS_JP, text: "「テスト」ー、永。", direction: "t" },
  "a kern table": { font: packageFile("dejavu-fonts-ttf/ttf/DejaVuSerif.ttf"), text: LATIN },
  MATH: { font: packageFile("dejavu-fonts-ttf/ttf/DejaVuMathTeXGyre.ttf"), text: "√(x∑𝐀)" },
  CFF: {
    font: packageFile("source-serif/OTF/SourceSerif4-Regular.otf"),
    text: LATIN,
    features: { smcp: 1, onum: 1 },
  },
  CFF2: {
    font: packageFile("source-sans/VF/SourceSans3VF-Upright.otf"),
    text: LATIN,
    axes: { wght: 650 },
  },
  "many axes": {
    font: google("roboto-flex", "RobotoFlex"),
    text: LATIN,
    axes: { wght: 720, wdth: 60, opsz: 30 },
  },
  Nastaliq: { font: google("noto-nastaliq-urdu", "NotoNastaliqUrdu"), text: "تمام انسان آزاد" },
  Devanagari: { font: google("noto-sans-devanagari", "NotoSansDevanagari"), text: "क्षत्रिय र्कि" },
  colour: { font: google("bungee-spice", "BungeeSpice"), text: "Spice é" },
};

for (const [name, example] of Object.entries(EXAMPLES)) {
  test(`a subset is exact, and a fraction of its source: ${name}`, () => {
    assertExact(example);
    assert.ok(statSync(join(folder, "subset.ttf")).size < statSync(example.font).size / 2);
    assert.ok(passesOts(subset(example, "subset.woff2")));
  });
}

test("a subset of colour bitmaps is exact", needs({ font: "NotoColorEmoji.ttf" }), () => {
  assertExact({ font: systemFont("NotoColorEmoji.ttf"), text: "👩🏽‍🚀🇯🇵❤️" });
});

/** Our WOFF2 file's size, over that of HarfBuzz's subset after `woff2_compress`. */
function sizeRatio(font, text) {
  writeFileSync(join(folder, "theirs.ttf"), harfbuzzSubset(readFileSync(font), text));
  execFileSync("woff2_compress", [join(folder, "theirs.ttf")], { stdio: "pipe" });
  const ours = subset({ font, text }, "ours.woff2");
  return statSync(ours).size / statSync(join(folder, "theirs.woff2")).size;
}

for (const [font, language, wanted] of [
  [NOTO_SANS_JP, "jpn", {}],
  [join(shared, "reference/noto-sans-sc/source.ttf"), "cmn_hans", { shared: "reference" }],
  [join(shared, "reference/noto-serif-sc/source.otf"), "cmn_hans", { shared: "reference" }],
]) {
  const name = `an article is at most 1.1 times HarfBuzz's size: ${font.split(/[\\/]/).at(-2)}`;
  test(name, needs({ program: "woff2_compress", ...wanted }), (t) => {
    const ratio = sizeRatio(font, `${declaration(language).join("")} 1948 UN`);
    t.diagnostic(ratio.toFixed(3));
    assert.ok(ratio <= 1.1, String(ratio));
  });
}

test("JavaScript gets the command's bytes, and a report", async () => {
  const font = packageFile("source-sans/VF/SourceSans3VF-Upright.ttf");
  const example = { font, text: "Waffle 日", features: { smcp: 1 }, axes: { wght: "400:700" } };
  const options = { text: example.text, features: ["smcp"], axes: { wght: [400, 700] } };
  const { font: woff2, ...report } = await encoder.subset(readFileSync(font), options);
  assert.ok(readFileSync(subset(example, "subset.woff2")).equals(woff2));
  assert.deepEqual([report.bytes, report.characterCount, report.missing], [woff2.length, 6, "日"]);
  const plain = await encoder.subset(readFileSync(font), { ...options, format: "opentype" });
  assert.ok(readFileSync(subset(example)).equals(plain.font));

  await assert.rejects(encoder.subset(woff2, { text: "" }), /no text/);
  await assert.rejects(encoder.subset(woff2, { text: "a", axis: {} }), /unknown field `axis`/);
  await assert.rejects(encoder.subset(woff2, { text: "a", axes: { wght: [9, 1] } }), /no lower/);
  await assert.rejects(encoder.subset(new Uint8Array(99), { text: "a" }), /not an OpenType/);
});
