// Compiles the wasm modules that pkg.json describes into pkg/.

import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { isFresh, startStamp } from "./fingerprint.ts";
import { pkg, root, target } from "./paths.ts";
import { run, runPackage, say, together } from "./process.ts";
import { cargoWasm, wasmBindgen, wasmOutput } from "./rust.ts";
import { trapAtOnce } from "./traps.ts";

export interface Module {
  /** The module becomes dist/NAME.wasm, and its bindings pkg/NAME.js. */
  name: string;
  description: string;
  /** Cargo features; the default ones are off. */
  features: string[];
  /** Flags for compiling this crate. The dependencies follow the `wasm` profile. */
  rustc: string[];
  /** Flags for tools/examples/bindgen.rs. */
  wasmBindgen: string[];
  /** With no flags, wasm-opt is skipped, and panics keep their messages. */
  wasmOpt: string[];
  /** The scripts that load the module: dist/KEY.js is bundled from the value. */
  entries: Record<string, string>;
  /** Likewise for scripts that Node runs and nothing imports, which get no type declarations. */
  programs?: Record<string, string>;
  /** For the module that pages load: the most that a plain page may download, after `brotli -q 11`. */
  brotliBudget?: number;
}

const manifest = JSON.parse(readFileSync(join(root, "pkg.json"), "utf8")) as { modules: Module[] };

export const modules = Object.fromEntries(manifest.modules.map((module) => [module.name, module]));

/** What Rust's wasm target uses by default, and every browser since 2021 runs. */
const WASM_FEATURES = [
  "bulk-memory",
  "multivalue",
  "mutable-globals",
  "nontrapping-float-to-int",
  "reference-types",
  "sign-ext",
].map((feature) => `--enable-${feature}`);

/** A variant of a module that is quick to rebuild, but large and slower. */
export function forDevelopment(module: Module): Module {
  const incremental = `-Cincremental=${join(target, "wasm", "incremental", module.name)}`;
  const rustc = ["-Copt-level=1", "-Clto=off", "-Ccodegen-units=256", incremental];
  return { ...module, rustc, wasmOpt: [], brotliBudget: module.brotliBudget && Infinity };
}

/** The compiled module, as wasm-bindgen names it. */
export function compiledPath(module: Module): string {
  return join(pkg, `${module.name}_bg.wasm`);
}

/** Compiles a module and generates its bindings, unless that is already done. */
export async function compile(module: Module): Promise<void> {
  const compiled = compiledPath(module);
  const stamp = join(pkg, `${module.name}.stamp.json`);
  const flags = JSON.stringify([module.features, module.rustc, module.wasmBindgen, module.wasmOpt]);
  if (existsSync(compiled) && isFresh(stamp, flags)) return;

  say(`Compiling ${module.name}.wasm. ${module.description}.`);
  rmSync(stamp, { force: true });
  const writeStamp = startStamp(stamp, flags);
  const isOptimised = module.wasmOpt.length > 0;
  const library = ["--lib", "--crate-type=cdylib", "--", ...module.rustc];
  await together([wasmBindgen(), cargoWasm("rustc", module.features, library)]);
  // wasm-opt removes the names, once they have shown which functions panic.
  const options = [...(isOptimised ? ["--keep-names"] : []), ...module.wasmBindgen];
  await run(await wasmBindgen(), [wasmOutput, pkg, module.name, ...options]);
  if (isOptimised) {
    await trapAtOnce(compiled);
    const passes = [...WASM_FEATURES, "--strip-target-features", ...module.wasmOpt];
    await runPackage("binaryen/bin/wasm-opt", [compiled, "-o", compiled, ...passes]);
  }
  writeStamp(wasmOutput.replace(/wasm$/, "d"));
}
