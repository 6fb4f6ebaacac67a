// Closures and conditions, against the glyphs that HarfBuzz's subsetter keeps.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import * as shaper from "harfbuzzjs";
import { declaration, encode } from "../../scripts/lib/fonts.ts";
import { packageFile, root } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";

const RETAIN_GLYPH_IDS = 0x2;
const LAYOUT_FEATURE_SET = 6;
const WRITABLE = 2;
const SUBSETS = Number(process.env.SUBSETS ?? 6);

const run = (program, args) =>
  execFileSync(program, args, { cwd: root, encoding: "utf8", maxBuffer: 2 ** 28, stdio: "pipe" });

function crateFile(crate, path) {
  const host = /^host: (.+)$/m.exec(run("rustc", ["-vV"]))[1];
  const flags = ["--format-version=1", `--filter-platform=${host}`];
  const { packages } = JSON.parse(run("cargo", ["metadata", ...flags]));
  return join(dirname(packages.find(({ name }) => name === crate).manifest_path), path);
}

const google = (name, file) => packageFile(`@expo-google-fonts/${name}/400Regular/${file}`);

/** Each font, with the optional features to pick from and the ranges that texts draw on. */
const FONTS = {
  Latin: [
    google("roboto", "Roboto_400Regular.ttf"),
    "smcp c2sc dlig onum ss01",
    [0x20, 0x17f],
    [0x300, 0x323],
  ],
  "Latin in CFF": [
    packageFile("source-serif/OTF/SourceSerif4-Regular.otf"),
    "smcp aalt sups case",
    [0x20, 0x17f],
  ],
  Arabic: [
    google("amiri", "Amiri_400Regular.ttf"),
    "ss01 ss02 ss05 pnum",
    [0x621, 0x655],
    [0x600, 0x6ff],
  ],
  Nastaliq: [
    google("noto-nastaliq-urdu", "NotoNastaliqUrdu_400Regular.ttf"),
    "",
    [0x621, 0x655],
    [0x679, 0x6d4],
  ],
  Devanagari: [
    google("noto-sans-devanagari", "NotoSansDevanagari_400Regular.ttf"),
    "aalt",
    [0x900, 0x97f],
    [0x94d, 0x94d],
  ],
  "Fira Code": [
    google("fira-code", "FiraCode_400Regular.ttf"),
    "ss02 ss03 ss05 cv01 zero",
    [0x20, 0x40],
    [0x20, 0x7e],
  ],
  COLRv1: [
    crateFile("font-test-data", "test_data/ttf/test_glyphs-glyf_colr_1.ttf"),
    "",
    [0xf0100, 0xf0120],
    [0xf0a00, 0xf0a1b],
    [0xf1100, 0xf1101],
    [0xf0e00, 0xf0e01],
  ],
  MATH: [
    packageFile("dejavu-fonts-ttf/ttf/DejaVuMathTeXGyre.ttf"),
    "aalt",
    [0x20, 0x7e],
    [0x2190, 0x222f],
    [0x1d400, 0x1d4ff],
  ],
  CJK: [
    google("noto-sans-jp", "NotoSansJP_400Regular.ttf"),
    "jp78 jp90 nlck fwid ruby",
    [0x3000, 0x30ff],
    [0x4e00, 0x9fff],
  ],
};

/** The tags of the features that the specification turns on. */
const DEFAULT_FEATURES = `abvf abvm abvs akhn blwf blwm blws calt ccmp cfar chws cjct clig cswh curs
  dist dnom dtls fin2 fin3 fina flac frac half haln halt init isol jalt kern liga ljmo locl ltra ltrm
  mark med2 medi mkmk mset nukt numr palt pref pres pstf psts rand rclt rkrf rlig rphf rtla rtlm rvrn
  ssty stch tjmo valt vatu vchw vert vhal vjmo vkrn vpal vrt2 vrtr`.split(/\s+/);

function table(font, tag) {
  for (let record = 12; record < 12 + 16 * font.readUInt16BE(4); record += 16) {
    if (font.toString("latin1", record, record + 4) !== tag) continue;
    const start = font.readUInt32BE(record + 8);
    return font.subarray(start, start + font.readUInt32BE(record + 12));
  }
  throw new Error(`no ${tag} table`);
}

/** Returns HarfBuzz's closure function for a font. */
async function harfbuzz(path) {
  const wasm = readFileSync(packageFile("harfbuzzjs/dist/harfbuzz-subset.wasm"));
  const hb = (await WebAssembly.instantiate(wasm)).instance.exports;
  // The subsetter zeroes the metrics of the glyphs that it drops. With no zero in the source's,
  // that tells even an empty glyph that was kept from one that was not.
  const font = readFileSync(path);
  table(font, "hmtx").fill(1);
  const address = hb.malloc(font.length);
  new Uint8Array(hb.memory.buffer).set(font, address);
  const face = hb.hb_face_create(hb.hb_blob_create(address, font.length, WRITABLE, 0, 0), 0);

  return (codepoints, features, glyphs = []) => {
    const input = hb.hb_subset_input_create_or_fail();
    hb.hb_subset_input_set_flags(input, RETAIN_GLYPH_IDS);
    for (const it of codepoints) hb.hb_set_add(hb.hb_subset_input_unicode_set(input), it);
    for (const it of glyphs) hb.hb_set_add(hb.hb_subset_input_glyph_set(input), it);
    const tags = hb.hb_subset_input_set(input, LAYOUT_FEATURE_SET);
    hb.hb_set_clear(tags);
    for (const tag of [...DEFAULT_FEATURES, ...features]) {
      hb.hb_set_add(tags, Buffer.from(tag).readUInt32BE());
    }
    const subset = hb.hb_subset_or_fail(face, input);
    assert.notEqual(subset, 0, "HarfBuzz could not subset the font");
    const blob = hb.hb_face_reference_blob(subset);
    const start = hb.hb_blob_get_data(blob, 0);
    const result = Buffer.from(hb.memory.buffer, start, hb.hb_blob_get_length(blob));

    const [metrics, long] = [table(result, "hmtx"), table(result, "hhea").readUInt16BE(34)];
    const bearing = (glyph) =>
      metrics.readUInt16BE(glyph < long ? 4 * glyph + 2 : 2 * (long + glyph));
    const all = Array.from({ length: table(result, "maxp").readUInt16BE(4) }, (_, glyph) => glyph);
    const kept = new Set(all.filter((glyph) => bearing(glyph) !== 0));
    hb.hb_blob_destroy(blob);
    hb.hb_face_destroy(subset);
    hb.hb_subset_input_destroy(input);
    return kept;
  };
}

/** A seeded generator of integers below a bound (Park and Miller's). */
function random(seed) {
  return (bound) => (seed = (seed * 48271) % 0x7fffffff) % bound;
}

for (const [name, [path, optional, ...ranges]] of Object.entries(FONTS)) {
  test(`the closure contains HarfBuzz's, and explains the rest: ${name}`, async () => {
    const closure = await harfbuzz(path);
    const below = random(name.length + 1000);
    let reachedByRules = 0;
    for (let round = 0; round < SUBSETS; round++) {
      const codepoints = Array.from({ length: 2 + below(40) }, () => {
        const [first, last] = ranges[below(ranges.length)];
        return first + below(last - first + 1);
      });
      const features = optional.split(" ").filter((tag) => tag && below(3) === 0);
      const text = String.fromCodePoint(...codepoints);
      const flags = [`--text=${text}`, ...features.map((tag) => `--feature=${tag}`), "--json"];
      const { glyphs } = JSON.parse(run(command, ["depend", path, ...flags]));
      const label = JSON.stringify({ text, features });

      const ours = new Set(glyphs.map(({ glyph }) => glyph));
      const missing = [...closure(codepoints, features)].filter((glyph) => !ours.has(glyph));
      assert.deepEqual(missing, [], `missing for ${label}`);

      // Given the glyphs that a shaper adds, HarfBuzz must reach all that no flag accounts for.
      const isShapers = (step) => step.table === null;
      const added = glyphs.filter(({ chain }) => {
        const last = chain.findLastIndex(isShapers);
        return last >= 0 && chain.slice(last + 1).every((step) => step.table === "cmap");
      });
      const explained = closure(
        codepoints,
        features,
        added.map(({ glyph }) => glyph),
      );
      const extra = glyphs.filter((it) => !it.approximate && !explained.has(it.glyph));
      assert.deepEqual(extra, [], `unexplained for ${label}`);
      reachedByRules += glyphs.filter(({ chain }) => chain.length > 1).length;
    }
    assert.ok(reachedByRules > 0, "the texts reached nothing beyond cmap");
  });
}

/** What HarfBuzz draws for a text, and which glyphs of the font have an outline. */
function render(path, text) {
  const bytes = readFileSync(path);
  const font = new shaper.Font(new shaper.Face(new shaper.Blob(bytes)));
  const buffer = new shaper.Buffer();
  buffer.addText(text);
  buffer.guessSegmentProperties();
  shaper.shape(font, buffer);
  const paths = buffer.getGlyphInfos().map(({ codepoint }) => font.glyphToPath(codepoint));
  const drawing = { paths, positions: buffer.getGlyphPositions() };
  const count = table(bytes, "maxp").readUInt16BE(4);
  return { drawing, count, hasOutline: (glyph) => font.glyphToPath(glyph) !== "" };
}

/** A font, the language of some phrases from the Declaration, and phrases that decompose more. */
const PHRASES = [
  ["Latin", "vie", ["Tiếng Việt", "phở bò", "Nguyễn Thị Hường"]],
  ["Arabic", "arb", ["القرآن الكريم", "سُؤَالٌ", "إلى أين"]],
  ["Devanagari", "hin", ["ज़िंदगी", "पढ़ना ऩ ऱ", "क़िला"]],
];

for (const [name, language, special] of PHRASES) {
  test(`phrases render alike in NFC and NFD, and load few glyphs: ${name}`, async (t) => {
    const [source] = FONTS[name];
    const { folder, font } = encode(source, "--segment-size=1");
    const closure = await harfbuzz(source);
    const scratch = mkdtempSync(join(tmpdir(), "iftkit-"));
    t.after(() => rmSync(scratch, { recursive: true }));
    const extended = join(scratch, "font.ttf");

    const openings = declaration(language).map((it) => it.split(" ").slice(0, 3).join(" "));
    for (const phrase of [...special, ...openings.slice(0, SUBSETS / 3)]) {
      const forms = [phrase.normalize("NFC"), phrase.normalize("NFD")];
      const needed = closure(
        [...forms.join("")].map((it) => it.codePointAt(0)),
        [],
      );
      for (const text of forms) {
        run(command, ["extend", join(folder, font), "-o", extended, `--text=${text}`]);
        const [ours, theirs] = [render(extended, text), render(source, text)];
        assert.deepEqual(ours.drawing, theirs.drawing, text);
        const loaded = [...Array(ours.count).keys()].filter(ours.hasOutline).length;
        const bound = 1.5 * [...needed].filter(theirs.hasOutline).length;
        assert.ok(loaded <= bound, `${text} loads ${loaded} glyphs, above ${bound}`);
      }
    }
  });
}
