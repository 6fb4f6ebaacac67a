// Adds the loader, `iftkit/auto`, to every page.
//
// A build gets a copy of its files as they are, outside the app's bundle. It then downloads beside
// the app and runs first, however the app is split into chunks.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Plugin, ResolvedConfig, Rollup } from "vite";
import { digest } from "./files.ts";
import type { Folder, Output } from "./output.ts";

const SPECIFIER = "iftkit/auto";
const STAND_IN = "\0iftkit-auto";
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
    applyToEnvironment: ({ config }) => config.consumer === "client",
    // The app's own import must give the same module, or the page would have two loaders.
    resolveId: (id) => (id === SPECIFIER ? besideUs(MAIN).replaceAll("\\", "/") : undefined),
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

/** The calls with which a compiled Astro component asks for the page's head. */
const ASTRO_HEAD = /(?<=\$\$(?:maybeR|r)enderHead\()\$\$result(?=\))/g;

/** Astro writes pages without Vite's HTML hooks. It puts each of `result.scripts` in the head, once. */
function addToAstroHead(code: string, url: string): string {
  const script = `{ props: { type: "module", src: "${url}" }, children: "" }`;
  return `${code.replace(ASTRO_HEAD, "withIftkit($&)")}
    function withIftkit(result) { result.scripts.add(${script}); return result; }`;
}

function hasHtmlEntry({ build }: Pick<ResolvedConfig, "build">): boolean {
  const { input = "index.html" } = build.rollupOptions;
  return (typeof input === "string" ? [input] : Object.values(input)).some((it) =>
    it.endsWith(".html"),
  );
}

function inBuild(isAdded: boolean, output: Output): Plugin[] {
  let loader: Folder | undefined;
  const emit = (context: Rollup.PluginContext) => output.add(context, (loader ??= readLoader()));
  let isAstro = false;
  /** Stands for the loader's URL in the client's build that is under way. */
  let url = "";

  const forClient: Plugin = {
    name: "iftkit:loader",
    apply: "build",
    enforce: "pre",
    // A library leaves the loader to the app that uses it.
    applyToEnvironment: ({ config }) => config.consumer === "client" && !config.build.lib,
    buildStart() {
      if (isAdded && !isAstro) url = emit(this);
    },
    resolveId: (id) => (id === SPECIFIER ? STAND_IN : undefined),
    load(id) {
      return id === STAND_IN ? { code: standIn(emit(this)), moduleSideEffects: true } : undefined;
    },
    // Vite adds the app's script after this one, and scripts run in their order.
    transformIndexHtml: {
      order: "pre",
      handler() {
        const attrs = { type: "module", src: url, "vite-ignore": true };
        return url ? [{ tag: "script", attrs, injectTo: "head" }] : [];
      },
    },
    // Where a framework or a server writes the HTML, each of the app's entry points adds the script.
    renderChunk(code, { isEntry, facadeModuleId }) {
      const isScript = isEntry && !/\.(css|s[ac]ss|less|styl)($|\?)/.test(facadeModuleId ?? "");
      if (!url || !isScript || hasHtmlEntry(this.environment.config)) return undefined;
      const script = `Object.assign(document.createElement("script"), { type: "module", src: "${url}" })`;
      return {
        code: `${code}\n;if (typeof document !== "undefined") document.head.append(${script});\n`,
        map: null,
      };
    },
  };

  const forAstro: Plugin = {
    name: "iftkit:loader-astro",
    apply: "build",
    configResolved({ plugins }) {
      isAstro = plugins.some(({ name }) => name === "astro:build");
    },
    transform(code, id) {
      if (!isAdded || !id.endsWith(".astro") || code.search(ASTRO_HEAD) < 0) return undefined;
      return { code: addToAstroHead(code, emit(this)), map: null };
    },
  };
  return [forClient, forAstro];
}

export function loaderPlugins(isAdded: boolean, output: Output): Plugin[] {
  return [inDevelopment(isAdded), ...inBuild(isAdded, output)];
}
