// `iftkit/vite`: encodes the fonts that a site's CSS marks `tech(incremental)`, and adds the loader.

import { statSync } from "node:fs";
import { dirname, join, posix, relative, resolve } from "node:path";
import { parse } from "postcss";
import type { Plugin, ResolvedConfig } from "vite";
import { messageOf } from "../loader/error.ts";
import { findBeside } from "./beside.ts";
import { type BuildOf, buildOf, type Context } from "./build.ts";
import type { Stored } from "./cache.ts";
import { checkPlugin } from "./check.ts";
import { Encodings } from "./encodings.ts";
import { loaderPlugins } from "./loader.ts";
import type { Options } from "./options.ts";
import { originOf } from "./origin.ts";
import { Output } from "./output.ts";
import { sitePlugin } from "./site.ts";
import { type Host, replaceMarks } from "./stylesheet.ts";
import { cssOptions } from "./transformers.ts";

export type { FontOptions, Options } from "./options.ts";

const STYLESHEET = /\.(css|less|sass|scss|styl|stylus|pcss|postcss|sss)($|\?)/;
/** Imports with these queries give a script, and not the stylesheet. */
const NOT_CSS = /[?&](raw|url|worker|sharedworker|commonjs-proxy)\b/;

const withSlashes = (path: string) => path.replaceAll("\\", "/");
const isFile = (path: string) => !!statSync(path, { throwIfNoEntry: false })?.isFile();

/** The path in a URL. A `#` at its start belongs to an alias or to a package's `imports`. */
function pathOf(url: string): string {
  const path = url.replace(/(?<!^)[?#].*/, "");
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}

function publicFile({ publicDir }: ResolvedConfig, url: string): string | undefined {
  const file = join(publicDir, posix.normalize(pathOf(url)));
  return publicDir && url.startsWith("/") && isFile(file) ? file : undefined;
}

/** A stylesheet must not name an encoding's `NAME.woff2`, which changes with each encoding. */
function publicUrl(config: ResolvedConfig, url: string): string | undefined {
  const file = publicFile(config, url);
  const hashed = file && findBeside(file)?.font;
  return hashed ? posix.join(posix.dirname(url), hashed) : file && url;
}

/** The dev server serves an encoding from the cache, as it does any file outside the root. */
function devUrl({ base, server }: ResolvedConfig, { folder, font }: Stored): string {
  const path = posix.join(base, "@fs", withSlashes(folder), font.path);
  return (server.origin ?? "") + encodeURI(path);
}

/**
 * The Vite plugin. It takes each `@font-face` rule whose source is a local file marked
 * `tech(incremental)`, encodes the font, emits it with its patches, and adds the loader to the page.
 */
export default function iftkit(options: Options = {}): { name: string }[] {
  // The result's type is not Vite's `Plugin`, which would clash where a site has two Vites, as with Astro.
  const { overrides, cacheDir: ownCacheDir, loader = true, site, ...common } = options;
  const encodings = new Encodings(common, overrides);
  const withFonts = new Set<string>();
  let latest: ResolvedConfig;
  const ownBuild: BuildOf = (context) => buildOf(context, latest);
  const output = new Output(ownBuild);

  const cacheDirOf = ({ root, cacheDir }: ResolvedConfig) =>
    resolve(root, ownCacheDir ?? join(cacheDir, "iftkit"));

  function hostFor(context: Context): Host {
    const { config } = ownBuild(context);
    // These are the options with which Vite resolves the URLs in CSS.
    const find = config.createResolver({ preferRelative: true, tryIndex: false, extensions: [] });
    const findImport = config.createResolver({
      preferRelative: true,
      tryIndex: false,
      extensions: [".css"],
      mainFields: ["style"],
      conditions: ["style"],
    });
    return {
      originOf: (mark) => originOf(mark, findImport),
      async resolve({ url, importer }) {
        const file = publicFile(config, url) ?? (await find(pathOf(url), importer));
        if (!file || !isFile(file)) return undefined;
        context.addWatchFile(file);
        return file;
      },
      encode: (font) => encodings.get(config, cacheDirOf(config), font),
      publish(encoding) {
        if (config.command === "serve") return devUrl(config, encoding);
        const { font: main, patches: others, digest } = encoding;
        const { name } = posix.parse(main.path);
        return output.add(context, { name, digest, main, others }).url;
      },
      nameOf: (file) => withSlashes(relative(config.root, file.replace(/^\0|\?.*/g, ""))),
      warn: (message) => config.logger.warnOnce(`iftkit: ${message}`),
    };
  }

  const fonts: Plugin = {
    name: "iftkit",
    config: {
      order: "post",
      handler: async (config) => ({
        css: await cssOptions(config, (url) => publicUrl(latest, url)),
        // The loader finds its wasm beside itself.
        optimizeDeps: { exclude: ["iftkit"] },
      }),
    },
    configResolved(config) {
      latest = config;
      config.server.fs.allow.push(...[cacheDirOf(config), import.meta.dirname].map(withSlashes));
    },
    buildStart() {
      if (ownBuild(this).config.command === "build") encodings.forgetCorpus();
    },
    buildEnd() {
      output.endBuild(this);
    },
    // A plugin with no `enforce` sees a stylesheet once Vite has compiled it, and before it is bundled.
    async transform(code, id) {
      if (!STYLESHEET.test(id) || NOT_CSS.test(id) || !/incremental/i.test(code)) return undefined;
      withFonts.add(id);
      const root = parse(code, { from: id, map: { prev: false } });
      await replaceMarks(root, hostFor(this)).catch((error: unknown) => {
        this.error(messageOf(error));
      });
      const { css, map } = root.toResult({ to: id, map: { inline: false, annotation: false } });
      return { code: css, map: map.toString() };
    },
    generateBundle(_, bundle, isWrite) {
      output.announceOthers(this, bundle, isWrite);
    },
    // Other plugins may copy or upload the output in this hook, so it must be whole by then.
    writeBundle: {
      order: "pre",
      sequential: true,
      handler({ dir, file }, bundle) {
        output.writeOthers(this, bundle, dir ?? dirname(file ?? ""));
      },
    },
  };
  // Before Vite 8, a rebuild would reuse a stylesheet as it was, and not emit its fonts.
  Object.assign(fonts, {
    shouldTransformCachedModule: ({ id }: { id: string }) => withFonts.has(id) || undefined,
  });
  const hasFonts = (context: Context) => [...withFonts].some((id) => context.getModuleInfo(id));
  return [
    fonts,
    ...loaderPlugins(loader, { output, buildOf: ownBuild, hasFonts }),
    sitePlugin({ loader, site }, ownBuild, () => withFonts.size > 0),
    checkPlugin(output),
  ];
}
