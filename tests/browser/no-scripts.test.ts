// Without scripts no patch is loaded, so an icon font's stylesheet offers the whole font.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { build } from "vite";
import { encode } from "../../scripts/lib/fonts.ts";
import { smallSymbols } from "../../scripts/lib/icon-fonts.ts";
import { serve } from "../../scripts/lib/server.ts";
import { useWorkspace } from "../workspace.ts";
import { assertSamePixels, useBrowser } from "./site.ts";

const workspace = useWorkspace();
const chromium = useBrowser();
const encoding = encode(smallSymbols(), "--min-group-size=1", "--request-cost=0");
const alias = encoding.stylesheet.replace(/css$/, "woff2");

const face = (src) => `@font-face { font-family: "${encoding.family}"; src: ${src} }`;
const STYLESHEETS = {
  whole: face("url(./icons.ttf); font-weight: 100 700"),
  command: `@import "./fonts/${encoding.stylesheet}";`,
  plugin: face("url(./icons.ttf) tech(incremental)"),
  encoded: face(`url(./fonts/${alias}) tech(incremental)`),
};

test("icons show without scripts, and with them the whole font is not loaded", async (t) => {
  const names = Object.keys(STYLESHEETS);
  const files = names.flatMap((name) => [
    [`${name}.css`, STYLESHEETS[name]],
    [
      `${name}.html`,
      `<!doctype html><head><link rel="stylesheet" href="/${name}.css"></head>
       <p style='font: 40px "${encoding.family}"'>home note_add &#xe5d2;`,
    ],
  ]);
  const root = workspace.site({
    ...Object.fromEntries(files),
    "icons.ttf": { copy: encoding.source },
    fonts: { copy: encoding.folder },
  });
  const input = names.map((name) => join(root, `${name}.html`));
  const plugins = [await workspace.plugin({ minGroupSize: 1, requestCost: 0 })];
  await build({ root, logLevel: "error", plugins, build: { rollupOptions: { input } } });
  const server = await serve({ "/": join(root, "dist") });
  t.after(() => server.close());

  const { page } = chromium;
  const shoot = async (path) => {
    await page.goto(server.url + path, { waitUntil: "networkidle0" });
    return page.screenshot();
  };
  const expected = await shoot("/whole.html");
  for (const name of names.slice(1)) await shoot(`/${name}.html`);
  assert.ok(!server.requests.some((path) => path.includes(".whole-")));

  await page.setJavaScriptEnabled(false);
  for (const name of names.slice(1)) assertSamePixels(await shoot(`/${name}.html`), expected);
});
