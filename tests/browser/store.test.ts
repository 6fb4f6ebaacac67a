// Later pages go on from the font that earlier ones built, and are right whatever became of it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { BROWSERS, FONTS, LOADER, Site, USUAL, useBrowser } from "./site.ts";

const TEXT = `<p>Waffle Жук <b>bold</b><p style="font-variant: small-caps">Caps`;
const ENTRY = `const cache = await caches.open("iftkit-2"); const [key] = await cache.keys();`;
const IN_A_FRAME = `
  const frame = document.body.appendChild(Object.assign(document.createElement("iframe"), { src: "/" }));
  await new Promise((done) => (frame.onload = done));
  await frame.contentWindow.eval('import("/iftkit/auto.js").then((auto) => auto.ready())');
  frame.remove()`;
const twoLines = (site) =>
  `<link rel="stylesheet" href="/fonts/${site.encoding.stylesheet}">${LOADER}`;

/** A site whose patches the browser does not cache, after a first visit. */
async function visited(holder, encoding = USUAL.variable()) {
  const site = await Site.open(holder, encoding);
  site.onPatch = ({ url }, response) =>
    response
      .writeHead(200, { "cache-control": "no-store" })
      .end(site.read(url.slice("/fonts/".length)));
  await site.visit(TEXT);
  await site.untilStored();
  site.firstPatches = site.takePatches();
  assert.ok(site.firstPatches.length > 0);
  return site;
}

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);

    for (const [kind, encoding] of Object.entries(USUAL)) {
      test(`a ${kind} font needs no patch again, and only new ones for new text`, async () => {
        const site = await visited(holder, encoding());
        // Under its driver, WebKit forgets what is stored as soon as the page is left.
        if (name !== "webkit") await site.visit(TEXT);
        else await site.run(IN_A_FRAME);
        assert.deepEqual(site.takePatches(), []);
        await site.assertLooksWhole();

        await site.run(`document.body.append("Ωμέγα")`);
        await site.ready();
        const added = site.takePatches();
        assert.ok(added.length > 0 && !added.some((it) => site.firstPatches.includes(it)));
        await site.assertLooksWhole();
      });
    }
  });
}

describe("in Chromium", () => {
  const chromium = useBrowser();

  async function assertRebuilds(site, head) {
    await site.visit(TEXT, { head });
    assert.ok(site.takePatches().length > 0);
    assert.deepEqual(await site.run("return errors"), []);
    await site.assertLooksWhole();
  }

  test("a feature that was not loaded stays off in the stored face", async () => {
    const site = await visited(chromium, FONTS.glyf());
    await site.visit("<p id=a>Waffle");
    const plain = await site.page.screenshot();
    const asked = new Promise((resolve) => (site.onPatch = resolve));
    await site.run(`a.style.fontFeatureSettings = '"sups"'`);
    await asked;
    assert.deepEqual(await site.page.screenshot(), plain);
  });

  test("a damaged entry is not used", async () => {
    const site = await visited(chromium);
    await site.run(`${ENTRY}
      const old = await cache.match(key);
      const bytes = new Uint8Array(await old.arrayBuffer());
      bytes[bytes.length >> 1] ^= 1;
      await cache.put(key, new Response(bytes, { headers: old.headers }))`);
    await assertRebuilds(site);
  });

  test("a new deployment at the same URL replaces it", async () => {
    const site = await visited(chromium, USUAL.CFF());
    const { font, stylesheet } = site.encoding;
    site.encoding = { ...FONTS.glyf(), font, stylesheet };
    site.files[site.wholePath] = readFileSync(site.encoding.source);
    site.files[site.fontPath] = site.read(FONTS.glyf().font);
    site.files[`/fonts/${stylesheet}`] = site.stylesheet.replaceAll(FONTS.glyf().font, font);
    await assertRebuilds(site);
  });

  test("a cached initial font is not asked for again, until another is in the cache", async () => {
    const site = await visited(chromium, USUAL.CFF());
    site.cachePolicy = "max-age=3600";
    site.files[site.fontPath] = site.read(site.encoding.font);
    const ourRequests = () =>
      site.run(`return performance.getEntriesByType("resource")
        .filter((it) => it.initiatorType === "fetch" && it.name.endsWith(".woff2")).length`);
    await site.visit(TEXT);
    await site.visit(TEXT);
    assert.equal(await ourRequests(), 0);
    await site.assertLooksWhole();

    // Another page, which has no loader, brings a new deployment into the cache.
    const { font, stylesheet } = site.encoding;
    site.encoding = { ...FONTS.glyf(), font, stylesheet };
    site.files[site.fontPath] = site.read(FONTS.glyf().font);
    site.files[site.wholePath] = readFileSync(site.encoding.source);
    await site.run(`await (await fetch("${site.fontPath}", { cache: "reload" })).blob()`);
    site.files[`/fonts/${stylesheet}`] = site
      .read(FONTS.glyf().stylesheet)
      .toString()
      .replaceAll(FONTS.glyf().font, font);
    await site.run(`await (await fetch("/fonts/${stylesheet}", { cache: "reload" })).blob()`);
    await site.visit(TEXT);
    await site.assertLooksWhole();
  });

  test("the page can turn it off, which also empties it", async () => {
    const site = await visited(chromium);
    await assertRebuilds(site, `<meta name="iftkit" content="no-store">${twoLines(site)}`);
    await site.run("await new Promise((done) => setTimeout(done, 400))");
    assert.deepEqual(await site.run("return caches.keys()"), []);
  });

  const FAILURES = {
    "is missing": "delete window.caches",
    "refuses to read or write": `caches.match = Cache.prototype.put = () => Promise.reject(new Error("quota"))`,
    "never answers": "caches.match = () => new Promise(() => undefined)",
  };
  for (const [title, script] of Object.entries(FAILURES)) {
    test(`no harm comes of storage that ${title}`, async () => {
      const site = await visited(chromium);
      await assertRebuilds(site, `<script>${script}</script>${twoLines(site)}`);
    });
  }

  test("only the latest fonts are kept", async () => {
    const site = await Site.open(chromium, USUAL.CFF());
    const indices = Array.from({ length: 10 }, (_, index) => index);
    const rule = (index) =>
      site.rule.replace(".woff2", `.woff2?${index}`).replace(/family:[^;]*/, `family: F${index}`);
    const body = indices.map((index) => `<p style="font-family: F${index}">Жук`).join("");
    await site.visit(body, { head: `<style>${indices.map(rule).join("")}</style>${LOADER}` });
    await site.untilStored();
    await site.run("await new Promise((done) => setTimeout(done, 400))");
    await site.page.waitForFunction(
      `caches.open("iftkit-2").then((it) => it.keys()).then((it) => it.length === 8)`,
    );
  });
});
