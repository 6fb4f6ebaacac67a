// The main job: a page shows Japanese in Noto Sans JP, having fetched only the patches it needs.

import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { declaration, encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { BROWSERS, Site, useBrowser } from "./site.ts";

const [first] = declaration("jpn");
const RARE = "薔薇の憂鬱、麒麟を𠮟る";

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name, { hinting: true });

    test("a page loads its text, and only new patches for more", async () => {
      const site = await Site.open(holder, encode(NOTO_SANS_JP));
      await site.visit(`<p lang=ja id=a style="font-size: 16px">${first}</p>`);
      assert.ok(!site.server.requests.includes(site.wholePath));
      const before = site.takePatches();
      const faces = await site.run("return document.fonts.size");
      await site.assertLooksWhole();

      await site.run(`a.prepend("${RARE}")`);
      await site.ready();
      const added = site.takePatches();
      assert.equal(await site.run("return document.fonts.size"), faces);
      await site.assertLooksWhole();

      assert.ok(before.length > 0 && added.length > 0);
      assert.equal(new Set([...before, ...added]).size, before.length + added.length);
      const sizeOf = (path) =>
        statSync(join(site.encoding.folder, path.slice("/fonts/".length))).size;
      const bytes = [site.fontPath, ...before, ...added].reduce((sum, p) => sum + sizeOf(p), 0);
      assert.ok(bytes < statSync(NOTO_SANS_JP).size / 10, `${bytes} bytes`);
    });

    test("vertical text, with what the browser adds to it", async () => {
      const site = await Site.open(holder, encode(NOTO_SANS_JP));
      // Chromium's autohinter groups substituted glyphs by all of GSUB, so it is off for these.
      await site.visit(`<div lang=ja
        style="writing-mode: vertical-rl; height: 230px; text-rendering: geometricPrecision">
        <p>「縦書き」ー、ょ<span style="text-combine-upright: all">12</span>月</p>
        <p style="text-emphasis: sesame">強調</p>
        <p style="font-variant-east-asian: jis78">葛飾区</p>
        <p style="text-transform: full-width">Az9</p>
        <p>辻\u{e0100}<q>引</q></p>
        <ol start=12 style="list-style: japanese-formal inside"><li>甲</ol></div>`);
      await site.assertLooksWhole();
    });
  });
}
