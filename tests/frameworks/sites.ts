// What each framework's site has beside the files of its recipe in docs/recipes.md.
//
// Each of `builds` is a command, and then either the folder to serve or a script that serves.
// `/plain` is a page with no client script.

export const TEXT = "吾輩は猫である。名前はまだ無い。薔薇";
const LINE = `<p style='font: 32px "Noto Sans JP", serif'>${TEXT}</p>`;
const JSX_LINE = `<p style={{ font: '32px "Noto Sans JP", serif' }}>${TEXT}</p>`;
const META = `<meta charset="utf-8">`;

const ASTRO_PAGE = `---\nimport "../../fonts.css";\n---\n<html lang="ja"><head>${META}</head><body>${LINE}`;
const astro = (version) => ({
  recipe: "Astro",
  packages: [`astro@${version}`],
  files: {
    "src/pages/index.astro": `${ASTRO_PAGE}<script>console.log(1)</script></body></html>`,
    "src/pages/plain.astro": `${ASTRO_PAGE}</body></html>`,
  },
  builds: [{ command: "npx astro build", folder: "dist" }],
});

const next = {
  recipe: "Next.js",
  packages: ["next", "react", "react-dom"],
  files: {
    "next.config.js": `export default { output: "export" };`,
    "app/page.jsx": `export default () => ${JSX_LINE};`,
  },
  builds: [{ command: "npx next build", folder: "out" }],
  pages: ["/"],
};

export const SITES = {
  Astro: astro("latest"),
  "Astro 6": astro(6),
  "Astro 5": astro(5),
  "Astro on a server": {
    ...astro("latest"),
    packages: ["astro", "@astrojs/node"],
    files: {
      ...astro("latest").files,
      "server.config.js": `import node from "@astrojs/node"; import config from "./astro.config.js";
        export default { ...config, output: "server", adapter: node({ mode: "standalone" }) };`,
    },
    builds: [
      { command: "npx astro build --config server.config.js", server: "dist/server/entry.mjs" },
    ],
  },
  SvelteKit: {
    packages: [
      "@sveltejs/kit",
      "@sveltejs/adapter-static",
      "@sveltejs/vite-plugin-svelte",
      "svelte",
      "vite",
    ],
    files: {
      "src/app.html": `<!doctype html><html lang="ja"><head>${META}%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>`,
      "src/routes/+layout.js": "export const prerender = true;",
      "src/routes/+layout.svelte": `<script>import "../../fonts.css"; let { children } = $props();</script>{@render children()}`,
      "src/routes/+page.svelte": LINE,
      "src/routes/plain/+page.js": "export const csr = false;",
      "src/routes/plain/+page.svelte": LINE,
    },
    builds: [{ command: "npx vite build", folder: "build" }],
  },
  Nuxt: {
    packages: ["nuxt"],
    files: {
      ".nuxtrc": "routeRules./plain.noScripts=true",
      "app/pages/index.vue": `<template>${LINE}</template>`,
      "app/pages/plain.vue": `<template>${LINE}</template>`,
    },
    builds: [{ command: "npx nuxt build", server: ".output/server/index.mjs" }],
  },
  VitePress: {
    packages: ["vitepress"],
    files: {
      ".vitepress/theme/index.js": `import "../../fonts.css"; export { default } from "vitepress/theme-without-fonts";`,
      "index.md": `---\nlayout: false\n---\n${LINE}`,
    },
    builds: [
      { command: "npx vitepress build", folder: ".vitepress/dist" },
      // No page of this has a script.
      { command: "npx vitepress build --mpa --outDir mpa", folder: "mpa" },
    ],
    pages: ["/"],
  },
  "Next.js": next,
  "Next.js with an import": {
    ...next,
    files: {
      ...next.files,
      "app/layout.jsx": `export default ({ children }) => <html lang="ja">
        <head><link rel="stylesheet" href="/fonts/NotoSansJP.css" /></head><body>{children}</body></html>;`,
      "app/page.jsx": `"use client"; import { ready } from "iftkit/auto";
        globalThis.bundledReady = ready; export default () => ${JSX_LINE};`,
    },
    builds: [...next.builds, { command: "npx next build --webpack", folder: "out" }],
    isBundled: true,
  },
  Hugo: {
    program: "hugo",
    packages: [],
    files: {
      "hugo.toml": `disableKinds = ["taxonomy", "term"]`,
      "layouts/home.html": `<!doctype html><html lang="ja">${META}{{ partial "fonts.html" . }}${LINE}`,
    },
    builds: [{ command: "hugo", folder: "public" }],
    pages: ["/"],
  },
};
