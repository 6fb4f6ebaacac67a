// The stylesheet's index lets the loader ask for patches before the font has opened.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { declaration, encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { BROWSERS, encodeWithBoldInAPatch, FONTS, LOADER, Site, useBrowser } from "./site.ts";

const TEXT = `<p style="font-size: 9px">${declaration("jpn").slice(0, 8).join("")}`;
const INDEX = / and \(--iftkit-patches: "([^"]*)"\)/;

/** Serves patches that the browser may not cache, so that every request shows. */
async function open(holder, encoding) {
  const site = await Site.open(holder, encoding);
  site.onPatch = ({ url }, response, next) => {
    response.setHeader("cache-control", "no-store");
    if (url.includes("stale")) response.writeHead(404).end();
    else next();
  };
  return site;
}

function editStylesheet(site, edit) {
  assert.match(site.stylesheet, INDEX);
  site.files[`/fonts/${site.encoding.stylesheet}`] = edit(site.stylesheet);
}

/** The patches that a page loads where the stylesheet has no index. */
async function neededFor(holder, encoding, body) {
  const site = await open(holder, encoding);
  editStylesheet(site, (css) => css.replace(INDEX, ""));
  await site.visit(body);
  assert.deepEqual(await site.run("return errors"), []);
  await site.assertLooksWhole();
  return site.takePatches().sort();
}

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);

    test("patches are asked for before the wasm has come, once each and none in vain", async () => {
      const needed = await neededFor(holder, encode(NOTO_SANS_JP), TEXT);
      const site = await open(holder, encode(NOTO_SANS_JP));
      // The page would never load if the patches waited for the wasm.
      const answerPatch = site.onPatch;
      const asked = new Promise((resolve) => {
        site.onPatch = (...args) => resolve(answerPatch(...args));
      });
      site.onRequest = ({ url }, _, next) => (url.endsWith(".wasm") ? asked.then(next) : next());
      await site.visit(TEXT);
      assert.deepEqual(await site.run("return errors"), []);
      assert.deepEqual(site.takePatches().sort(), needed);
      await site.assertLooksWhole();
    });
  });
}

describe("in Chromium", () => {
  const chromium = useBrowser();

  test("bold text asks for no patch of the regular weights", async () => {
    const encoding = encodeWithBoldInAPatch(FONTS.variable().source, "--segment-size=1");
    const [regular, bold] = ["<p>Waffle", "<p style='font-weight: 900'>Waffle"];
    const needed = await neededFor(chromium, encoding, bold);
    assert.notDeepEqual(await neededFor(chromium, encoding, regular), needed);
    const site = await open(chromium, encoding);
    await site.visit(bold);
    assert.deepEqual(site.takePatches().sort(), needed);
  });

  test("an index of another encoding does no harm", async () => {
    const site = await open(chromium, FONTS.glyf());
    editStylesheet(site, (css) => css.replace('patches: "', "$&stale"));
    await site.visit("Waffle");
    assert.ok(site.takePatches().some((url) => url.includes("stale")));
    assert.deepEqual(await site.run("return errors"), []);
    await site.assertLooksWhole();
  });

  for (const start of ["about:", "http://["]) {
    test(`an index whose URLs start with ${start} is passed over`, async () => {
      const site = await open(chromium, FONTS.glyf());
      editStylesheet(site, (css) => css.replace('patches: "', `$&${start}`));
      const noteFetches = `<script>
        const [fetched, realFetch] = [[], fetch];
        fetch = (url, init) => (fetched.push(String(url)), realFetch(url, init));
      </script>`;
      await site.visit(`${noteFetches}Waffle`);
      const fetched = await site.run("return fetched");
      assert.ok(fetched.some((url) => url.endsWith(".ift_gk")));
      const outside = fetched.filter((url) => !url.startsWith(site.server.url));
      assert.deepEqual(outside, []);
      await site.assertLooksWhole();
    });
  }

  test("a later page does not ask again for what the stored font has", async () => {
    const site = await open(chromium, FONTS.glyf());
    await site.visit("Waffle");
    await site.untilStored();
    site.takePatches();
    await site.visit("flaW");
    assert.deepEqual(site.takePatches(), []);
    await site.assertLooksWhole();
  });

  test("the list of patches is bounded, can be turned off, and may fail", async () => {
    const site = await open(chromium, FONTS.glyf());
    const list = () => site.run(`return localStorage.getItem("iftkit-patches")`);
    const twoLines = `<link rel="stylesheet" href="/fonts/${site.encoding.stylesheet}">${LOADER}`;
    const fill = `<script>localStorage.setItem("iftkit-patches", Array.from({ length: 2000 }, (_, it) => "x" + it + " ").join(""))</script>`;
    await site.visit("Waffle", { head: fill + twoLines });
    assert.match(await list(), /^(\w+\/\w+\.ift_gk )+$/);

    await site.visit("Quiz", { head: `<meta name="iftkit" content="no-store">${twoLines}` });
    assert.equal(await list(), null);

    const refuse = `<script>Storage.prototype.setItem = () => { throw new Error("quota") }</script>`;
    await site.visit("Jumps", { head: refuse + twoLines });
    assert.deepEqual(await site.run("return errors"), []);
    await site.assertLooksWhole();
  });
});
