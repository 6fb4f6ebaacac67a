// Puts an encoding, or the loader, into a build.
//
// Each gets a folder whose name changes with its content. The files inside keep their names, since
// a font finds its patches, and the loader its wasm, by relative URLs.

import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import type { Rollup } from "vite";
import type { Build, BuildOf, Context } from "./build.ts";
import { frameworkOf, type Script, SVELTEKIT } from "./frameworks.ts";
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
  /** The main file's key in Vite's manifest. */
  manifestKey?: string;
}

/** The folder of the output that the build's configuration chooses for such an asset. */
function assetFolder({ options }: Build, { main, digest }: Folder): string {
  const { assetsDir, lib, rollupOptions } = options;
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

/** A folder's files by their paths in the output, given that of the main one. */
function filesAt(mainPath: string, { main, others }: Folder): File[] {
  const folder = posix.dirname(mainPath);
  return [main, ...others].map(({ path, bytes }) => ({ path: posix.join(folder, path), bytes }));
}

function check(outDir: string, files: File[]): void {
  const missing = files.filter(({ path }) => !existsSync(join(outDir, path)));
  if (!missing[0]) return;
  throw new Error(
    `iftkit: ${outDir} lacks ${missing.length} of the ${files.length} files of the fonts and the loader, such as ${missing[0].path}, so some text would not get its font. Has the framework or another plugin moved or deleted them?`,
  );
}

export class Output {
  /** By the path of the main file in the output. */
  readonly #folders = new Map<string, Folder>();
  /** What stands for each of those, in each build that is under way. */
  readonly #placeholders = new WeakMap<object, Map<string, string>>();
  /** The files of each folder that any build has written, by the same paths. */
  readonly #written = new Map<string, File[]>();
  /** What each build has written and where, until that is checked. */
  readonly #unchecked = new WeakMap<object, { outDir: string; files: File[] }>();

  constructor(private readonly buildOf: BuildOf) {}

  /** Emits a folder's main file. Vite turns the `url` into its own, in CSS, HTML or a script. */
  add(context: Context, folder: Folder): Script {
    const build = this.buildOf(context);
    const { name, digest, main, manifestKey } = folder;
    const hashed = `${name}-${digest.slice(0, HASH_DIGITS)}`;
    const path = posix.join(assetFolder(build, folder), hashed, main.path);
    this.#folders.set(path, folder);
    const known = this.#placeholders.get(build.key) ?? new Map<string, string>();
    const names = manifestKey ? { name: main.path, originalFileName: manifestKey } : {};
    const url =
      known.get(path) ??
      `__VITE_ASSET__${context.emitFile({ type: "asset", fileName: path, source: main.bytes, ...names })}__`;
    this.#placeholders.set(build.key, known.set(path, url));
    return { url, path };
  }

  /** With `vite build --watch` another build follows, which must emit its files again. */
  endBuild(context: Context): void {
    this.#placeholders.delete(this.buildOf(context).key);
  }

  /** Makes the other files known to the bundle, as far as it needs them. */
  announceOthers(context: Context, bundle: Rollup.OutputBundle, isWrite: boolean): void {
    const { isClient, config } = this.buildOf(context);
    const files = [...this.#inBundle(context, bundle).values()].flat();
    for (const { path, bytes } of isWrite ? [] : files.filter((it) => !(it.path in bundle))) {
      context.emitFile({ type: "asset", fileName: path, source: bytes });
    }
    // Of a build for the server, Astro and others publish only the assets that a chunk lists.
    // SvelteKit copies all, and would keep that list in its server.
    if (isClient || frameworkOf(config) === SVELTEKIT) return;
    const entry = Object.values(bundle).find((it) => it.type === "chunk" && it.isEntry);
    for (const { path } of files) entry?.viteMetadata?.importedAssets.add(path);
  }

  /** Writes the other files. Were they emitted, Vite would print a line for each of thousands. */
  writeOthers(context: Context, bundle: Rollup.OutputBundle, outDir: string): void {
    const { key, config } = this.buildOf(context);
    const folders = this.#inBundle(context, bundle);
    for (const [path, files] of folders) this.#written.set(path, files);
    const files = [...folders.values()].flat();
    const others = files.filter(({ path }) => !(path in bundle));
    writeFiles(outDir, others);
    this.#unchecked.set(key, { outDir, files });

    const count = others.length + Object.keys(bundle).length;
    if (count <= COMMON_FILE_LIMIT || others.length < count / 2) return;
    config.logger.warn(
      `iftkit: the build has ${count.toLocaleString("en")} files, which is more than some hosts accept. The option maxPatches caps those of each font.`,
    );
  }

  /** Writes all that the builds have written into one more folder. */
  writeAll(outDir: string): void {
    writeFiles(outDir, [...this.#written.values()].flat());
  }

  /** Throws if a file that this build wrote is gone, now that the other plugins are through. */
  checkBuild(context: Context): void {
    const { key } = this.buildOf(context);
    const written = this.#unchecked.get(key);
    this.#unchecked.delete(key);
    if (written) check(written.outDir, written.files);
  }

  /**
   * Throws if the folder that is to be served lacks a file of any build. Unless it `hasAll`, a font
   * may be absent as a whole, since the server's assets may be served from elsewhere.
   */
  checkFinal(outDir: string, hasAll: boolean): void {
    const expected = [...this.#written].filter(
      ([main]) => hasAll || existsSync(join(outDir, main)),
    );
    check(
      outDir,
      expected.flatMap(([, files]) => files),
    );
  }

  #inBundle(context: Context, bundle: Rollup.OutputBundle): Map<string, File[]> {
    const { emitsAssets } = this.buildOf(context);
    const folders = [...this.#folders].filter(([path]) => emitsAssets && path in bundle);
    return new Map(folders.map(([path, folder]) => [path, filesAt(path, folder)]));
  }
}
