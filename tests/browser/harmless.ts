// More pages that must look with incremental fonts as they do with whole ones: those on which scripts
// rely on the loader's manners. `cases.test.ts` runs them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { packageFile } from "../../scripts/lib/paths.ts";
import { link, rule } from "./twins.ts";

const STYLE = `<style>p { font: 32px JP, serif } i { font: 32px Icons }</style>`;
const JP = link("JP") + STYLE;
const BOTH = link("JP") + link("Icons") + STYLE;
const FINE = `<style>${rule("F", "Fine")}</style>`;
const module = (script) =>
  `<script type=module>window.done = (async () => { ${script} })()</script>`;
/** A page whose script has to be through. */
const scripted = (html, script, more) => ({
  html: html + module(script),
  change: "await done",
  ...more,
});
const GREEN = `document.body.style.background = "green"`;
const expect = (condition) => `if (!(${condition})) throw new Error(${JSON.stringify(condition)});`;

/** WebKit runs a module before the stylesheets above it have loaded. */
const LOADED = `await new Promise((done) => (document.readyState === "complete" ? done() : addEventListener("load", done)));
  await document.fonts.ready;`;

export const FONT_SET = {
  "ready resolves on a page with a clock": scripted(
    `${JP}<p>葛飾区の薔薇</p><pre id=clock style="opacity: 0"></pre>`,
    `setInterval(() => (clock.textContent = performance.now()), 4); await document.fonts.ready; ${GREEN}`,
  ),
  "ready is one promise until something loads": {
    html: `${FINE}<p id=a style="font-family: F">Waffle</p>`,
    change: `
      const { fonts } = document;
      const first = fonts.ready;
      ${expect("fonts.ready === first && (await first) === fonts")}
      ${expect("fonts.ready === first && fonts.status === 'loaded'")}`,
  },
  "ready waits for text that has just come, and for text that was hidden": {
    html: `${FINE}<p style="font-family: F, serif"><span id=a>W</span><span id=b hidden>Quiz</span>`,
    change: `
      await document.fonts.ready;
      a.append("Жук");
      await document.fonts.ready;
      const first = a.offsetWidth;
      b.hidden = false;
      await document.fonts.ready;
      document.body.append(first + " " + b.offsetWidth);`,
  },
  "every face loads, also before the loader has run": {
    html: `${JP}<p>日本の檸檬と薔薇</p><script>
      const early = document.fonts.load("32px JP", "檸檬");
      const every = document.fonts.ready.then(() => Promise.all(Array.from(document.fonts, (it) => it.load())));
      window.done = Promise.all([early, every]).then(() => (${GREEN}))</script>`,
    change: "await done",
  },
  "every face loads with a rule written by hand": scripted(
    `${FINE}<p style="font-family: F">Waffle`,
    `await document.fonts.ready; await Promise.all(Array.from(document.fonts, (it) => it.load())); ${GREEN}`,
  ),
  "a canvas is drawn again on loadingdone": scripted(
    `${JP}<canvas id=c width=400 height=60></canvas>`,
    // In WebKit the rule may not be there yet, and the text would then load no font, whole or not.
    `if (CSS.supports("-webkit-nbsp-mode: space")) { ${LOADED} }
     const pen = Object.assign(c.getContext("2d"), { font: "32px JP, serif" });
     window.draw = () => (pen.clearRect(0, 0, 400, 60), pen.fillText("日本の檸檬と薔薇", 0, 40));
     document.fonts.addEventListener("loadingdone", draw);
     draw()`,
    // WebKit fires no such event for a whole font.
    {
      after: (tab) => tab.run(tab.isWhole ? "draw()" : "await new Promise((it) => setTimeout(it))"),
    },
  ),
  "a canvas draws in a font that it has restored": {
    html: `${FINE}<canvas id=c></canvas><script>function draw() {
      c.width = 300;
      const pen = Object.assign(c.getContext("2d"), { font: "30px F" });
      pen.save(); pen.font = "30px serif"; pen.fillText("Quiz", 0, 40); pen.restore();
      pen.font = "not a font"; pen.fillText("Quiz", 0, 80) }</script>`,
    change: "draw()",
    after: "draw()",
  },
  "check() says no of an icon until it has loaded": scripted(
    `${BOTH}<i>home</i><canvas id=c width=100 height=60></canvas>`,
    `const [font, name] = ["32px Icons", "note_add"];
     ${LOADED}
     await document.fonts.load(font, "home");
     if (!document.fonts.check(font, name)) await document.fonts.load(font, name);
     ${expect("document.fonts.check(font, name)")}
     Object.assign(c.getContext("2d"), { font }).fillText(name, 0, 40)`,
  ),
};

const COPY_INTO_FRAME = `
  const inner = frame.contentDocument;
  const links = [...document.querySelectorAll("link[rel=stylesheet], style")].map((it) => inner.importNode(it, true));
  const loads = links.filter((it) => it.href).map((it) => new Promise((done) => (it.onload = done)));
  inner.head.append(...links);
  await Promise.all(loads);
  const copy = inner.body.appendChild(inner.importNode(text, true));`;
/** A frame's fonts are not among the page's, so the page's own `ready()` does not wait for whole ones. */
const IN_FRAME = `copy.offsetWidth; await Promise.all([...inner.fonts].filter((it) => it.status === "loading").map((it) => it.loaded))`;

export const FRAMES = {
  "a second copy of the loader does nothing": {
    html: `<script type=module src="/iftkit/auto.js?v=2"></script>${JP}<p id=a>葛飾区の薔薇</p>`,
    change: `a.append("憂鬱"); await (await import("/iftkit/auto.js?v=2")).ready()`,
    check(tab) {
      const files = tab.requests.filter((url) => /\.(wasm|ift)/.test(url));
      assert.equal(new Set(files).size, files.length);
    },
  },
  "a node that was made in a frame": scripted(
    `${BOTH}<p>日本 <i>home</i></p><iframe id=frame hidden></iframe>`,
    `${LOADED}
     const p = (window.kept = frame.contentDocument.createElement("p"));
     p.innerHTML = '<i>note_add</i> <span style="font-variant-east-asian: jis78">唖然 躊躇</span>';
     document.body.append(p)`,
  ),
  "a frame that a script fills with the page's stylesheets": scripted(
    `${BOTH}<p id=text>日本の檸檬 <i>home</i></p><iframe id=frame></iframe>`,
    `${LOADED} ${COPY_INTO_FRAME} copy.append("薔薇"); ${IN_FRAME}`,
  ),
  "a frame that a script writes": scripted(
    `${JP}<p id=text>日本の檸檬</p>`,
    `${LOADED}
     const frame = document.body.appendChild(document.createElement("iframe"));
     const inner = frame.contentDocument;
     inner.open();
     inner.write("<!doctype html>" + ${JSON.stringify(`${JP}<p id=copy>憂鬱な麒麟`)});
     await new Promise((done) => ((frame.onload = done), inner.close()));
     const copy = inner.getElementById("copy");
     ${IN_FRAME}`,
  ),
  "a frame that has gone to another origin holds nothing up": scripted(
    `${JP}<p id=text>日本の檸檬</p><iframe id=frame hidden></iframe>`,
    `${LOADED} ${COPY_INTO_FRAME}
     await inner.fonts.load("32px JP", "檸檬");
     await new Promise((done) => Object.assign(frame, { onload: done, src: "data:text/html,gone" }));
     text.append("と薔薇")`,
  ),
  "text that is measured in a hidden frame": scripted(
    `${JP}<span id=text style="font: 32px JP, serif">Москва ΑΒΓ</span><div id=bar style="height: 8px; background: red"></div>
     <iframe id=frame width=400 style="visibility: hidden"></iframe>`,
    `${LOADED} ${COPY_INTO_FRAME}
     await inner.fonts.load("32px JP", copy.textContent);
     bar.style.width = copy.offsetWidth + "px"`,
  ),
  "an image that html-to-image makes": scripted(
    `<script src=/to-image.js></script>${BOTH}<p id=text>日本の檸檬 <i>home</i></p><img id=image>`,
    `${LOADED}
     image.src = await htmlToImage.toSvg(text, { cacheBust: true });
     await image.decode()`,
    {
      files: { "/to-image.js": readFileSync(packageFile("html-to-image/dist/html-to-image.js")) },
      // WebKit draws an image before the fonts in it have loaded, whole ones too.
      only: ["chromium", "firefox"],
    },
  ),
  "an @import in a comment or a string is not fetched": {
    html: `<p style="font-family: F, serif">Waffle</p><!-- /Fine/ -->`,
    files: {
      "/other.css": `/* @import "/never.css"; */ ${rule("F", "Fine")} a::after { content: '@import "/never.css";' }`,
    },
    change: `
      const link = Object.assign(document.createElement("link"), { rel: "stylesheet" });
      link.href = location.origin.replace("127.0.0.1", "localhost") + "/other.css";
      await new Promise((done) => (document.head.appendChild(link).onload = done))`,
    check: (tab) => assert.ok(!tab.requests.includes("/never.css")),
  },
};

const icons = (html) => ({
  html: `${link("Icons")}<style>i, i::before { font: 32px Icons }</style>${html}`,
});

export const ICONS = {
  "under text-transform": icons(
    ["uppercase", "lowercase", "capitalize"]
      .map((it, at) => `<i style="text-transform: ${it}">${["add", "MENU", "home"][at]}</i>`)
      .join(" "),
  ),
  "beside alternative text": icons(`<style>i::before { content: "add" / "_notes" }</style><i></i>`),
  "in parts, of which one is an attribute": icons(
    `<style>i::before { content: attr(title) "_add" }</style><i title=note></i>`,
  ),
};
