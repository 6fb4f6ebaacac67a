// npm run lint [-- LINT...]: checks formatting, lints and types, and allows no warning.

import { compile, modules } from "./lib/modules.ts";
import { choose, run } from "./lib/process.ts";
import { cargo } from "./lib/rust.ts";

/**
 * With the tests' dependencies and wasm-bindgen's always on, every set of features gives the font
 * crates the same features, and they are checked once.
 */
function clippy(features: string): Promise<void> {
  const selection = ["--no-default-features", `--features=${features},wasm-bindgen/default`];
  return cargo(["clippy", "--all-targets", ...selection, "--", "--deny=warnings"]);
}

const LINTS = {
  async format() {
    await cargo(["fmt", "--check"]);
    await cargo(["fmt", "--check", "--manifest-path=fuzz/Cargo.toml"]);
    await run("prettier", ["--check", "**/*.{js,ts,tsx}"]);
  },
  async rust() {
    const ofModules = Object.values(modules).map((module) => module.features.join());
    for (const features of ["default", "", "shaper", ...ofModules]) await clippy(features);
  },
  async typescript() {
    // The types of the wasm's bindings are generated.
    for (const module of Object.values(modules)) await compile(module);
    await run("tsc", []);
    await run("eslint", ["--max-warnings=0"]);
  },
};

for (const lint of choose(LINTS, process.argv.slice(2))) await lint();
