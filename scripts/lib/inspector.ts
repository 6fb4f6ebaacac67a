// Fills dist/inspector/. The folder holds all that it needs, so it can be hosted on its own.

import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { samplePaths, SAMPLES } from "../../www/inspector/samples.ts";
import { LOADER_FOLDER, LOADER_LIST } from "../../www/inspector/worker/example-page.ts";
import { dist, packageFile, root } from "./paths.ts";

/** The licences of the packages that some bundled files are from. */
function licences(files: string[]): string {
  const names = files.flatMap((it) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(it)?.[1] ?? []);
  const texts = [...new Set(names)].sort().map((name) => {
    const file = readdirSync(packageFile(name)).find((it) => /^licen[cs]e/i.test(it));
    if (!file) throw new Error(`The package ${name} has no licence file.`);
    return `${name}\n\n${readFileSync(packageFile(`${name}/${file}`), "utf8")}`;
  });
  return texts.join("\n\n");
}

/** Bundles the inspector around the modules that are in dist/ already. */
export async function buildInspector(): Promise<void> {
  const source = join(root, "www/inspector");
  const outdir = join(dist, "inspector");
  const copy = (from: string, to: string) => cpSync(from, join(outdir, to));
  rmSync(outdir, { recursive: true, force: true });

  const { metafile } = await build({
    absWorkingDir: source,
    entryPoints: { main: "main.tsx", worker: "worker/main.ts", style: "styles/main.css" },
    outdir,
    bundle: true,
    format: "esm",
    minify: true,
    target: "es2023",
    loader: { ".fea": "text" },
    metafile: true,
  });
  writeFileSync(join(outdir, "licences.txt"), licences(Object.keys(metafile.inputs)));
  for (const name of ["index.html", "icon.svg"]) copy(join(source, name), name);
  copy(join(dist, "encoder.wasm"), "encoder.wasm");
  const loader = JSON.parse(readFileSync(join(dist, LOADER_LIST), "utf8")) as string[];
  for (const name of [LOADER_LIST, ...loader]) copy(join(dist, name), LOADER_FOLDER + name);
  for (const sample of SAMPLES) {
    const { font, licence } = samplePaths(sample);
    copy(packageFile(sample.font), font);
    copy(packageFile(sample.licence), licence);
  }
}
