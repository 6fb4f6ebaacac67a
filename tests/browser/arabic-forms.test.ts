// In a font with no Arabic layout, a shaper makes up ligatures from the presentation forms that it
// can see. It must see the same ones in a part of the font as in the whole.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { encode } from "../../scripts/lib/fonts.ts";
import { overflowingIcons } from "../../scripts/lib/icon-fonts.ts";
import { assertSamePixels, useBrowser } from "./site.ts";
import { open } from "./twins.ts";

const holder = useBrowser();

const FONTS = {
  "an icon font that has outgrown the Private Use Area": [true, "block"],
  "a text font": [false, "swap"],
};

for (const [name, [hasPrivateUse, display]] of Object.entries(FONTS)) {
  test(`Arabic presentation forms look as in the whole font, in ${name}`, async () => {
    const { source, folder, stylesheet, family } = encode(overflowingIcons(hasPrivateUse));
    const files = { "/source.ttf": readFileSync(source) };
    for (const path of readdirSync(folder, { recursive: true }).filter((it) => it.includes("."))) {
      files[`/fonts/${path.replaceAll("\\", "/")}`] = readFileSync(join(folder, path));
    }
    const heads = [
      `<link rel="stylesheet" href="/fonts/${stylesheet}">`,
      `<style>@font-face { font-family: "${family}"; src: url(/source.ttf) }</style>`,
    ];
    // Forms that start a ligature, a ligature, and two forms that make one.
    for (const text of ["\ufee3", "\ufedf", "\ufee7", "\ufcd1", "\ufee3\ufee4"]) {
      const shots = [];
      for (const head of heads) {
        const body = `<p style="font: 48px '${family}'">${text}`;
        const tab = await open(holder, head + body, { files, isWhole: shots.length > 0 });
        shots.push(await tab.page.screenshot());
      }
      assertSamePixels(...shots);
    }
    assert.match(files[`/fonts/${stylesheet}`].toString(), new RegExp(`font-display: ${display}`));
  });
}
