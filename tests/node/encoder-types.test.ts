// The declarations of `iftkit/encoder` beside what the module returns, judged by TypeScript.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import * as encoder from "iftkit/encoder";
import ts from "typescript";
import { root } from "../../scripts/lib/paths.ts";
import { smallSourceSans } from "../small-font.ts";

/** Keeps one item of each shape in a list, since TypeScript is slow on large literals. */
function abridge(value) {
  if (value === null || typeof value !== "object") return value;
  if (!Array.isArray(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, abridge(it)]));
  }
  const shapeOf = (item) => JSON.stringify(item).replace(/-?[\d.]+/g, "0");
  const items = value.map(abridge);
  // A pair may be a range.
  return items.length === 2 ? items : [...new Map(items.map((it) => [shapeOf(it), it])).values()];
}

test("every report has the fields that its type declares, and no others", async (t) => {
  const font = readFileSync(smallSourceSans("VF/SourceSans3VF-Upright.ttf"));
  const plan = await encoder.plan(font, { segmentSize: 40 });
  plan.nonGlyphFeatureSegmentation.push(["smcp"]);
  const encoding = await encoder.encode(font, { plan });
  const added = await encoder.addRules(font, readFileSync(join(root, "docs/reorder.fea")));
  const broken = { ...encoding, patches: encoding.patches.slice(1) };
  const other = readFileSync(smallSourceSans("TTF/SourceSans3-Regular.ttf"));
  const reports = [
    ["Required<api.Plan>", plan],
    ["api.EncodeReport", encoding.report],
    ["api.Inspection", await encoder.inspect(broken)],
    ["api.Patch", await encoder.inspectPatch(encoding.patches[0].bytes)],
    ["api.Patch", await encoder.inspectPatch(encoding.patches.at(-1).bytes)],
    ["api.VerifyReport", await encoder.verify(other, broken, { maxTexts: 5 })],
    ["api.DependGraph", await encoder.depend(font)],
    ["api.Explanation", await encoder.depend(font, { text: "fié" })],
    ["api.Shaped", await encoder.shape(font, "fiế", { steps: true, outlines: true })],
    [`Omit<api.AddedRules, "font">`, { ...added, font: undefined }],
  ];

  const folder = mkdtempSync(join(tmpdir(), "iftkit-types-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const lines = reports.map(
    ([type, value]) => `(${JSON.stringify(abridge(value))}) satisfies ${type};`,
  );
  const source = JSON.stringify(join(root, "dist/encoder.js"));
  const file = join(folder, "reports.ts");
  writeFileSync(file, [`import type * as api from ${source};`, ...lines].join("\n"));
  const program = ts.createProgram([file], { strict: true, lib: ["lib.es2023.d.ts"], types: [] });
  const errors = program.getSemanticDiagnostics(program.getSourceFile(file));
  assert.deepEqual(
    errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n").slice(-400)),
    [],
  );
});
