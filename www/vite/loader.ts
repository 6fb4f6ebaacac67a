// Adds the loader, `iftkit/auto`, to every page.
//
// A build gets a copy of its files as they are, outside the app's bundle. It then downloads beside
// the app and runs first, however the app is split into chunks.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Plugin, ResolvedConfig } from "vite";
import type { BuildOf, Context } from "./build.ts";
import { digest } from "./files.ts";
import { ASTRO, type Framework, frameworkOf, type Script, VITEPRESS } from "./frameworks.ts";
import type { Options } from "./options.ts";
import type { Folder, Output } from "./output.ts";
import { hookVitePress } from "./vitepress.ts";

const SPECIFIER = "iftkit/auto";
const STAND_IN = "\0iftkit-auto";
const URL_SPECIFIER = `${SPECIFIER}?url`;
const URL_MODULE = "\0iftkit-auto-url";
const MAIN = "auto.js";

const besideUs = (path: string) => fileURLToPath(new URL(path, import.meta.url));

function readLoader(): Folder {
  const read = (path: string) => ({ path, bytes: readFileSync(besideUs(path)) });
  const paths = JSON.parse(readFileSync(besideUs("loader.json"), "utf8")) as string[];
  const [main, others] = [read(MAIN), paths.filter((path) => path !== MAIN).map(read)];
  return { name: "iftkit", digest: digest([main, ...others]), main, others };
}

/** Every page of a dev server loads Vite's client, whichever framework writes its HTML. */
function inDevelopment(isAdded: boolean): Plugin {
  return {
    name: "iftkit:loader-dev",
    apply: "serve",
    enforce: "pre",
    // The app's own import must give the same module, or the page would have two loaders.
    resolveId(id, _, { ssr }) {
      if (id !== URL_SPECIFIER && (id !== SPECIFIER || ssr)) return undefined;
      return besideUs(MAIN).replaceAll("\\", "/") + id.slice(SPECIFIER.length);
    },
    transform(code, id) {
      if (!isAdded || !/\/dist\/client\/client\.mjs($|\?)/.test(id)) return undefined;
      return { code: `${code}\nimport "${SPECIFIER}";\n`, map: null };
    },
  };
}

/** An import by the app gets a module that calls the page's one loader. */
function standIn(url: string): string {
  return `
    const url = "${url}";
    const loader = typeof document === "undefined" ? undefined : import(/* @vite-ignore */ url);
    export const ready = async () => (await loader)?.ready();
    export const refresh = async () => (await loader)?.refresh();`;
}

const tagFor = (url: string) => `<script type="module" src="${url}"></script>`;

/** The app's script in a page that Vite has built. Scripts run in their order, so ours goes first. */
const APP_SCRIPT = /<script (async )?type="module" crossorigin src=/;

function inHtml(script: () => Script | undefined): Plugin {
  const plugin: Plugin = {
    name: "iftkit:loader-html",
    apply: "build",
    config: {
      order: "post",
      handler({ define = {} }) {
        // SvelteKit never calls the hook, and warns of each plugin that has it.
        if ("__SVELTEKIT_APP_DIR__" in define) delete plugin.transformIndexHtml;
      },
    },
    transformIndexHtml(html) {
      const src = script()?.url;
      if (!src) return undefined;
      if (APP_SCRIPT.test(html)) return html.replace(APP_SCRIPT, (app) => tagFor(src) + app);
      return [{ tag: "script", attrs: { type: "module", src }, injectTo: "head" }];
    },
  };
  return plugin;
}

type EntryKind = "page" | "stylesheet" | "script";

function kindOf(entry: string): EntryKind {
  if (/\.html($|\?)/.test(entry)) return "page";
  return /\.(css|s[ac]ss|less|styl)($|\?)/.test(entry) ? "stylesheet" : "script";
}

/** Where a server writes the HTML, its templates do best to have the loader's tag. */
function advise({ base, logger }: ResolvedConfig, entries: Set<EntryKind>, { path }: Script): void {
  const advice = `Put ${tagFor(base + path)} in the head of your templates, and set the option loader to "manual". That URL changes with iftkit: take it from "${SPECIFIER}" in Vite's manifest, or import "${URL_SPECIFIER}".`;
  if (entries.has("stylesheet")) {
    logger.warn(
      `iftkit: a page that has the stylesheet but none of the entry scripts gets no loader, and shows its rarer characters in another font. ${advice}`,
    );
  } else if (!entries.has("page")) {
    logger.info(`iftkit: only pages with one of the entry scripts get the loader. ${advice}`);
  }
}

/** What the loader's plugins need of the one for fonts. */
export interface Shared {
  output: Output;
  buildOf: BuildOf;
  /** Whether a build has a stylesheet with an incremental font. */
  hasFonts: (context: Context) => boolean;
}

function inBuild(mode: Options["loader"], { output, buildOf, hasFonts }: Shared): Plugin[] {
  const isAdded = mode === true;
  let framework: Framework | undefined;
  let loader: Folder | undefined;
  /** The loader in the client's build that is under way, if pages are to get it from there. */
  let script: Script | undefined;
  const entries = new Set<EntryKind>();
  let isInHead = false;

  function emit(context: Context): Script {
    loader ??= { ...readLoader(), manifestKey: framework ? undefined : SPECIFIER };
    return output.add(context, loader);
  }
  // A library leaves the loader to the app that uses it.
  const isForPages = (context: Context) =>
    buildOf(context).isClient && !buildOf(context).options.lib;

  const forClient: Plugin = {
    name: "iftkit:loader",
    apply: "build",
    enforce: "pre",
    configResolved(config) {
      framework = frameworkOf(config);
    },
    buildStart() {
      const { config, emitsAssets } = buildOf(this);
      if (framework === VITEPRESS && emitsAssets) {
        hookVitePress(config, output, isAdded ? emit(this).path : undefined);
      } else if (mode && framework !== ASTRO && isForPages(this)) {
        const emitted = emit(this);
        if (isAdded) script = emitted;
      }
    },
    resolveId(id) {
      if (id === URL_SPECIFIER) return URL_MODULE;
      return id === SPECIFIER && isForPages(this) ? STAND_IN : undefined;
    },
    load(id) {
      if (id === URL_MODULE) return `export default "${emit(this).url}";`;
      if (id === STAND_IN) return { code: standIn(emit(this).url), moduleSideEffects: true };
      return undefined;
    },
    // Where a framework or a server writes the HTML, each of the app's entry points adds the script.
    renderChunk(code, { isEntry, facadeModuleId }) {
      if (!script || !isEntry || !isForPages(this)) return undefined;
      const kind = kindOf(facadeModuleId ?? "");
      entries.add(kind);
      if (kind !== "script") return undefined;
      const element = `Object.assign(document.createElement("script"), { type: "module", src: "${script.url}" })`;
      return {
        code: `${code}\n;if (typeof document !== "undefined") document.head.append(${element});\n`,
        map: null,
      };
    },
    generateBundle() {
      if (script && !framework && hasFonts(this) && isForPages(this)) {
        advise(buildOf(this).config, entries, script);
      }
    },
  };

  const forServer: Plugin = {
    name: "iftkit:loader-server",
    apply: "build",
    transform(code, id) {
      if (!isAdded || buildOf(this).isClient) return undefined;
      const edited = framework?.addToHead?.(code, id, () => emit(this));
      isInHead ||= !!edited;
      return edited ? { code: edited, map: null } : undefined;
    },
    generateBundle() {
      const { isClient, config } = buildOf(this);
      if (!isAdded || isClient || isInHead || !framework?.addToHead || !hasFonts(this)) return;
      config.logger.warnOnce(
        `iftkit: the loader could not be added to the head that this ${framework.name} writes, so a page may get none. Import "${URL_SPECIFIER}" in your layout, give that URL to a <script type="module">, and set the option loader to "manual".`,
      );
    },
  };
  return [forClient, inHtml(() => script), forServer];
}

export function loaderPlugins(mode: Options["loader"], shared: Shared): Plugin[] {
  return [inDevelopment(mode !== false), ...inBuild(mode, shared)];
}
