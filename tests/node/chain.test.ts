// A font with a complex chain lookup, from its rules to its preview, all in wasm.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { IncrementalFont } from "iftkit";
import { addRules, encode, shape } from "iftkit/encoder";
import { packageFile, root } from "../../scripts/lib/paths.ts";

const ROBOTO = packageFile("@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf");
// No text below has an omega, so only the chain can bring that glyph in.
const RULES = `${readFileSync(join(root, "docs/reorder.fea"), "utf8")}
  chain omega { sub q [a-z]{0,8} "ж"' by "Ω"; } omega;
  feature calt { lookup omega; } calt;`;

test("an extended font previews as its source does", async (context) => {
  const source = (await addRules(readFileSync(ROBOTO), RULES)).font;
  const { font, patches, report } = await encode(source, { segmentSize: 64 });
  assert.ok(report.warnings.some((it) => /complex chain/.test(it) && /browsers/i.test(it)));

  const folder = mkdtempSync(join(tmpdir(), "iftkit-"));
  context.after(() => {
    rmSync(folder, { recursive: true });
  });
  for (const { path, bytes } of [font, ...patches]) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }

  const client = await IncrementalFont.open(pathToFileURL(join(folder, font.path)));
  const preview = { steps: true, outlines: true };
  for (const text of ["xwzzy x\u0301y", "quiteж"]) {
    const expected = await shape(source, text, preview);
    assert.ok(expected.steps.some(({ kind }) => kind === "complex chain"));
    assert.notDeepEqual(await shape(client.bytes(), text, preview), expected);
    await client.extend(text);
    assert.deepEqual(await shape(client.bytes(), text, preview), expected);
  }
  client.dispose();
});
