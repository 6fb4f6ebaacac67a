// Loading icons by name in JavaScript, against HarfBuzz and against the Rust client.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import * as hb from "harfbuzzjs";
import { IncrementalFont } from "iftkit";
import { encode } from "../../scripts/lib/fonts.ts";
import { MATERIAL_ICONS, smallSymbols, unpacked } from "../../scripts/lib/icon-fonts.ts";
import { packageFile } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { readIconNames } from "../../www/loader/icon-names.ts";

/** With a patch for each icon, one that a client misses cannot arrive by luck. */
const FINE = ["--min-group-size=1", "--request-cost=0"];
const encoding = encode(smallSymbols(), ...FINE);

/** Gives a function from a text to its glyphs, each with its outline. */
function shaper(bytes, axes = {}) {
  const font = new hb.Font(new hb.Face(new hb.Blob(bytes)));
  font.setVariations(Object.entries(axes).map(([tag, at]) => new hb.Variation(tag, at)));
  return (text) => {
    const buffer = new hb.Buffer();
    buffer.addText(text);
    buffer.guessSegmentProperties();
    hb.shape(font, buffer);
    return buffer.getGlyphInfos().map(({ codepoint }) => [codepoint, font.glyphToPath(codepoint)]);
  };
}

async function open(t, { folder, font: name } = encoding) {
  const patches = [];
  const fetch = async (url) => {
    if (!url.endsWith(".woff2")) patches.push(url.split("/").slice(-2).join("/"));
    return new Response(readFileSync(new URL(url)));
  };
  const font = await IncrementalFont.open(pathToFileURL(join(folder, name)), { fetch });
  t.after(() => font.dispose());
  return { font, patches };
}

/** Seeded texts of names that stand apart, run together or are cut short. */
function texts(names, joints, count) {
  let state = 1;
  const below = (limit) => (state = (state * 48271) % 0x7fffffff) % limit;
  const piece = () => {
    const name = names[below(names.length)];
    const cut = below(name.length);
    const forms = [name, name, name.slice(0, cut), name.slice(cut)];
    forms.push(name.slice(0, cut) + joints[below(joints.length)] + name.slice(cut));
    return forms[below(forms.length)] + joints[below(joints.length)];
  };
  return Array.from({ length: count }, () => piece() + piece() + piece());
}

test("the keys of a text are those of the icons that HarfBuzz forms", async (t) => {
  const { font } = await open(t, encode(MATERIAL_ICONS));
  const { keys, letters } = readIconNames(font.bytes());
  const shape = shaper(readFileSync(unpacked(MATERIAL_ICONS)));
  const glyphs = (text) => shape(text).map(([glyph]) => glyph);
  const plain = new Set([0, ...Array.from(letters).flatMap(glyphs)]);
  const icons = (text) => new Set(glyphs(text).filter((glyph) => !plain.has(glyph)));

  const declarations = readFileSync(packageFile("material-icons/index.d.ts"), "utf8");
  const names = Array.from(declarations.matchAll(/^\s*"(\w+)"/gm), ([, name]) => name);
  assert.ok(names.length > 2000);
  for (const text of [...names, ...texts(names, ["", " ", "-"], 1000)]) {
    assert.deepEqual(icons(keys(text)), icons(text), text);
  }
  // Where a shaper may or may not pass over a character, there can be keys to spare.
  for (const text of texts(names, ["", "\u00ad", "\u200c", "\u200d", "é"], 1000)) {
    const asked = icons(keys(text));
    for (const icon of icons(text)) assert.ok(asked.has(icon), text);
  }
});

test("JavaScript and Rust load the same patches", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "iftkit-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const extend = ["extend", join(encoding.folder, encoding.font), "-o", join(folder, "font.ttf")];
  const names = ["home", "menu", "note_add", "add_notes", "note", "add", "add_home", "notes"];
  for (const text of texts(names, ["", " ", "\u00ad"], 30)) {
    const { font, patches } = await open(t);
    await font.extend(text);
    const report = JSON.parse(execFileSync(command, [...extend, "--json", `--text=${text}`]));
    const inRust = report.roundTrips.flat().map(({ url }) => url);
    assert.deepEqual(patches.sort(), inRust.sort(), text);
  }
});

test("a name loads one patch, also when its letters are all there", async (t) => {
  const { font, patches } = await open(t);
  await font.extend("add_notes menu");
  assert.equal(patches.length, 2);
  assert.ok(font.covers("menu add_notes") && !font.covers("note_add"));

  await font.extend("note_add");
  assert.equal(patches.length, 3);
  assert.ok(font.covers("note_add"));

  const axes = { FILL: 1, wght: 200, GRAD: 100, opsz: 40 };
  await font.extend({ axes });
  const text = "add_notes menu note_add";
  const source = readFileSync(encoding.source);
  assert.deepEqual(shaper(font.bytes(), axes)(text), shaper(source, axes)(text));
});

test("damaged tables end in an error, and never in a hang", async (t) => {
  const whole = (await open(t)).font.bytes();
  let refused = 0;
  for (let offset = 0; offset < 6000; offset += 7) {
    const damaged = whole.slice().fill(0xff, offset, offset + 4);
    try {
      readIconNames(damaged).keys("home menu");
    } catch (error) {
      assert.ok(error instanceof RangeError, String(error));
      refused++;
    }
  }
  assert.ok(refused > 0);
});
