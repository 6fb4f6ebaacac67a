// Bundles what pages download, and holds it to its budget.

import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { brotliCompressSync } from "node:zlib";
import { build, type Plugin } from "esbuild";
import { minify } from "terser";
import { emptyFont } from "./empty-font.ts";
import type { Module } from "./modules.ts";
import { dist, packageFile, root } from "./paths.ts";
import { say } from "./process.ts";

/** The parts that the scripts load with `import()`: dist/KEY.js is bundled from the value. */
const ON_DEMAND = {
  "auto-extras": "www/loader/extras.ts",
  "icon-names": "www/loader/icon-names.ts",
};
/** Browsers refuse a font that maps nothing, so the one for tripwires maps this. */
const NONCHARACTER = 0x10ffff;

/** Each such part is bundled whole, since a chunk that they shared would cost every page a request. */
const keepOnDemand: Plugin = {
  name: "on-demand",
  setup(bundler) {
    bundler.onResolve({ filter: /\.ts$/ }, ({ kind, path, resolveDir }) => {
      const isIt = ([, source]: string[]) =>
        resolve(root, source ?? "") === resolve(resolveDir, path);
      const [name] = (kind === "dynamic-import" && Object.entries(ON_DEMAND).find(isIt)) || [];
      return name ? { path: `./${name}.js`, external: true } : undefined;
    });
  },
};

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

/** The budget is for what every page with an incremental font downloads. */
function checkBudget(budget: number): void {
  const size = brotliSize("auto.js") + brotliSize("iftkit.wasm");
  say(`A page downloads ${size} bytes of the loader after Brotli`);
  if (size > budget) throw new Error(`That is over the budget of ${budget} bytes in pkg.json.`);
}

/** Lists the files that a site must host for `auto.js`: it, and all that it can come to load. */
function listLoaderFiles(): void {
  const files = new Set(["auto.js"]);
  for (const file of files) {
    const code = file.endsWith(".js") ? readFileSync(join(dist, file), "utf8") : "";
    const references = code.matchAll(/(?:import\(?|from|URL\()"\.\/([\w.-]+)["?]/g);
    for (const [, name = ""] of references) files.add(name);
  }
  writeFileSync(join(dist, "loader.json"), `${JSON.stringify([...files])}\n`);
}

/** Writes the scripts of the page module, and the files that they load. */
export async function bundleLoader(module: Module, budget: number): Promise<void> {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: { ...module.entries, ...ON_DEMAND },
    plugins: [keepOnDemand],
    outdir: dist,
    write: false,
    bundle: true,
    format: "esm",
    minify: true,
    charset: "utf8",
    target: "es2022",
  });
  for (const { path, text } of outputFiles) {
    // Terser's names compress better than esbuild's, by some 4%.
    const { code = "" } = await minify(text, { module: true, ecma: 2020, compress: { passes: 2 } });
    writeFileSync(path, code);
  }
  await writeDictionary();
  writeFileSync(join(dist, "no-glyphs.ttf"), emptyFont(NONCHARACTER));
  listLoaderFiles();
  checkBudget(budget);
}
