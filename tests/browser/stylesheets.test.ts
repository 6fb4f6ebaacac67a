// auto.js finds the rules wherever a site puts them, and loads only what the page uses.

import assert from "node:assert/strict";
import { test } from "node:test";
import { FONTS, LOADER, Site, useBrowser, part } from "./site.ts";

const BODY = "<p id=a>Quartz</p>";
const chromium = useBrowser();

const style = (css) => `<style>${css}</style>${LOADER}`;
const hasOpened = (site) => site.server.requests.includes(site.fontPath);
const withSource = (site, src) => site.rule.replace(/src:([^;]*)/, `src: ${src}`);

const FOUND = {
  "a style element": (site) => style(site.rule),
  "an import": (site) => style(`@import "/fonts/${site.encoding.stylesheet}" screen;`),
  "conditional groups": (site) =>
    style(`@layer a { @media screen { @supports (color: red) { ${site.rule} } } }`),
  "minified CSS": (site) =>
    style(
      withSource(site, `local(No Such Font),URL(${site.fontPath})format("woff2")TECH(incremental)`),
    ),
};

for (const [title, head] of Object.entries(FOUND)) {
  test(`a rule in ${title} is found`, async () => {
    const site = await Site.open(chromium);
    await site.visit(BODY, { head: head(site) });
    await site.assertLooksWhole();
  });
}

const UNUSED = {
  "in a comment": (site) => [style(`/* ${site.rule} */ @font-face {}`), BODY],
  "for other media": (site) => [style(`@media print { ${site.rule} }`), BODY],
  "for other characters": (site) => [
    style(site.rule.replace("}", "unicode-range: U+4??; }")),
    BODY,
  ],
  "for no text": (site) => [style(site.rule), `<p style="font-family: serif">a<p hidden>b`],
  "behind a font that has the text": (site) => [
    style(site.rule),
    `<p style="font-family: monospace, var(--font)">text`,
  ],
  "for a weight that is not used": (site) => [
    style(`${site.rule.replace(/font-weight:[^;]*/, "font-weight: 700")}
      ${withSource(site, `url(${site.wholePath})`)}`),
    BODY,
  ],
};

for (const [title, make] of Object.entries(UNUSED)) {
  test(`a rule ${title} loads nothing`, async () => {
    const site = await Site.open(chromium);
    const [head, body] = make(site);
    await site.visit(body, { head });
    assert.ok(!hasOpened(site) && !site.server.requests.includes(part("iftkit.wasm")));
  });
}

test("a stylesheet can come late, and go", async () => {
  const site = await Site.open(chromium);
  await site.visit(BODY, { head: LOADER });
  await site.run(`
    window.link = Object.assign(document.createElement("link"),
      { rel: "stylesheet", href: "/fonts/${site.encoding.stylesheet}" });
    await new Promise((resolve) => document.head.appendChild(link).onload = resolve);`);
  await site.ready();
  await site.assertLooksWhole();
  await site.run("link.remove()");
  await site.ready();
  assert.equal(await site.run("return document.fonts.size"), 0);
});

test("a rule's descriptors are kept", async () => {
  const site = await Site.open(chromium);
  const descriptors = `size-adjust: 150%; font-feature-settings: "smcp"; ascent-override: 120%; }`;
  Object.defineProperty(site, "rule", { value: site.rule.replace("}", descriptors) });
  await site.visit(BODY, { head: style(site.rule) });
  await site.assertLooksWhole();
});

test("a variable font with no weight descriptor still varies", async () => {
  const site = await Site.open(chromium, FONTS.variable());
  const value = site.rule.replace(/font-weight:[^;]*;/, "");
  Object.defineProperty(site, "rule", { value });
  await site.visit(`${BODY}<p style="font-weight: 900">Black`, { head: style(site.rule) });
  await site.assertLooksWhole();
});

test("a later font gets only what an earlier one lacks", async () => {
  const site = await Site.open(chromium);
  const second = withSource(site, `url("${site.fontPath}?second") tech(incremental)`);
  const head = style(site.rule + second.replace(/font-family:[^;]*/, "font-family: Second"));
  await site.visit(`<p id=a style="font-family: var(--font), Second">Quartz</p>`, { head });
  assert.ok(!site.server.requests.includes(`${site.fontPath}?second`));
  await site.run(`a.append("あ")`);
  await site.ready();
  assert.ok(site.server.requests.includes(`${site.fontPath}?second`));
});

test("a whole font in the same rule is never downloaded as well", async () => {
  const site = await Site.open(chromium);
  const head = style(withSource(site, `$1, url(${site.wholePath})`));
  await site.visit("<p id=a></p>", { head });
  await site.run(`a.append("Later あ")`);
  await site.ready();
  assert.ok(hasOpened(site) && !site.server.requests.includes(site.wholePath));

  // With text from the start the browser may ask for it before we run, and then we stay out.
  site.server.requests.length = 0;
  await site.visit(BODY, { head });
  assert.notEqual(hasOpened(site), site.server.requests.includes(site.wholePath));
  await site.assertLooksWhole();
});

test("the initial font and the wasm load side by side", async () => {
  const site = await Site.open(chromium);
  const held = [];
  site.onRequest = ({ url }, _, next) => {
    if (!/\.(wasm|woff2)$/.test(url)) next();
    else if (held.push(next) === 2) for (const release of held) release();
  };
  await site.visit(BODY);
  assert.equal(new Set(site.server.requests.filter((url) => /wasm|woff2/.test(url))).size, 2);
  assert.equal(held.length, 2);
});

test("a password is drawn, but does not choose patches", async () => {
  const site = await Site.open(chromium);
  await site.visit("<input type=password id=a value=a>");
  site.takePatches();
  await site.page.type("#a", "Secret");
  await site.ready();
  assert.deepEqual(site.takePatches(), []);
  await site.assertLooksWhole();
});

test("changes are batched, and only their subtrees are scanned", async () => {
  const site = await Site.open(chromium);
  await site.visit(`${BODY}${"<p>zzz</p>".repeat(500)}`);
  await site.run(`
    const { getComputedStyle, FontFace } = window;
    const isFont = (source) => typeof source !== "string";
    window.counts = { elements: new Set(), faces: 0 };
    window.getComputedStyle = (...args) => (counts.elements.add(args[0]), getComputedStyle(...args));
    window.FontFace = function (...args) { counts.faces += isFont(args[1]); return new FontFace(...args); };
    for (const letter of "ЖЩЮЯФ") a.append(letter);`);
  await site.ready();
  assert.deepEqual(await site.run("return [counts.elements.size, counts.faces]"), [1, 1]);
});

test("refresh() finds a change that nothing announces", async () => {
  const site = await Site.open(chromium);
  await site.visit(`${BODY}<style id=b>p::after {}</style>
    <script>const { style } = b.sheet.cssRules[0]</script>`);
  await site.run(`
    style.content = '"Жук"';
    await (await import("/iftkit/auto.js")).refresh();`);
  await site.assertLooksWhole();
});

test("the API draws on a canvas in a worker", async () => {
  const site = await Site.open(chromium);
  site.files["/worker.js"] = `
    import { IncrementalFont } from "/iftkit/iftkit.js";
    const font = await IncrementalFont.open("${site.fontPath}");
    await font.register("Incremental");
    await font.extend("Waffle");
    fonts.add(await new FontFace("Whole", "url(${site.wholePath})").load());
    postMessage(["Incremental", "Whole", "Missing"].map((family) => {
      const context = new OffscreenCanvas(100, 30).getContext("2d");
      context.font = "24px " + family;
      context.fillText("Waffle", 0, 24);
      return context.getImageData(0, 0, 100, 30).data.join();
    }));`;
  await site.visit("", { head: "", waits: false });
  const [incremental, whole, missing] = await site.run(`return new Promise((resolve, reject) =>
    Object.assign(new Worker("/worker.js", { type: "module" }),
      { onmessage: ({ data }) => resolve(data), onerror: ({ message }) => reject(message) }))`);
  assert.ok(incremental === whole && whole !== missing);
});

// Other applications and documents get no way to the font, or to its palettes.
test(`conform-web-font-not-accessible-from-different-document,
      conform-web-font-not-accessible-from-other-apps,
      conform-palette-not-accesible-from-different-documents`, async () => {
  const site = await Site.open(chromium);
  const span = `<span style='font: 24px "${site.encoding.family}", monospace'>Quartz</span>`;
  site.files["/frame"] = span;
  await site.visit(`${span}<iframe src=/frame></iframe>`);
  const widths = `[document, frames[0].document].map((it) => it.querySelector("span").offsetWidth)`;
  const [ours, theirs] = await site.run(`return ${widths}`);
  assert.notEqual(ours, theirs);
  assert.equal(await site.run("return frames[0].document.fonts.size"), 0);
});
