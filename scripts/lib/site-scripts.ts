// Bundles the files that `iftkit site` puts beside the loader. `src/command/site/output.rs` names them.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { minify } from "terser";
import { emptyFont } from "./empty-font.ts";
import { dist, root } from "./paths.ts";

/** The most that a page starts with, before compression. */
const BUDGET = 2000;
/** Browsers refuse a font that maps nothing. */
const NONCHARACTER = 0x10ffff;

export async function bundleSiteScripts(): Promise<void> {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: { site: "www/site/start.ts", "site-next": "www/site/next.ts" },
    outdir: dist,
    write: false,
    format: "esm",
    target: "es2022",
  });
  for (const { path, text } of outputFiles) {
    const { code = "" } = await minify(text.replace("./next.js", "./site-next.js"), {
      module: true,
      ecma: 2020,
      compress: { passes: 3, unsafe_arrows: true, booleans_as_integers: true },
    });
    writeFileSync(path, code);
    if (code.length > BUDGET) throw new Error(`${path} has ${code.length} bytes, over ${BUDGET}.`);
  }
  writeFileSync(join(dist, "site-tripwire.ttf"), emptyFont(NONCHARACTER));
}
