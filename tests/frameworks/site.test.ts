// The static output of Hugo, Astro and Next.js has the whole fonts' pixels after `iftkit site`, with
// scripts and without. Astro's gets that step from the plugin. `npm run test:frameworks` runs this.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pack } from "../../scripts/lib/consumer.ts";
import { NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { MATERIAL_ICONS } from "../../scripts/lib/icon-fonts.ts";
import { needs } from "../../scripts/lib/needs.ts";
import { withNewNode } from "../../scripts/lib/new-node.ts";
import * as pages from "../browser/built-site-pages.ts";
import {
  assertLooksWhole,
  folderOf,
  isOfLoader,
  scratch,
  serveTwins,
  twinsOf,
} from "../browser/built-site.ts";
import { useBrowser } from "../browser/site.ts";
import { shell } from "../workspace.ts";

const chromium = useBrowser("chromium", { hinting: true });
const env = { ...withNewNode(), npm_config_offline: "false", NEXT_TELEMETRY_DISABLED: "1" };
const options = (more) => needs({ shared: "reference", ...more });

const style = (folder) => `${pages.marked("JP", `${folder}jp.ttf`)}
  ${pages.marked("SC", `${folder}sc.ttf`, "font-weight: 100 900")}
  ${pages.marked("Amiri", `${folder}amiri.ttf`)} ${pages.marked("Icons", `${folder}icons.woff2`)}
  body { font: 16px JP, monospace; font-kerning: normal } p { margin: 0 } a { color: blue }
  :lang(zh) { font-family: SC, monospace } :lang(ar) { font-family: Amiri, monospace }
  i { font: 24px Icons } a::after { content: "arrow_forward"; font-family: Icons }`;

const fonts = (folder) => ({
  [`${folder}/jp.ttf`]: { from: NOTO_SANS_JP },
  [`${folder}/sc.ttf`]: pages.variableChinese(),
  [`${folder}/amiri.ttf`]: { from: pages.AMIRI },
  [`${folder}/icons.woff2`]: { from: MATERIAL_ICONS },
});

/** It is both HTML and JSX. */
const body = (index) => `<p><i>${["home", "shopping_cart"][index]}</i></p>
  <p lang="zh"><b>${pages.CHINESE[index].slice(0, 10)}</b>${pages.CHINESE[index + 2].slice(0, 30)}</p>
  <p lang="ar" dir="rtl">${pages.ARABIC[index + 1].slice(0, 100)}</p>
  <p>${pages.KERNED_KANA}${pages.JAPANESE[index + 1].slice(0, 60)}</p>`;

async function judge(twins) {
  const { page } = chromium;
  for (const hasScripts of [false, true]) {
    await page.setJavaScriptEnabled(hasScripts);
    for (const path of ["/", "/next/"]) {
      const requests = await assertLooksWhole(chromium, twins, path);
      assert.deepEqual(requests.filter(isOfLoader), [], path);
    }
  }
  await assertLooksWhole(chromium, twins, "/", async () => {
    await page.click("a");
    await page.waitForFunction(`document.querySelector("i")?.textContent === "shopping_cart"`);
    await page.evaluate(
      `document.querySelector("p:last-of-type").prepend("${pages.LATER_JAPANESE}")`,
    );
  });
}

test(
  "Hugo, minified, with a stylesheet that has a hash and an integrity",
  options({ program: "hugo" }),
  async () => {
    const layout = (index) => `<!doctype html><html lang="ja"><head><meta charset="utf-8">
    {{ with resources.Get "style.css" | minify | fingerprint }}
    <link rel="stylesheet" href="{{ .RelPermalink }}" integrity="{{ .Data.Integrity }}">{{ end }}
    </head><body><a href="/next/">次</a>${body(index)}</body></html>`;
    const root = folderOf({
      ...fonts("static"),
      "assets/style.css": style("/"),
      "hugo.toml": `disableKinds = ["taxonomy", "term"]`,
      "content/next.md": "",
      "layouts/home.html": layout(0),
      "layouts/page.html": layout(1),
    });
    shell(root, "hugo --minify", env);
    await judge(await twinsOf(chromium, join(root, "public")));
  },
);

test("Astro, with the plugin and its client-side router", options(), async () => {
  const page = (
    index,
  ) => `---\nimport { ClientRouter } from "astro:transitions"; import "../style.css";\n---
    <html lang="ja" transition:animate="none"><head><meta charset="utf-8"><ClientRouter /></head>
    <body><a href="/next/">次</a>${body(index)}</body></html>`;
  const root = folderOf({
    ...fonts("src"),
    "package.json": `{ "private": true, "type": "module" }`,
    "astro.config.js": `import iftkit from "iftkit/vite"; export default { vite: { plugins: [iftkit()] } };`,
    "whole.config.js": `const transform = (code, id) => id.endsWith(".css") ? code.replaceAll(" tech(incremental)", "") : null;
      export default { outDir: "whole", vite: { plugins: [{ name: "whole", enforce: "pre", transform }] } };`,
    "src/style.css": style("./"),
    "src/pages/index.astro": page(0),
    "src/pages/next.astro": page(1),
  });
  shell(
    root,
    `npm install --ignore-scripts --no-audit "${pack(scratch, "--ignore-scripts").path}" astro`,
    env,
  );
  shell(root, "npx astro build && npx astro build --config whole.config.js", env);
  await judge(await serveTwins(chromium, join(root, "dist"), join(root, "whole")));
});

test("Next.js, which hydrates and routes", options(), async () => {
  const page = (index) => `import Link from "next/link";
    export default () => <main><Link href="/next/">次</Link>${body(index)}</main>;`;
  const root = folderOf({
    ...fonts("app"),
    "package.json": `{ "private": true, "type": "module" }`,
    "next.config.js": `export default { output: "export", trailingSlash: true };`,
    "app/style.css": style("./"),
    "app/layout.jsx": `import "./style.css";
      export default ({ children }) => <html lang="ja"><body>{children}</body></html>;`,
    "app/page.jsx": page(0),
    "app/next/page.jsx": page(1),
  });
  shell(
    root,
    "npm install --ignore-scripts --no-audit next react react-dom && npx next build",
    env,
  );
  await judge(await twinsOf(chromium, join(root, "out")));
});
