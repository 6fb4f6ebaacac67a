// Sites that are built with Emotion and with Turbo look as with whole fonts, and never flash.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { build } from "esbuild";
import { root } from "../../scripts/lib/paths.ts";
import { BROWSERS, useBrowser } from "./site.ts";
import { assertTwins, documentOf, link, rule } from "./twins.ts";

async function bundle(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    minify: true,
    write: false,
    define: { "process.env.NODE_ENV": '"production"' },
  });
  return outputFiles[0].text;
}

/** In production Emotion adds every rule with insertRule, @font-face too. */
const EMOTION = await bundle(`
  import { Global, jsx } from "@emotion/react";
  import { createElement, useState } from "react";
  import { createRoot } from "react-dom/client";

  function App() {
    const [isDark, setDark] = useState(false);
    window.darken = () => setDark(true);
    return createElement("main", null,
      jsx(Global, { styles: ${JSON.stringify(rule("F", "Fine"))} }),
      jsx(Global, { styles: { h1: { font: "1em Usual", fontWeight: isDark ? 900 : 400 } } }),
      jsx("h1", null, "Waffle Жук"),
      jsx("p", { css: { fontFamily: "F", fontVariant: isDark ? "small-caps" : "normal" } }, "Quiz"));
  }
  createRoot(document.getElementById("app")).render(createElement(App));`);

const TURBO = await bundle(`import "@hotwired/turbo"`);
const COMMON = "Waffle 葛飾区の薔薇";
const turboPage = (query, text) => `<script src=/turbo.js defer></script>
  <link rel=stylesheet href="/JP/font.css${query}" data-turbo-track=dynamic>
  <body style="font-family: JP, serif"><span id=common>${COMMON}</span><p>${text} <a id=next href=/next.html>次</a>`;

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);

    test("a React app that Emotion styles", () =>
      assertTwins(holder, {
        html: `${link("Usual")}<!-- /Fine/ --><div id=app></div><script type=module src=/app.js></script>`,
        files: { "/app.js": EMOTION },
        change: "darken(); await new Promise((done) => setTimeout(done, 100))",
        async check(tab) {
          const texts = `[...document.querySelectorAll("style[data-emotion]")].map((it) => it.textContent)`;
          assert.deepEqual([...new Set(await tab.run(`return ${texts}`))], [""]);
        },
      }));

    test("a site that navigates with Turbo, to a page with another link to the font", () =>
      assertTwins(holder, {
        html: turboPage("", "最初"),
        files: { "/turbo.js": TURBO, "/next.html": documentOf(turboPage("?next", "憂鬱な麒麟")) },
        change: `
          const width = () => document.getElementById("common").getBoundingClientRect().width;
          const first = width();
          window.flashes = 0;
          requestAnimationFrame(function frame() {
            flashes += width() !== first;
            requestAnimationFrame(frame);
          });
          await new Promise((done) => {
            addEventListener("turbo:load", done);
            next.click();
          })`,
        async check(tab) {
          assert.deepEqual(await tab.run("return [location.pathname, flashes]"), ["/next.html", 0]);
          const patches = tab.requests.filter((url) => url.includes(".ift"));
          assert.equal(new Set(patches).size, patches.length);
        },
      }));
  });
}
