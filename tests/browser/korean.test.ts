// Korean that is written as jamo loads what its syllables do, and looks as in the whole font.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { encode } from "../../scripts/lib/fonts.ts";
import { packageFile } from "../../scripts/lib/paths.ts";
import { BROWSERS, Site, useBrowser } from "./site.ts";

const PRETENDARD = packageFile("pretendard/dist/public/static/Pretendard-Regular.otf");
const TEXT = "다람쥐 헌 쳇바퀴에 타고파";

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);

    test(`${name}: a sentence in NFD costs what it does in NFC`, async () => {
      const patches = [];
      for (const form of ["NFC", "NFD"]) {
        const site = await Site.open(holder, encode(PRETENDARD));
        await site.visit(`<p lang=ko>${TEXT.normalize(form)}`);
        patches.push(site.takePatches().sort());
        await site.assertLooksWhole();
      }
      assert.ok(patches[0].length > 0);
      assert.deepEqual(patches[1], patches[0]);
    });
  });
}
