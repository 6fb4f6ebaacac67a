// Every kind of text that auto.js has to find looks as it does in the whole font.

import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { FONTS, Site, useBrowser } from "./site.ts";

const styled = (style, text) => `<p style='${style}'>${text}</p>`;
const script = (source) => (site) => site.run(source);

/** Each case is a page, and perhaps something that happens to it once it has loaded. */
const CASES = {
  "text that is there at the start": ["<p>Waffle <b></b>office, Ωμέγα, Жук</p>"],
  "text that is added or edited": [
    "<p id=a>one</p><p id=b>one</p>",
    script(`a.insertAdjacentHTML("afterend", "<div><span>Quiz</span></div>");
      a.append("ẞ"); b.firstChild.data = "Щит"`),
  ],
  "a ligature of an old letter and a new one": ["<p id=a>f</p>", script(`a.append("ft ff")`)],
  "text that is restyled into the font": [
    `<style>.on p, .on + p { font-family: var(--font) } div, div + p { font-family: serif }</style>
     <div id=a><p>child</p></div><p>next</p>`,
    script(`a.className = "on"`),
  ],
  "text that CSS alone reveals": [
    `<style>#b { display: none } :has(:checked) #b { display: inline }</style>
     <input type=checkbox id=a>${"<i></i>".repeat(100)}<span id=b>Menu</span>`,
    script("a.checked = true"),
  ],
  "text that hovering changes": [
    `<style>#a:hover::after { content: " Tip" }</style><p><br><span id=a>here</span>`,
    (site) => site.page.hover("#a"),
  ],
  "typed text and placeholders": [
    `<input id=a><input placeholder=Name><textarea id=b rows=1></textarea>`,
    async (site) => {
      await site.page.type("#a", "quiz");
      await site.page.type("#b", "Ёж");
    },
  ],
  "a value that a script sets": [`<input id=a value=x>`, script(`a.value = "Scripted"`)],
  "selects, buttons and broken images": [
    `<select><option>Pick</select><input type=submit><img alt="Ëñ" src=/missing.png>`,
  ],
  "::before and ::after": [
    `<style>p::before { content: "\\201c" attr(title) } p::after { content: "\\"€" counter(n, upper-roman) }
     p { counter-reset: n 14 }</style><p title=Why>x</p>`,
  ],
  "::first-letter and ::first-line": [
    `<style>p { font-family: serif } #a::first-letter, #b::first-line { font-family: var(--font) }
     </style><p id=a>“Drop cap</p><p id=b><span>Lead</span><br>rest</p>`,
  ],
  quotes: [`<q>a <q>b</q></q> <q lang=fr>c</q> <q style='quotes: "†" "‡"'>d</q>`],
  "list markers": [
    `<style>@counter-style signs { system: cyclic; symbols: "§" "¶"; suffix: ") " }
     #a::marker { content: "→" } ol { padding-left: 80px }</style>
     <ol start=7><li>x<li style="list-style: lower-greek">x<li style="list-style: signs">x
     <li style='list-style: "№"'>x<li id=a>x<li style="list-style: upper-alpha">x</ol>`,
  ],
  "text-transform": [
    styled("text-transform: uppercase", "straße <span lang=tr>i</span> <span lang=el>ά</span>") +
      styled("text-transform: lowercase", "ЖУК") +
      styled("text-transform: capitalize", "win ǆep"),
  ],
  "hyphens and ellipses": [
    styled("width: 3em", "under&shy;stand") +
      styled("width: 3em; overflow: hidden; text-overflow: ellipsis", "<span>overlong</span>"),
  ],
  "open shadow roots": [
    `<div><template shadowrootmode=open><p>Declared</p><slot style="font-family: var(--font)"></slot>
     </template></div><div id=a style="font-family: serif">slot</div><div id=b></div>`,
    async (site) => {
      await site.run(`a.attachShadow({ mode: "open" }).innerHTML =
        '<slot style="font-family: var(--font)"></slot>'; b.attachShadow({ mode: "open" })`);
      await site.ready();
      await site.run(`b.shadowRoot.append("Жук")`);
    },
  ],
  "astral characters": ["<p>a\u{1f16a}\u{1f16b}</p>"],
  "characters that the shaper composes or mirrors": [
    `<p>${"Việt ở".normalize("NFD")}</p><p><bdo dir=rtl>(x</bdo></p>`,
  ],
  "font-variant": [
    styled("font-variant-caps: small-caps", "Small") +
      styled("font-variant-caps: all-petite-caps", "Petite") +
      styled("font-variant-numeric: oldstyle-nums slashed-zero", "1789 0") +
      styled("font-variant-position: super", "n2"),
  ],
  "font-feature-settings that come later": [
    "<p id=a>agIl</p>",
    script(`a.style.fontFeatureSettings = '"ss01", "ss02" 1, "ss03" on, "smcp" 0'`),
  ],
  "weight and font-variation-settings": [
    `<b>Bold</b> <i>slant</i><p id=a>light</p>${styled('font-variation-settings: "wght" 850', "set")}`,
    script(`a.style.fontWeight = 250`),
  ],
  "a font that comes after others in the list": [
    styled("font-family: Missing, var(--font), monospace", "Second"),
  ],
};

const chromium = useBrowser();

for (const [name, encoding] of Object.entries(FONTS)) {
  describe(`in a ${name} font`, () => {
    let site;
    before(async () => (site = await Site.open(chromium, encoding())));

    for (const [title, [body, change]] of Object.entries(CASES)) {
      test(title, async () => {
        await site.visit(body);
        if (change) {
          await change(site);
          await site.ready();
        }
        await site.assertLooksWhole();
        assert.deepEqual(await site.run("return errors"), []);
      });
    }

    test("text that an input method is composing", { skip: !!process.env.BROWSER }, async () => {
      await site.visit("<input id=a>");
      await site.page.focus("#a");
      const session = await site.page.createCDPSession();
      await session.send("Input.imeSetComposition", {
        text: "ьы",
        selectionStart: 2,
        selectionEnd: 2,
      });
      await site.ready();
      await site.assertLooksWhole();
    });
  });
}
