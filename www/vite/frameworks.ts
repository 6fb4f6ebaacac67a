// Adds the loader to the head of each page, in frameworks that write their HTML without Vite.
//
// Such a page may have no script of its own that could add it. None of them has a hook for a Vite
// plugin here, so we edit the code that writes the head, as it goes into the server's build.

import type { ResolvedConfig } from "vite";

/** The loader's script, once it is in the build. */
export interface Script {
  /** What Vite turns into its URL, within double quotes. */
  url: string;
  /** Its path in the output. */
  path: string;
}

export interface Framework {
  name: string;
  /** How the names of its Vite plugins begin. */
  plugin: string;
  /** The new code of a module, or undefined if that does not write the head. */
  addToHead?: (code: string, id: string, emit: () => Script) => string | undefined;
}

/** The calls with which a compiled Astro component asks for the page's head. */
const ASTRO_HEAD = /(?<=\$\$(?:maybeR|r)enderHead\()\$\$result(?=\))/g;
/** What `%sveltekit.head%` in app.html has become. */
const SVELTEKIT_HEAD = /(?<=app: \(\{ head, body, assets\b.*" \+ head)(?= \+ ")/;
const NUXT_SERVER = /(?<=function createNuxtAppServer\(ssrContext\) \{)/;

export const ASTRO: Framework = {
  name: "Astro",
  plugin: "astro:build",
  // It puts each of `result.scripts` in the head, once.
  addToHead(code, id, emit) {
    if (!id.endsWith(".astro") || code.search(ASTRO_HEAD) < 0) return undefined;
    const script = `{ props: { type: "module", src: "${emit().url}" }, children: "" }`;
    return `${code.replace(ASTRO_HEAD, "withIftkit($&)")}
      function withIftkit(result) { result.scripts.add(${script}); return result; }`;
  },
};

export const SVELTEKIT: Framework = {
  name: "SvelteKit",
  plugin: "vite-plugin-sveltekit",
  addToHead(code, id, emit) {
    if (!/\/generated\/.*(server|internal)\.js$/.test(id) || !SVELTEKIT_HEAD.test(code)) return;
    const end = JSON.stringify(`/${encodeURI(emit().path)}"></script>`);
    return code.replace(SVELTEKIT_HEAD, () => ` + '<script type="module" src="' + assets + ${end}`);
  },
};

const NUXT: Framework = {
  name: "Nuxt",
  plugin: "nuxt:",
  addToHead(code, id, emit) {
    if (!/\/app\/entry\.js$/.test(id) || !NUXT_SERVER.test(code)) return undefined;
    const script = `{ type: "module", src: "${emit().url}" }`;
    const push = `if (!ssrContext.islandContext) ssrContext.head.push({ script: [${script}] });`;
    return code.replace(NUXT_SERVER, () => push);
  },
};

/** It shows its configuration to plugins, so vitepress.ts needs to edit no code. */
export const VITEPRESS: Framework = { name: "VitePress", plugin: "vitepress" };

export function frameworkOf({ plugins }: ResolvedConfig): Framework | undefined {
  const isUsed = ({ plugin }: Framework) => plugins.some(({ name }) => name.startsWith(plugin));
  return [ASTRO, SVELTEKIT, NUXT, VITEPRESS].find(isUsed);
}
