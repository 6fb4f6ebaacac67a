// Fills dist/: each wasm module, the scripts that load it, and their type declarations.

import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { build } from "esbuild";
import { compile, compiledPath, type Module, modules } from "./modules.ts";
import { dist, root } from "./paths.ts";
import { say } from "./process.ts";

/** The size of a file of dist/ after `brotli -q 11`, which is Node's default quality. */
export function brotliSize(file: string): number {
  return brotliCompressSync(readFileSync(join(dist, file))).length;
}

function checkBudget(module: Module, budget: number): void {
  const files = [`${module.name}.wasm`, ...Object.keys(module.entries).map((name) => `${name}.js`)];
  const sizes = files.map(brotliSize);
  const total = sizes.reduce((sum, size) => sum + size);
  const terms = files.map((file, index) => `${file} ${sizes[index]}`).join(" + ");
  say(`After Brotli: ${terms} = ${total} bytes, of a budget of ${budget}`);
  if (total > budget) {
    throw new Error(`${module.name} is ${total - budget} bytes over its budget in pkg.json.`);
  }
}

/** Bundles a compiled module into dist/, and fails if it is over its budget. */
export async function bundle(module: Module): Promise<void> {
  await build({
    absWorkingDir: root,
    entryPoints: module.entries,
    outdir: dist,
    bundle: true,
    format: "esm",
    minify: true,
    target: "es2022",
  });
  copyFileSync(compiledPath(module), join(dist, `${module.name}.wasm`));
  if (module.brotliBudget !== undefined) checkBudget(module, module.brotliBudget);
}

/** Writes one declaration file for each entry point, with only what it exports. */
async function declareTypes(): Promise<void> {
  const { generateDtsBundle } = await import("dts-bundle-generator");
  const entries = Object.values(modules).flatMap((module) => Object.entries(module.entries));
  const declarations = generateDtsBundle(
    entries.map(([, source]) => ({
      filePath: join(root, source),
      output: { noBanner: true, exportReferencedTypes: false },
    })),
    { preferredConfigPath: join(root, "tsconfig.json") },
  );
  entries.forEach(([name], index) => {
    writeFileSync(join(dist, `${name}.d.ts`), declarations[index] ?? "");
  });
}

/** Builds the given modules, with their scripts. */
export async function buildModules(chosen: Module[]): Promise<void> {
  for (const module of chosen) {
    await compile(module);
    await bundle(module);
  }
}

/** Builds what the npm package ships. */
export async function buildPackage(chosen = Object.values(modules)): Promise<void> {
  await buildModules(chosen);
  await declareTypes();
}

/** Builds all of dist/. */
export async function buildAll(chosen = Object.values(modules)): Promise<void> {
  await buildPackage(chosen);
}
