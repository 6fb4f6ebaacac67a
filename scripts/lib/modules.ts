// Compiles the wasm modules that pkg.json describes into pkg/.

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { packageFile, pkg, root, target } from "./paths.ts";
import { run, say, together } from "./process.ts";
import { cargoWasm, wasmBindgen, wasmOutput } from "./rust.ts";

export interface Module {
  /** The module becomes dist/NAME.wasm, and its bindings pkg/NAME.js. */
  name: string;
  description: string;
  /** Cargo features; the default ones are off. */
  features: string[];
  /** Flags for compiling this crate. The dependencies follow the `wasm` profile. */
  rustc: string[];
  wasmBindgen: string[];
  /** With no flags, wasm-opt is skipped. */
  wasmOpt: string[];
  /** The scripts that load the module: dist/KEY.js is bundled from the value. */
  entries: Record<string, string>;
  /** For the module that pages load: the most that one may download, after `brotli -q 11`. */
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
  const rustc = ["-Copt-level=1", "-Ccodegen-units=256", incremental];
  return { ...module, rustc, wasmOpt: [], brotliBudget: module.brotliBudget && Infinity };
}

/** The compiled module, as wasm-bindgen names it. */
export function compiledPath(module: Module): string {
  return join(pkg, `${module.name}_bg.wasm`);
}

/** Cargo cannot tell what is up to date, because it writes every module to the same file. */
function fingerprint({ features, rustc, wasmBindgen, wasmOpt }: Module): string {
  const hash = createHash("sha256").update(JSON.stringify([features, rustc, wasmBindgen, wasmOpt]));
  const files = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" });
  // The command is no part of any module.
  const sources = files.filter((name) => !name.startsWith(`bin${sep}`));
  for (const name of ["Cargo.toml", "Cargo.lock", ...sources.sort().map((s) => join("src", s))]) {
    const path = join(root, name);
    if (statSync(path).isFile()) hash.update(name).update(readFileSync(path));
  }
  return hash.digest("hex");
}

/** Compiles a module and generates its bindings, unless that is already done. */
export async function compile(module: Module): Promise<void> {
  const compiled = compiledPath(module);
  const stamp = join(pkg, `${module.name}.fingerprint`);
  const expected = fingerprint(module);
  if (existsSync(compiled) && existsSync(stamp) && readFileSync(stamp, "utf8") === expected) return;

  say(`Building ${module.name}.wasm. ${module.description}.`);
  rmSync(stamp, { force: true });
  const library = ["--lib", "--crate-type=cdylib", "--", ...module.rustc];
  await together([wasmBindgen(), cargoWasm("rustc", module.features, library)]);
  await run(await wasmBindgen(), [
    wasmOutput,
    "--target=web",
    `--out-dir=${pkg}`,
    `--out-name=${module.name}`,
    "--omit-default-module-path",
    "--remove-name-section",
    "--remove-producers-section",
    ...module.wasmBindgen,
  ]);
  if (module.wasmOpt.length > 0) {
    const flags = [...WASM_FEATURES, "--strip-target-features", ...module.wasmOpt];
    const wasmOpt = packageFile("binaryen/bin/wasm-opt");
    await run(process.execPath, [wasmOpt, compiled, "-o", compiled, ...flags]);
  }
  writeFileSync(stamp, expected);
}
