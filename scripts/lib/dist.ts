// Fills dist/: each wasm module, the scripts that load it, and their type declarations.

import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { brotliCompressSync } from "node:zlib";
import { build } from "esbuild";
import { buildInspector } from "./inspector.ts";
import { compile, compiledPath, type Module, modules } from "./modules.ts";
import { dist, packageFile, root } from "./paths.ts";
import { say } from "./process.ts";

/** The size of a file of dist/ after `brotli -q 11`, which is Node's default quality. */
export function brotliSize(file: string): number {
  return brotliCompressSync(readFileSync(resolve(dist, file))).length;
}

/** The page module loads this only for an encoding that refers to Brotli's built-in dictionary. */
export const DICTIONARY = "brotli-dictionary.wasm";

/** Wraps the dictionary as a module's custom section, since servers know to compress wasm. */
async function writeDictionary(): Promise<void> {
  const source = pathToFileURL(packageFile("brotli/dec/dictionary-data.js"));
  const { dictionary } = (await import(source.href)) as { dictionary: Uint8Array };
  const size = 1 + dictionary.length;
  const sizeAsLeb128 = [(size & 0x7f) | 0x80, ((size >> 7) & 0x7f) | 0x80, size >> 14];
  const [customSection, emptyName] = [0, 0];
  const header = Buffer.from("\0asm\x01\0\0\0");
  const section = Buffer.from([customSection, ...sizeAsLeb128, emptyName]);
  writeFileSync(join(dist, DICTIONARY), Buffer.concat([header, section, dictionary]));
}

/** The budget is for the most that a page can download: the larger script, and both files. */
function checkBudget(module: Module, budget: number): void {
  const script = Math.max(...Object.keys(module.entries).map((name) => brotliSize(`${name}.js`)));
  const usual = script + brotliSize(`${module.name}.wasm`);
  const most = usual + brotliSize(DICTIONARY);
  say(`A page downloads ${usual} bytes after Brotli, or ${most} with ${DICTIONARY}`);
  if (most > budget) throw new Error(`That is over the budget of ${budget} bytes in pkg.json.`);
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
    charset: "utf8",
    target: "es2022",
  });
  copyFileSync(compiledPath(module), join(dist, `${module.name}.wasm`));
  if (module.brotliBudget === undefined) return;
  await writeDictionary();
  checkBudget(module, module.brotliBudget);
}

/** Writes one declaration file for each entry point, with only what it exports. */
export async function declareTypes(): Promise<void> {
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

/** Builds all of dist/ that runs: the modules and the inspector. */
export async function buildAll(chosen = Object.values(modules)): Promise<void> {
  await buildModules(chosen);
  await buildInspector();
}
