// Runs scripts/NAME.ts, after installing the npm packages that it needs. This file is
// JavaScript (checked by tsc) because it runs before there is anything to run TypeScript with.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join, sep } from "node:path";

const root = dirname(import.meta.dirname);

/** @param {string} folder */
function manifest(folder) {
  const path = join(folder, "package.json");
  /** @type {unknown} */
  const parsed = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  return /** @type {{ version?: string, devDependencies?: Record<string, string> }} */ (parsed);
}

function installPackages() {
  const missing = Object.entries(manifest(root).devDependencies ?? {}).filter(
    ([name, version]) => manifest(join(root, "node_modules", name)).version !== version,
  );
  if (missing.length === 0) return;
  console.error(`Installing npm packages: ${missing.map(([name]) => name).join(", ")}`);
  const install = "npm install --include=dev --ignore-scripts --no-save --no-dry-run";
  if (spawnSync(install, { cwd: root, shell: true, stdio: ["ignore", 2, 2] }).status !== 0) {
    throw new Error("npm could not install the packages; see its message above.");
  }
}

/** npm also runs `prepare` after `npm install` in the checkout, which should not start a build. */
function isInstallInCheckout() {
  const { npm_command: command = "", INIT_CWD: cwd = root } = process.env;
  return !["pack", "publish"].includes(command) && (realpathSync(cwd) + sep).startsWith(root + sep);
}

const [script = ""] = process.argv.splice(2, 1);
try {
  if (script !== "prepare" || !isInstallInCheckout()) {
    installPackages();
    (await import("tsx/esm/api")).register();
    await import(`./${script}.ts`);
  }
} catch (error) {
  console.error(`\nerror: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
