// Outside checkers find nothing wrong with the packed package.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pack } from "../../scripts/lib/consumer.ts";
import { root } from "../../scripts/lib/paths.ts";
import { siteTools } from "../../scripts/lib/site-tools.ts";

const folder = mkdtempSync(join(tmpdir(), "iftkit-package-"));
after(() => rmSync(folder, { recursive: true }));
const tarball = pack(folder, "--ignore-scripts");

function assertPasses(name, ...args) {
  const tool = join(siteTools(), name);
  const [script] = Object.values(JSON.parse(readFileSync(join(tool, "package.json"), "utf8")).bin);
  const result = spawnSync(process.execPath, [join(tool, script), ...args], {
    cwd: folder,
    encoding: "utf8",
  });
  assert.equal(result.status, 0, result.stdout + result.stderr);
}

test("publint", () => assertPasses("publint", "run", tarball.path, "--strict"));

test("@arethetypeswrong/cli", () => {
  assert.ok(tarball.files.includes("dist/vite.d.ts"), "a package with no types would pass");
  // The package is ES modules alone, which every Node that it supports can also `require`.
  const flags = ["--no-definitely-typed", "--ignore-rules", "cjs-resolves-to-esm"];
  assertPasses("@arethetypeswrong/cli", tarball.path, ...flags);
});

test("the command of a package that was never built gives the remedy", () => {
  const { bin } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  assert.ok(tarball.files.includes(bin.iftkit));
  const unbuilt = join(folder, "unbuilt");
  for (const file of ["package.json", bin.iftkit]) cpSync(join(root, file), join(unbuilt, file));
  const run = (from) => spawnSync(process.execPath, [join(from, bin.iftkit), "--version"]);
  assert.match(String(run(root).stdout), /^iftkit \d/);
  const { status, stderr } = run(unbuilt);
  assert.equal(status, 1);
  assert.match(String(stderr), /never built.*--ignore-scripts=false/);
});
