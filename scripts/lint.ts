// npm run lint [-- LINT...]: checks formatting, lints and types, and allows no warning.

import { compile, modules } from "./lib/modules.ts";
import { choose, run } from "./lib/process.ts";
import { cargo } from "./lib/rust.ts";

function clippy(...selection: string[]): Promise<void> {
  return cargo(["clippy", ...selection, "--", "--deny=warnings"]);
}

const LINTS = {
  async format() {
    await cargo(["fmt", "--check"]);
    await cargo(["fmt", "--check", "--manifest-path=fuzz/Cargo.toml"]);
    await run("prettier", ["--check", "**/*.{js,ts,tsx}"]);
  },
  async rust() {
    await clippy("--all-targets");
    for (const features of [
      "",
      "shaper",
      ...Object.values(modules).map((m) => m.features.join()),
    ]) {
      await clippy("--no-default-features", `--features=${features}`);
    }
  },
  async typescript() {
    // The types of the wasm's bindings are generated.
    for (const module of Object.values(modules)) await compile(module);
    await run("tsc", []);
    await run("eslint", ["--max-warnings=0"]);
  },
};

for (const lint of choose(LINTS, process.argv.slice(2))) await lint();
