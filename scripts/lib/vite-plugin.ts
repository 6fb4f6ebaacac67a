// Bundles `iftkit/vite` into dist/. Its few libraries go inside, so the package has no dependencies.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";
import { dist, root } from "./paths.ts";

/** The module whose types the package declares as dist/vite.d.ts. */
export const VITE_ENTRY = "www/vite/index.ts";

/** The bundled libraries are CommonJS, which expects these. */
const COMMON_JS = `import { createRequire as __createRequire } from "node:module";
const require = __createRequire(import.meta.url), __filename = import.meta.filename;`;

/** The encoder finds its wasm beside itself, so it is imported and not copied. */
const encoderBeside: Plugin = {
  name: "encoder",
  setup(build) {
    build.onResolve({ filter: /\/encoder\/index\.ts$/ }, () => ({
      path: "./encoder.js",
      external: true,
    }));
  },
};

/** The licences of the packages that the given files come from, as a comment. */
function licences(inputs: string[]): string {
  const folders = inputs.flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const texts = [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence to ship with it.`);
    const text = readFileSync(join(root, folder, file), "utf8");
    return `${folder.replace(/.*node_modules\//, "")}\n\n${text.trim()}`;
  });
  return `/*! This file includes the following packages.\n\n${texts.join("\n\n---\n\n")}\n*/\n`;
}

export async function buildVitePlugin(): Promise<void> {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { vite: VITE_ENTRY, "vite-worker": "www/vite/worker.ts" },
    outdir: dist,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    // The last three read a postcss.config in TypeScript or YAML, where the user has them.
    external: ["vite", "lightningcss", "tsx", "jiti", "yaml"],
    plugins: [encoderBeside],
    metafile: true,
  });
  const path = join(dist, "vite.js");
  const code = readFileSync(path, "utf8");
  writeFileSync(path, `${COMMON_JS}\n${code}\n${licences(Object.keys(metafile.inputs))}`);
}
