// Bundles what pages download, and holds it to its budget.

import { createHash } from "node:crypto";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { brotliCompressSync } from "node:zlib";
import { build } from "esbuild";
import { minify } from "terser";
import { emptyFont } from "./empty-font.ts";
import type { Module } from "./modules.ts";
import { dist, packageFile, root } from "./paths.ts";
import { say } from "./process.ts";

/**
 * The scripts that load on demand: dist/KEY.js is bundled from the value. Each is bundled whole,
 * since a chunk that they shared would cost every page a request.
 */
const ON_DEMAND = {
  "auto-extras": "www/loader/extras.ts",
  "icon-names": "www/loader/icon-names.ts",
  woff: "www/loader/woff.ts",
};
/** Browsers refuse a font that maps nothing, so the one for tripwires maps this. */
const NONCHARACTER = 0x10ffff;
/** Bundlers copy those scripts as they do any other file, and must leave the import to the browser. */
const LEAVE_IMPORT = "/*webpackIgnore:true*//*@vite-ignore*/";
/** How a script names a file beside it. */
const PART = /(?<=URL\("\.\/)([\w-]+)(\.\w+)(?=["?])/g;
const DIGEST_LENGTH = 8;
const DIGESTED = new RegExp(`\\.[\\da-f]{${DIGEST_LENGTH}}\\.\\w+$`);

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

/**
 * Has `auto.js` name each of its parts by its content, so that no cached copy of it meets the parts
 * of another version. Then lists the files that a site must host.
 */
function nameParts(): void {
  const files = new Set(["auto.js"]);
  const script = readFileSync(join(dist, "auto.js"), "utf8").replace(PART, (file, stem, ending) => {
    const digest = createHash("sha256")
      .update(readFileSync(join(dist, file)))
      .digest("hex");
    const name = `${stem}.${digest.slice(0, DIGEST_LENGTH)}${ending}`;
    copyFileSync(join(dist, file), join(dist, name));
    files.add(name);
    return name;
  });
  for (const old of readdirSync(dist))
    if (DIGESTED.test(old) && !files.has(old)) rmSync(join(dist, old));
  writeFileSync(join(dist, "auto.js"), script);
  writeFileSync(join(dist, "loader.json"), `${JSON.stringify([...files])}\n`);
}

/** Writes the scripts of the page module, and the files that they load. */
export async function bundleLoader(module: Module, budget: number): Promise<void> {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: { ...module.entries, ...ON_DEMAND },
    outdir: dist,
    write: false,
    bundle: true,
    format: "esm",
    minify: true,
    charset: "utf8",
    target: "es2022",
    // The bindings would free what we forget to, and we forget nothing.
    define: { FinalizationRegistry: "undefined", "Symbol.dispose": "undefined" },
  });
  for (const { path, text } of outputFiles) {
    // Terser's names compress better than esbuild's, by some 4%.
    const compress = { passes: 3, keep_fargs: false, unsafe_arrows: true };
    const { code = "" } = await minify(text, { module: true, ecma: 2020, compress });
    writeFileSync(path, code.replaceAll("import(", `import(${LEAVE_IMPORT}`));
  }
  await writeDictionary();
  writeFileSync(join(dist, "no-glyphs.ttf"), emptyFont(NONCHARACTER));
  writeFileSync(join(dist, "blank.ttf"), emptyFont(0, NONCHARACTER));
  nameParts();
  checkBudget(budget);
}
