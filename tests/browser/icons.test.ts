// Icons that load by name look as they do in the whole font, and as nothing until they have loaded.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertSamePixels, useBrowser, part } from "./site.ts";
import { assertTwins, documentOf, link, open } from "./twins.ts";

const holder = useBrowser();

const page = (body, css = "") =>
  `${link("Icons")}<style>p { font: 40px Icons, serif; ${css} }</style>${body}`;
const patches = ({ requests }) => requests.filter((path) => /\.ift/.test(path));
/** The encoding has a patch for each icon. */
const loads = (count) => (tab) => assert.equal(patches(tab).length, count);

const CASES = {
  "names load just their icons": { html: page("<p>home menu"), check: loads(2) },
  "a name changes to one with the same letters": {
    html: page("<p id=a>add_notes"),
    change: `a.textContent = "note_add"`,
    check: loads(2),
  },
  "icons are filled later": {
    html: page("<p id=a>home note_add"),
    change: `a.style.fontVariationSettings = "'FILL' 1"`,
  },
  "every axis is set": {
    html: page("<p>home", "font-variation-settings: 'FILL' .5, 'wght' 150, 'GRAD' 200, 'opsz' 20"),
  },
  "a name is in several text nodes": {
    html: page("<p>note<!-- -->_<!-- -->add</p><p id=a>add_<!-- -->home"),
    change: `a.lastChild.data = "notes"`,
  },
  "names are in capitals, in generated content and run together": {
    html: page(`<style>p::after { content: "note_add" }</style><p>HOMEmenu `),
  },
  "the icon font is not the first in its list": {
    html: page(
      `<style>@font-face { font-family: Digits; src: url(/whole/Mono); unicode-range: U+30-39 }</style>
       <p style="font-family: Digits, Icons">12 home`,
    ),
    check: loads(1),
  },
  "a canvas names an icon": {
    html: `${link("Icons")}<canvas id=a></canvas>`,
    change: `await document.fonts.load("40px Icons", "home")`,
    after: `const pen = a.getContext("2d"); pen.font = "40px Icons"; pen.fillText("home", 0, 50)`,
  },
  "a later page has other names of the same letters": {
    html: page("<p>add_notes"),
    files: {
      "/next.html": documentOf(page("<p>note_add")),
    },
    async change(tab) {
      const stored = `while (!(await caches.keys()).length) await new Promise(requestAnimationFrame)`;
      if (!tab.isWhole) await tab.run(stored);
      await tab.page.goto(`${await tab.run("return location.origin")}/next.html`);
    },
  },
  "the script for names is broken": {
    html: page("<p>home menu"),
    files: { [part("icon-names.js")]: "not JavaScript" },
    check: (tab) => assert.ok(patches(tab).length > 2),
  },
};

for (const [name, twins] of Object.entries(CASES)) test(name, () => assertTwins(holder, twins));

for (const [way, icon] of [
  ["name", "note_add"],
  ["code point", "\ue5d2"],
]) {
  test(`an icon that is loading by ${way} shows as nothing, and takes its room`, async () => {
    const tab = await open(holder, page("<p>home<span id=a></span>home"));
    await tab.run(`
      window.fetch = () => new Promise(() => {});
      a.textContent = "${icon}";
      await new Promise((resolve) => setTimeout(resolve, 300));`);
    const loading = await tab.page.screenshot();
    const gap = `<p>home<span style="visibility: hidden">${icon}</span>home`;
    const whole = await open(holder, page(gap), { isWhole: true });
    assertSamePixels(loading, await whole.page.screenshot());
  });
}

test("a page with no icon font does not load the script for names", async () => {
  const tab = await open(holder, `${link("Fine")}<p style="font-family: Fine">home menu`);
  assert.ok(patches(tab).length > 0 && !tab.requests.includes(part("icon-names.js")));
});
