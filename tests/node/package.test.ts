// Outside checkers find nothing wrong with the packed package.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pack } from "../../scripts/lib/consumer.ts";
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
