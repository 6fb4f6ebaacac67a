// `iftkit site` in browsers: each page against its twin with whole fonts.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { subset } from "../../scripts/lib/harfbuzz.ts";
import { smallSymbols } from "../../scripts/lib/icon-fonts.ts";
import { needs } from "../../scripts/lib/needs.ts";
import { smallSourceSans } from "../small-font.ts";
import * as pages from "./built-site-pages.ts";
import { assertLooksWhole, folderOf, isOfLoader, STRICT_POLICY, twinsOf } from "./built-site.ts";
import { BROWSERS, LOADER, useBrowser } from "./site.ts";

const { link, marked, pageOf } = pages;
const BASE = `html { overflow: hidden } body { margin: 4px; font-size: 17px } p, h1 { margin: 0; font-size: 1em }
  input { font: inherit; caret-color: transparent; border: 0; width: 90% } a { color: blue }`;

/** The docs' two lines on an encoding, with enough text for a core. */
function japanese() {
  const { folder, stylesheet, family } = encode(NOTO_SANS_JP);
  const head = link(`/fonts/${stylesheet}`) + link("/style.css");
  const files = {
    fonts: { from: folder },
    "style.css": `${BASE} body { font-family: "${family}", monospace; font-kerning: normal }
      .tight { font-feature-settings: "palt" }`,
  };
  for (let index = 0; index < 4; index++) {
    const text = pages.JAPANESE.slice(6 * index, 6 * index + 36).join("");
    // The fourth page has a kana that no core has, and characters that the font lacks.
    const more = index === 3 ? "ヰタ・ヷイン 한 ก" : "";
    const body = `<p>${pages.KERNED_KANA}<p class=tight>${more}${pages.KERNED_KANA}
      <a href="/${(index + 1) % 4}/">次</a><input><p id=text>${text}`;
    files[`${index}/index.html`] = pageOf(head + LOADER, body, "ja");
  }
  const rule = `@font-face { font-family: "${family}"; src: url(whole.ttf) }`;
  const whole = {
    [`fonts/${stylesheet}`]: rule,
    "fonts/whole.ttf": { from: NOTO_SANS_JP },
    "iftkit/auto.js": "",
  };
  return [folderOf(files), { whole, policy: STRICT_POLICY }];
}

const STYLES = `
  body { font-family: Sans, monospace } .icon { font: 32px Icons } .arabic { font: 20px Amiri }
  .spaceless { font: 40px Spaceless } .caps { font-variant: small-caps } .upper { text-transform: uppercase }
  .mark::before { content: "§" attr(title) "†" } ol { list-style: upper-roman; margin: 0 }
  .menu::before { content: "menu" } .note::before { content: "note_add" }
  .filled { font-variation-settings: "FILL" 1 } #check:checked + span { font-weight: bold }`;

/** Source fonts in the site's own stylesheet, which pages reach by relative URLs. */
function sources() {
  const rules =
    marked("Sans", "regular.otf") +
    marked("Sans", "bold.otf", "font-weight: 700") +
    marked("Icons", "icons.ttf", "font-weight: 100 700; font-display: block") +
    marked("Spaceless", "spaceless.ttf") +
    marked("Amiri", "amiri.ttf");
  const page = (body) => pageOf(link("../css/style.css"), body);
  const files = {
    "css/style.css": rules + BASE + STYLES,
    "css/regular.otf": { from: smallSourceSans("OTF/SourceSans3-Regular.otf") },
    "css/bold.otf": { from: smallSourceSans("OTF/SourceSans3-Bold.otf") },
    "css/icons.ttf": { from: smallSymbols() },
    "css/spaceless.ttf": subset(readFileSync(pages.AMIRI), "AB"),
    "css/amiri.ttf": { from: pages.AMIRI },
    "a/latin.html": page(`<h1>Wave</h1><p id=text>office 10 <span class=caps>Small</span>
      <span class=upper>straße</span> <q class=mark title=Ж>e&#x323;&#x302;</q><ol><li>To</ol>
      <input value="Ωμέγα"><br><input id=check type=checkbox><span>quiz</span>`),
    "a/icons.html":
      page(`<span class=icon id=text>home</span><span class="icon menu" id=empty></span>
      <span class="icon filled">home</span><span class=icon>add_notes</span>
      <p class=spaceless>AB<p class=spaceless><span class=icon>home</span><p>End`),
    "a/arabic.html": page(`<p class=arabic dir=rtl>(${pages.ARABIC[1]}) لَا إِلٰهَ`),
    "a/arabic-too.html": page(`<p class=arabic dir=rtl>${pages.ARABIC[2]}`),
  };
  return [folderOf(files), { policy: STRICT_POLICY }];
}

function chinese() {
  const page = (index) =>
    pageOf(
      link("/style.css"),
      `<h1>${pages.CHINESE[index]}</h1><p id=text>${pages.CHINESE.slice(index + 1, index + 6).join("")}`,
      "zh",
    );
  const style =
    marked("SC", "sc.ttf", "font-weight: 100 900") + `${BASE} body { font-family: SC, monospace }`;
  const files = { "style.css": style, "sc.ttf": pages.variableChinese() };
  for (const index of [0, 6, 12]) files[`${index}.html`] = page(index);
  return [folderOf(files)];
}

const sites = new Map();
const servers = [];
test.after(() => Promise.all(servers.map((it) => it.close())));

/** Each site is made once, for all browsers. */
function site(make) {
  if (!sites.has(make)) sites.set(make, twinsOf({ servers }, ...make()));
  return sites.get(make);
}

const STILL = [
  ["Japanese with kerned kana", japanese, "/0/"],
  ["a kana that the core lacks, and letters that the font lacks", japanese, "/3/"],
  ["features, weights, content and form values", sources, "/a/latin.html"],
  ["icons by name", sources, "/a/icons.html"],
  ["Arabic", sources, "/a/arabic.html"],
  ["variable Chinese in two weights", chinese, "/6.html", needs({ shared: "reference" })],
];

const LATER = [
  ["new characters", japanese, "/0/", `text.prepend("${pages.LATER_JAPANESE}")`],
  ["a new feature", sources, "/a/latin.html", `text.style.fontVariantNumeric = "oldstyle-nums"`],
  ["a new weight", sources, "/a/latin.html", `text.style.fontWeight = "bold"`],
  [
    "an icon's name of letters that the page has",
    sources,
    "/a/icons.html",
    `text.textContent = "note_add"`,
  ],
];

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    // Each file has the glyphs that autohinters measure, so hinting stays on.
    const holder = useBrowser(name, { hinting: true });
    const isChromium = name === "chromium";
    // WebKitGTK claims to support the site's own rule, so it may fetch the source font.
    const assertFetchesNoSource = (requests) =>
      name === "webkit" || assert.doesNotMatch(requests.join("\n"), /^\/css\/.*tf$/m);

    for (const [what, make, path, options] of isChromium ? STILL : STILL.slice(1, 4)) {
      test(`${what}: the whole font's pixels, with no loader`, options, async () => {
        const requests = await assertLooksWhole(holder, await site(make), path);
        assert.deepEqual(requests.filter(isOfLoader), []);
        assertFetchesNoSource(requests);
      });
    }
    for (const [what, make, path, change] of isChromium ? LATER : [LATER[0], LATER[3]]) {
      test(`later, ${what}`, async () => {
        const requests = await assertLooksWhole(holder, await site(make), path, change);
        assertFetchesNoSource(requests);
      });
    }
    if (!isChromium) return;

    test("without scripts, each page has the whole font's pixels", async () => {
      await holder.page.setJavaScriptEnabled(false);
      try {
        for (const [, make, path] of STILL.slice(0, -1))
          await assertLooksWhole(holder, await site(make), path);
        const tick = (page) => page.click("#check");
        await assertLooksWhole(holder, await site(sources), "/a/latin.html", tick);
      } finally {
        await holder.page.setJavaScriptEnabled(true);
      }
    });

    test("later, typed text, and an icon that a class names", async () => {
      await assertLooksWhole(holder, await site(japanese), "/1/", (page) =>
        page.type("input", "檸檬"),
      );
      await assertLooksWhole(
        holder,
        await site(sources),
        "/a/icons.html",
        `empty.className = "icon note"`,
      );
    });

    test("text that the page's fonts have starts no loader, even once a script waits for it", async () => {
      const change = `text.textContent = "アイス"; text.style.fontSize = "30px";
        await document.fonts.load("1em 'Noto Sans JP'", "憲"); await document.fonts.ready`;
      const requests = await assertLooksWhole(holder, await site(japanese), "/0/", change);
      assert.deepEqual(requests.filter(isOfLoader), []);
    });

    test("a canvas that waits for new text gets it", async () => {
      const change = `await document.fonts.load("40px 'Noto Sans JP'", "檸檬");
        const context = text.replaceChildren(document.createElement("canvas")) ?? text.firstChild.getContext("2d");
        context.font = "40px 'Noto Sans JP'";
        context.fillText("檸檬", 0, 40)`;
      await assertLooksWhole(holder, await site(japanese), "/0/", change);
    });

    test("what was drawn stays as it is in every frame while the loader starts", async () => {
      const { page } = holder;
      await page.goto(`${(await site(japanese)).ours.url}/0/`);
      const widths = await page.evaluate(`(async () => {
        await document.fonts.ready;
        const range = new Range(), widths = new Set();
        range.selectNodeContents(document.querySelector("p"));
        const frame = () => {
          widths.add([...range.getClientRects()].map((it) => it.width.toFixed(1)).join());
          requestAnimationFrame(frame);
        };
        frame();
        text.append("${pages.LATER_JAPANESE}");
        await document.fonts.load("1em 'Noto Sans JP'", "${pages.LATER_JAPANESE}");
        await new Promise(requestAnimationFrame);
        return [...widths];
      })()`);
      assert.equal(widths.length, 1, widths.join("\n"));
    });

    test("a router that swaps the body, with or without the head, gives the next page's pixels", async () => {
      const next = `const next = new DOMParser().parseFromString(await (await fetch("/3/")).text(), "text/html");`;
      const body = `document.body.replaceWith(next.body);`;
      const head = `document.head.append(...next.querySelectorAll("[data-pages]"));`;
      for (const change of [next + body, next + head + body]) {
        await assertLooksWhole(holder, await site(japanese), "/0/", change);
      }
    });

    test("pointing at a link fetches the fonts of its page", async () => {
      const { ours } = await site(japanese);
      const filesOf = async (path) =>
        (await (await fetch(ours.url + path)).text()).match(/\/iftkit-site\/\w+\.[\w.]+/g);
      const [first, second] = [await filesOf("/0/"), await filesOf("/1/")];
      assert.equal(second.filter((it) => first.includes(it)).length, 1, "they share a core");
      await holder.page.goto(`${ours.url}/0/`);
      const fetched = second
        .filter((it) => !first.includes(it))
        .map((it) => holder.page.waitForResponse(ours.url + it));
      await holder.page.hover("a");
      await Promise.all(fetched);
    });

    test("a cached page whose fonts a new deployment has removed heals", async () => {
      const twins = await site(japanese);
      const { intercept } = twins.ours;
      for (const gone of [/\.iftkit\.woff2$/, /^\/iftkit-site\/.*\.(css|woff2)$/]) {
        twins.ours.intercept = (request, response, next) =>
          gone.test(request.url) ? response.writeHead(404).end() : next();
        await assertLooksWhole(holder, twins, "/2/", () => {}).finally(
          () => (twins.ours.intercept = intercept),
        );
      }
    });
  });
}
