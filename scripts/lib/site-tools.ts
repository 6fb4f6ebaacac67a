// Astro, older Vites, Sass, Tailwind and the checkers of npm packages. They are large and only some
// tests use them, so they have a lock file of their own in tests/tools, and are installed when first needed.

import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
} from "node:fs";
import { join } from "node:path";
import { withNewNode } from "./new-node.ts";
import { root, target } from "./paths.ts";
import { say } from "./process.ts";

const MANIFESTS = ["package.json", "package-lock.json"];

/** Installs the tools unless that is done, and gives their `node_modules`. */
export function siteTools(): string {
  const [source, parent] = [join(root, "tests/tools"), join(target, "site-tools")];
  const lock = readFileSync(join(source, "package-lock.json"));
  const folder = join(parent, createHash("sha256").update(lock).digest("hex").slice(0, 16));
  if (!existsSync(folder)) {
    say("Installing Astro and other tools, for the tests of the package");
    mkdirSync(parent, { recursive: true });
    const draft = mkdtempSync(join(parent, "draft-"));
    try {
      for (const name of MANIFESTS) cpSync(join(source, name), join(draft, name));
      const install = "npm ci --include=dev --ignore-scripts --prefer-offline --loglevel=error";
      // npm leaves out the optional parts of Astro that ask for a newer Node than its own.
      const env = { ...process.env, ...withNewNode() };
      execSync(install, { cwd: draft, env, stdio: ["ignore", 2, 2] });
      // Test files run side by side, and another may have finished first.
      if (!existsSync(folder)) renameSync(draft, folder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  return join(folder, "node_modules");
}
