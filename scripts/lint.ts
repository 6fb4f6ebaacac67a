// npm run lint [-- LINT...]: checks formatting, lints and types, and allows no warning.

import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { compile, modules } from "./lib/modules.ts";
import { root, target } from "./lib/paths.ts";
import { choose, runPackage, together } from "./lib/process.ts";
import { cargo, cargoWasmTest, tools as toolsTarget } from "./lib/rust.ts";

/**
 * With the tests' dependencies and wasm-bindgen's always on, every set of features gives the font
 * crates the same features, and they are checked once.
 */
function clippy(features: string): Promise<void> {
  const selection = ["--no-default-features", `--features=${features},wasm-bindgen/default`];
  return cargo(["clippy", "--all-targets", ...selection, "--", "--deny=warnings"]);
}

/** Clippy runs as a part of a build, which spares it a check of dependencies that are built already. */
const CLIPPY_IN_BUILD = {
  RUSTC_WORKSPACE_WRAPPER: "clippy-driver",
  CLIPPY_ARGS: "--deny=warnings",
};

const LINTS = {
  async format() {
    await cargo(["fmt", "--check", "--all"]);
    for (const folder of ["fuzz", "tools"]) {
      await cargo(["fmt", "--check", `--manifest-path=${folder}/Cargo.toml`]);
    }
    await runPackage("prettier/bin/prettier.cjs", ["--check", "**/*.{js,ts,tsx}"]);
  },
  async rust() {
    const ofModules = Object.values(modules).map((module) => module.features.join());
    for (const features of ["default", "", "web", "shaper", ...ofModules]) await clippy(features);
    // With the crate's versions of the dependencies, the checks above serve the fuzz targets too.
    copyFileSync(join(root, "Cargo.lock"), join(root, "fuzz/Cargo.lock"));
    const fuzz = [
      "--manifest-path=fuzz/Cargo.toml",
      "--all-targets",
      "--no-default-features",
      "--features=iftkit/web",
    ];
    const env = { CARGO_TARGET_DIR: target };
    await cargo(["clippy", ...fuzz, "--", "--deny=warnings"], { env });
  },
  async wasm() {
    await cargoWasmTest(["--no-run"], { env: CLIPPY_IN_BUILD });
  },
  async tools() {
    await cargo(["build", "--manifest-path=tools/Cargo.toml", "--examples", "--all-features"], {
      env: { ...CLIPPY_IN_BUILD, CARGO_TARGET_DIR: toolsTarget },
    });
  },
  async typescript() {
    // The types of the wasm's bindings are generated.
    for (const module of Object.values(modules)) await compile(module);
    await together([
      runPackage("typescript/bin/tsc", []),
      runPackage("eslint/bin/eslint.js", ["--max-warnings=0"]),
    ]);
  },
};

for (const lint of choose(LINTS, process.argv.slice(2))) await lint();
