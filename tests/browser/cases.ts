// Pages that must look with incremental fonts as they do with whole ones. `only` names the browsers
// that have the feature, or in which a test can bring it about.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { assertSamePixels } from "./site.ts";
import { link, rule } from "./twins.ts";

const style = (...rules) => `<style>${rules.join("\n")}</style>`;
const inF = (text, more = "") => `<p id=a style="font-family: F, serif; ${more}">${text}</p>`;
const mono = (descriptors = "", query = "") =>
  `@font-face { font-family: F; src: url(/whole/Mono${query}); ${descriptors} }`;
const fetched = (tab, part) => tab.requests.filter((url) => url.includes(part));
const json = JSON.stringify;

/** Notes each width that `#a` has from now on, in any frame. */
const WATCH_WIDTH = `
  window.widths = [];
  (function frame() {
    const { width } = a.getBoundingClientRect();
    if (width !== widths.at(-1)) widths.push(width);
    requestAnimationFrame(frame);
  })();`;

/** A change to the stylesheets that must neither flash nor fetch a font's file again. */
function unnoticed(html, script) {
  return {
    html: `${html}<p style="font-family: F, JP, Usual, serif"><span id=a>Waffle Жук 葛飾区の薔薇</span> <b>Bold`,
    async change(tab) {
      tab.requests.length = 0;
      await tab.run(`${WATCH_WIDTH} ${script}; await new Promise((done) => setTimeout(done, 300))`);
    },
    async check(tab) {
      const widths = await tab.run("return widths");
      assert.deepEqual(widths, widths.slice(0, 1));
      assert.deepEqual(fetched(tab, ".ift"), []);
    },
  };
}

const BOLD = `${link("Usual")}<p style="font: 800 1em Usual">Waffle Жук`;

export const PLACE = {
  "a later ordinary rule wins in its range": {
    html: style(rule("F", "JP"), mono("unicode-range: U+20-7E")) + inF("iiiii 薔薇"),
  },
  "a later ordinary rule with no range wins where it has glyphs": {
    html: style(rule("F", "JP"), mono()) + inF("iiiii 薔薇"),
  },
  "a later rule in another stylesheet wins over the encoder's rules": {
    html: `${link("JP")}${style(mono("font-weight: 400").replace("F", "JP"))}
      <p style="font-family: JP">iiiii 日本の薔薇`,
  },
  "an earlier ordinary rule loses": {
    html: style(mono(), rule("F", "Fine")) + inF("Waffle ∑"),
  },
  "a later incremental rule wins, though it loads first": {
    html: style(rule("F", "JP", "", "?slow"), rule("F", "Fine")) + inF("Waffle 薔薇"),
  },
  // WebKit ranks faces as it makes them, and it makes those of rules only as it lays the page out.
  "a face that the page's script adds wins": {
    html: `${style(rule("F", "JP"))}${inF("iiiii 薔薇")}
      <script>document.body.offsetWidth; document.fonts.add(new FontFace("F", "url(/whole/Mono)"))</script>`,
  },
  "regular text does not load the family's ordinary bold": {
    html: style(rule("F", "JP", "", "?slow"), mono("font-weight: 700", "?unwanted")) + inF(""),
    change: `a.append("Waffle 薔薇")`,
    check: (tab) => assert.deepEqual(fetched(tab, "unwanted"), []),
    // WebKit tries a family's other weights for any character that the best one lacks.
    only: ["chromium", "firefox"],
  },
  // The rules share one link so that they apply at once. Chromium at times styles text before a
  // link has loaded, and would then fetch the only face that it knows, with whole fonts too.
  "nor does text that is there from the start, with the encoder's rules": {
    html: `<link rel=stylesheet href=/JP/family.css><p style="font-family: JP, serif">Waffle 薔薇`,
    files: {
      "/JP/family.css": `@import "font.css"; ${mono("font-weight: 700", "?unwanted").replace("F", "JP")}`,
    },
    check: (tab) => assert.deepEqual(fetched(tab, "unwanted"), []),
    only: ["chromium", "firefox"],
  },
  // The clock races, as on a busy machine, so that every slice of the loader's work is over at once.
  "nor with a rule written by hand, if the loader runs before the text's first layout": {
    html: `${style(rule("F", "JP"), mono("font-weight: 700", "?unwanted"))}${inF("")}
      <script>let time = 0; performance.now = () => (time += 10)</script>
      <script type=module>delete performance.now; a.append("Waffle 薔薇"); a.offsetWidth</script>`,
    check: (tab) => assert.deepEqual(fetched(tab, "unwanted"), []),
    only: ["chromium"],
  },
  "bold text takes the family's ordinary bold": {
    html: style(rule("F", "Fine"), mono("font-weight: 700")) + inF("Waffle <b>Quiz</b>"),
  },
  "font-display: optional keeps a slow font out": {
    html: style(rule("F", "Fine", "font-display: optional", "?slow")) + inF("Waffle quiz"),
    change: () => sleep(1300),
  },
  "font-display: fallback waits longer": {
    html: style(rule("F", "Fine", "font-display: fallback", "?slow")) + inF("Waffle quiz"),
  },
  "font-display: block hides the text while it loads": {
    html: `${style(rule("F", "Fine", "font-display: block", "?slow"))}Seen ${inF("")}`,
    async change(tab) {
      const empty = await tab.page.screenshot();
      await tab.run(`a.append("Waffle"); await new Promise((done) => setTimeout(done, 300))`);
      const isLoading = () => tab.run(`return document.fonts.status === "loading"`);
      const during = await tab.page.screenshot();
      if (await isLoading()) assertSamePixels(during, empty);
    },
    // WebKit's driver takes no screenshot while a font loads.
    only: ["chromium", "firefox"],
  },
  "metric overrides, features and variations of the rule": {
    html:
      style(
        rule(
          "F",
          "Variable",
          `size-adjust: 130%; descent-override: 80%; font-weight: 200 900;
        font-feature-settings: "smcp"; font-variation-settings: "wght" 800`,
        ),
      ) + inF("Waffle<br>quiz"),
  },
  "the next source loads where the font is missing": {
    html: style(mono().replace("src:", "src: url(/gone.woff2) tech(incremental),")) + inF(""),
    change: `a.append("Waffle quiz")`,
    // None where the browser turns to the whole font before the loader has run.
    errors: /^(.*gone.woff2: HTTP 404)?$/,
  },
  "the next source may be incremental too": {
    html:
      style(rule("F", "Fine").replace("src:", "src: url(/gone.woff2) tech(incremental),")) +
      inF("Waffle"),
    errors: /^.*gone.woff2: HTTP 404$/,
  },
  "a link is replaced by its copy": unnoticed(
    link("JP"),
    `const old = document.querySelector("link[rel=stylesheet]"); old.replaceWith(old.cloneNode())`,
  ),
  "a link is replaced by one that is slow to load": unnoticed(
    link("Usual"),
    `const old = document.querySelector("link[rel=stylesheet]");
     const slow = Object.assign(old.cloneNode(), { href: old.href + "?slow" });
     await new Promise((done) => old.replaceWith(Object.assign(slow, { onload: done })))`,
  ),
  // A link has its stylesheet a moment before its event says so. This draws that moment out.
  "a link is replaced by one whose load event is late": unnoticed(
    `${link("Usual")}<script>document.addEventListener("load", (it) => window.holdLoad?.(it), true)</script>`,
    `const old = document.querySelector("link[rel=stylesheet]");
     const next = Object.assign(old.cloneNode(), { href: old.href + "?next" });
     window.holdLoad = (event) => {
       if (!event.isTrusted) return;
       event.stopImmediatePropagation();
       setTimeout(() => next.dispatchEvent(new Event("load")), 300);
     };
     await new Promise((done) => old.replaceWith(Object.assign(next, { onload: done })))`,
  ),
  "a style element goes, and is back in the next frame": unnoticed(
    `<style id=s>${rule("F", "Fine")}</style>`,
    `const old = s; old.remove(); await new Promise(requestAnimationFrame); document.head.append(old)`,
  ),
  "an unrelated stylesheet comes, and bold text stays bold": {
    html: BOLD,
    change: `document.head.insertAdjacentHTML("afterbegin", "<style>@font-face { font-family: X; src: local(X) }</style>")`,
  },
  "an unrelated rule is inserted, and bold text stays bold": {
    html: BOLD,
    change: `document.styleSheets[0].insertRule("u { color: red }")`,
  },
  "an unrelated rule is edited, and bold text stays bold": {
    html: BOLD,
    change: `document.styleSheets[0].cssRules[0].style.margin = "8px"`,
  },
  "an earlier ordinary rule still loses after a stylesheet has gone": {
    html: `<style id=s>u { color: red }</style>${style(mono(), rule("F", "Fine"))}${inF("Waffle")}`,
    change: "s.remove()",
  },
  "text falls through to a plain rule whose font is slow": {
    html: `${style(
      `@font-face { font-family: F; src: url(/Usual/font.woff2?slow); font-weight: 200 900; unicode-range: U+41-7A }`,
      rule("F", "Usual", "font-weight: 200 900", "?slow"),
    )}<p id=a style="font: 900 1em Absent, F"></p>`,
    change: `a.append("Waffle")`,
  },
  "a stylesheet in its own charset": {
    html: `<link rel=stylesheet href=/latin.css><p style="font-family: Café, serif">Waffle`,
    files: {
      "/latin.css": Buffer.from(`@charset "iso-8859-1"; ${rule("Café", "Fine")}`, "latin1"),
    },
  },
};

const WEIGHTS = `${style(rule("F", "Variable", "font-weight: 200 900"))}`;
/** In this encoding bold weights wait for a patch. */
const USUAL = `${link("Usual")}<style id=s></style><div id=d><p id=a style="font-family: Usual">Waffle quiz</p></div>`;
const sheet = (css) => `const sheet = new CSSStyleSheet(); sheet.replaceSync(${json(css)});`;
/** Stops an animation at its boldest. No event tells of that, so the weight must be there already. */
const SEEK = `for (const it of document.getAnimations()) {
  it.playbackRate = 0;
  it.currentTime = 500_000;
}`;
const PULSE = "0%, 40% { font-weight: 400 } 50% { font-weight: 900 }";

const RESTYLED = {
  insertRule: { html: USUAL, change: `s.sheet.insertRule("p { font-weight: 800 }")` },
  "insertRule in a group": {
    html: USUAL + "<style id=g>@media screen {}</style>",
    change: `g.sheet.cssRules[0].insertRule('p::after { content: "Жук"; font-variant: small-caps }')`,
  },
  deleteRule: {
    html: `${USUAL}<style id=g>p { font-weight: 800 } p { font-weight: 400 }</style>`,
    change: "g.sheet.deleteRule(1)",
  },
  "a rule's declaration is assigned": {
    html: `${USUAL}<style id=g>p {}</style>`,
    change: "g.sheet.cssRules[0].style.fontWeight = 800",
  },
  "a link gets a class": {
    html: `${link("Usual")}<style>.on { font-weight: 800 }</style><a id=a href=/x style="font-family: Usual">Waffle</a>`,
    change: `a.className = "on"`,
  },
  "two stylesheets change places": {
    html: `${USUAL}<style id=g>p { font-weight: 800 }</style><style id=h>p { font-weight: 400 }</style>`,
    change: "h.after(g)",
  },
  "a stylesheet is enabled": {
    html: `${USUAL}<style id=g>p { font-weight: 800 }</style><script>g.sheet.disabled = true</script>`,
    change: "g.sheet.disabled = false",
  },
  "a constructed stylesheet is pushed": {
    html: USUAL,
    change: `${sheet("p { font-weight: 800 }")} document.adoptedStyleSheets.push(sheet)`,
  },
  "a shadow root's constructed stylesheet is replaced": {
    html: `${USUAL}<script>${sheet("")} a.attachShadow({ mode: "open" }).innerHTML = "<b>Shadow</b>";
      a.shadowRoot.adoptedStyleSheets = [sheet]; sheet.replaceSync("b { font-weight: 400 }")</script>`,
    change: `await sheet.replace("b { font-weight: 900 }")`,
  },
  "@font-face comes by insertRule": {
    html: `<style id=s></style>${inF("Waffle")}`,
    change: `s.sheet.insertRule(${json(rule("F", "Fine"))})`,
  },
  "@font-face comes in a constructed stylesheet": {
    html: inF("Waffle"),
    change: `${sheet("")} await sheet.replace(${json(rule("F", "Fine"))}); document.adoptedStyleSheets = [sheet]`,
  },
  "the encoder's rules were inserted before the loader ran": {
    html: `<p style="font-family: Usual">Waffle Жук</p><script>
      const request = new XMLHttpRequest(); request.open("GET", "/Usual/font.css", false); request.send();
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(request.responseText.replaceAll("font.woff2", "/Usual/font.woff2"));
      document.adoptedStyleSheets = [sheet]</script>`,
  },
  "dark mode": {
    html: USUAL + style("@media (prefers-color-scheme: dark) { p { font-weight: 900 } }"),
    change: ({ page }) =>
      page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]),
    reset: ({ page }) => page.emulateMediaFeatures([]),
    only: ["chromium"],
  },
  "a container query": {
    html:
      USUAL +
      style(
        "#d { container-type: inline-size } @container (width < 300px) { p { font-weight: 900 } }",
      ),
    async change(tab) {
      await sleep(300);
      await tab.run(`document.body.style.width = "200px"`);
      await sleep(500);
    },
  },
  "a selector that reaches across the page": {
    html: `<input type=checkbox id=c>${"<i></i>".repeat(100)}${USUAL}
      ${style(":has(:checked) p { font-weight: 800 }")}`,
    change: "c.checked = true",
  },
  "a CSS animation of weight": {
    html: USUAL + style(`@keyframes pulse { ${PULSE} } #d { animation: pulse 1000s }`),
    after: SEEK,
  },
  "an animation that starts after a delay": {
    html:
      USUAL +
      style(`@keyframes pulse { 50% { font-variation-settings: "wght" 900 } }
      #d { font-variation-settings: "wght" 400; animation: pulse 800s 100s }`),
    after: SEEK,
  },
  "an animation of a custom property": {
    html:
      USUAL +
      style(`@property --w { syntax: "<number>"; inherits: true; initial-value: 400 }
      @keyframes pulse { ${PULSE.replaceAll("font-weight", "--w")} }
      #d { animation: pulse 1000s } p { font-weight: var(--w) }`),
    after: SEEK,
  },
  "an animation's events are the page's own": {
    html: `${USUAL}${style(`@keyframes pulse { ${PULSE} } #d { animation: pulse 1000s }`)}<p id=log></p>
      <script>for (const type of ["start", "end", "cancel"]) {
        addEventListener("animation" + type, () => log.append(type));
      }</script>`,
  },
  "a scripted animation": {
    html: USUAL,
    change: `d.animate({ fontWeight: [400, 400, 900, 400, 400] }, 1_000_000)`,
    after: SEEK,
  },
  "a transition": {
    html: USUAL + style("p { transition: font-weight 1000s steps(2) }"),
    change: "a.style.fontWeight = 900",
    after: SEEK,
  },
  "a transition of an axis, after a delay": {
    html:
      USUAL +
      style(
        `p { font-variation-settings: "wght" 400; transition: font-variation-settings 500s 100s }`,
      ),
    change: `a.style.fontVariationSettings = '"wght" 900'`,
    after: SEEK,
  },
  "a transition of a custom property, on an element far above the text": {
    html: `${"<i></i>".repeat(100)}${USUAL}${style(`
      @property --w { syntax: "<number>"; inherits: true; initial-value: 400 }
      body { transition: --w 1000s steps(2) } p { font-variation-settings: "wght" var(--w) }`)}`,
    change: `document.body.style.setProperty("--w", 900)`,
    after: SEEK,
  },
  "a custom element is defined": {
    html: `${link("Usual")}${style("x-a { font: 24px Usual }")}
      <x-a>Waffle</x-a>${style("x-a:defined { font-weight: 900 }")}`,
    change: `customElements.define("x-a", class extends HTMLElement {})`,
  },
  "an SVG animation": {
    html: `${link("Usual")}<svg id=v><text y=30 font-family=Usual>Waffle<set attributeName=font-weight
      to=900 begin=400s /></text></svg>`,
    after: "v.setCurrentTime(500); await new Promise(requestAnimationFrame)",
  },
};

/** A page whose initial font had all that it needs would pass with no loader at all. */
const check = (tab) => assert.notDeepEqual(fetched(tab, ".ift"), [], "no patch was needed");
export const STYLE = Object.fromEntries(
  Object.entries(RESTYLED).map(([title, page]) => [title, { ...page, check }]),
);

const closed = (text) => `<template shadowrootmode=closed>${text}</template>`;
/** The page is cut off from its patches, as a print job that does not wait is. */
const printed = (html) => ({
  html,
  async after(tab) {
    await tab.page.setOfflineMode(!tab.isWhole);
    await tab.page.emulateMediaType("print");
    if (tab.isWhole) await tab.ready();
  },
  async reset({ page }) {
    await page.setOfflineMode(false);
    await page.emulateMediaType();
  },
  only: ["chromium"],
});
const FINE = style(rule("F", "Fine"));

export const UNSEEN = {
  "the radical sign, and operators that stretch": {
    html: `${style(rule("F", "Math"), "math { font: 40px F }")}<math display=block><msqrt><mn>2</mn></msqrt>
      <mo>-</mo><mrow><mo>(</mo><mfrac><mi>x</mi><mi>α</mi></mfrac><mo>)</mo></mrow>
      <mroot><mi>h</mi><mn>3</mn></mroot></math>`,
  },
  "a closed shadow root, in a font that nothing else uses": {
    html: FINE + inF(closed("Waffle Жук")),
  },
  "a closed shadow root, with characters that have stand-ins": {
    html: `${link("JP")}<div style="font-family: JP, serif">日本<p>${closed("我到就席為")}</p></div>`,
  },
  "a closed shadow root that a script makes and restyles": {
    html: USUAL,
    change: `d.attachShadow({ mode: "closed" }).innerHTML = '<p style="font: 900 1em Usual">Жук</p>'`,
  },
  "the browser's own summary": { html: `${FINE}<details style="font-family: F, serif"></details>` },
  "SVG text that is drawn by <use>": {
    html: `${FINE}<svg><defs><text id=t y=30>Quiz</text></defs><use href=#t font-family=F /></svg>`,
  },
  "a canvas that waits for document.fonts.load": {
    html: `${WEIGHTS}<canvas id=c></canvas>`,
    change: `
      const context = Object.assign(c.getContext("2d"), { font: "800 30px F" });
      if ((await document.fonts.load(context.font, "Жук")).length === 0) throw new Error("no face");
      context.fillText("Жук", 0, 40)`,
  },
  "a canvas that draws again": {
    html: `${FINE}<canvas id=c></canvas><script>function draw() {
      c.width = 300;
      Object.assign(c.getContext("2d"), { font: "30px F" }).fillText("Quiz", 0, 40) }</script>`,
    change: "draw()",
    after: "draw()",
  },
  "text that only prints": printed(
    FINE + style("p { display: none } @media print { p { display: block } }") + inF("Waffle Жук"),
  ),
  "text that is hidden only on screens": printed(
    FINE + style("@media screen { p { display: none } }") + inF("<b>Quiz</b>"),
  ),
  "a font and generated text that only print": printed(
    `${FINE}<style media=print>body { font-family: F } a::after { content: " (" attr(href) ")" }
     b { font-variant: small-caps }</style><a href=/Жук>Link</a> <b>Caps</b>`,
  ),
};
