// Fills dist/: each wasm module, the scripts that load it, and their type declarations.

import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type BuildOptions } from "esbuild";
import { buildInspector } from "./inspector.ts";
import { bundleLoader } from "./loader.ts";
import { compile, compiledPath, type Module, modules } from "./modules.ts";
import { dist, root } from "./paths.ts";
import { bundleSiteScripts } from "./site-scripts.ts";
import { buildVitePlugin, VITE_ENTRY } from "./vite-plugin.ts";

/** Bundles a compiled module into dist/, and fails if it is over its budget. */
export async function bundle(module: Module): Promise<void> {
  mkdirSync(dist, { recursive: true });
  copyFileSync(compiledPath(module), join(dist, `${module.name}.wasm`));
  if (module.brotliBudget !== undefined) {
    await bundleSiteScripts();
    return bundleLoader(module, module.brotliBudget);
  }
  const options: BuildOptions = {
    absWorkingDir: root,
    entryPoints: module.entries,
    outdir: dist,
    bundle: true,
    format: "esm",
    minify: true,
    charset: "utf8",
    target: "es2022",
  };
  await build(options);
  if (module.programs) await build({ ...options, entryPoints: module.programs, platform: "node" });
  await buildVitePlugin();
}

/** Writes one declaration file for each entry point, with only what it exports. */
export async function declareTypes(): Promise<void> {
  const { generateDtsBundle } = await import("dts-bundle-generator");
  const entries = Object.values(modules).flatMap((module) => Object.entries(module.entries));
  entries.push(["vite", VITE_ENTRY]);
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
