// Puts an encoding, or the loader, into a build.
//
// Each gets a folder whose name changes with its content. The files inside keep their names, since
// a font finds its patches, and the loader its wasm, by relative URLs.

import { posix } from "node:path";
import type { Rollup } from "vite";
import { type File, writeFiles } from "./files.ts";

const HASH_DIGITS = 10;
/** The most files that the free plans of some hosts accept. */
const COMMON_FILE_LIMIT = 20_000;

export interface Folder {
  name: string;
  digest: string;
  /** The file that pages or stylesheets name. */
  main: File;
  others: File[];
}

type Context = Rollup.PluginContext;

/** The folder of the output that the build's configuration chooses for such an asset. */
function assetFolder({ environment }: Context, { main, digest }: Folder): string {
  const { assetsDir, lib, rollupOptions } = environment.config.build;
  const naming = [rollupOptions.output].flat()[0]?.assetFileNames;
  if (!naming) return lib ? "" : assetsDir;
  const { path: name, bytes: source } = main;
  const asset = { type: "asset" as const, name, names: [name], originalFileNames: [], source };
  const { name: stem, ext } = posix.parse(name);
  return posix
    .dirname(typeof naming === "string" ? naming : naming(asset))
    .replaceAll("[name]", stem)
    .replaceAll("[extname]", ext)
    .replaceAll("[ext]", ext.slice(1))
    .replace(/\[hash(:\d+)?\]/g, digest.slice(0, HASH_DIGITS));
}

export class Output {
  /** By the name of the main file in the output. */
  readonly #folders = new Map<string, Folder>();
  /** What stands for each of those, in each build that is under way. */
  readonly #placeholders = new WeakMap<object, Map<string, string>>();

  /** Emits a folder's main file. Vite turns the result into its URL, in CSS, HTML or a script. */
  add(context: Context, folder: Folder): string {
    const { name, digest, main } = folder;
    const hashed = `${name}-${digest.slice(0, HASH_DIGITS)}`;
    const fileName = posix.join(assetFolder(context, folder), hashed, main.path);
    this.#folders.set(fileName, folder);
    const known = this.#placeholders.get(context.environment) ?? new Map<string, string>();
    const placeholder =
      known.get(fileName) ??
      `__VITE_ASSET__${context.emitFile({ type: "asset", fileName, source: main.bytes })}__`;
    this.#placeholders.set(context.environment, known.set(fileName, placeholder));
    return placeholder;
  }

  /** With `vite build --watch` another build follows, which must emit its files again. */
  endBuild(context: Context): void {
    this.#placeholders.delete(context.environment);
  }

  /** Emits the other files, for a build that stays in memory. */
  emitOthers(context: Context, bundle: Rollup.OutputBundle): void {
    for (const { path, bytes } of this.#others(context, bundle)) {
      context.emitFile({ type: "asset", fileName: path, source: bytes });
    }
  }

  /** Writes the other files. Were they emitted, Vite would print a line for each of thousands. */
  writeOthers(context: Context, bundle: Rollup.OutputBundle, outDir: string): void {
    const files = this.#others(context, bundle);
    writeFiles(outDir, files);
    const count = files.length + Object.keys(bundle).length;
    if (count <= COMMON_FILE_LIMIT || files.length < count / 2) return;
    context.environment.logger.warn(
      `iftkit: the build has ${count.toLocaleString("en")} files, which is more than some hosts accept. The option maxPatches caps those of each font.`,
    );
  }

  #others({ environment }: Context, bundle: Rollup.OutputBundle): File[] {
    // A build for the server usually leaves the assets to the client's.
    if (!environment.config.build.emitAssets) return [];
    return [...this.#folders].flatMap(([fileName, { others }]) => {
      if (!(fileName in bundle)) return [];
      const folder = posix.dirname(fileName);
      return others.map(({ path, bytes }) => ({ path: posix.join(folder, path), bytes }));
    });
  }
}
