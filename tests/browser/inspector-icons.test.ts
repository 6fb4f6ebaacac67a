// The inspector with icon and emoji fonts.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { PNG } from "pngjs";
import { launch } from "../../scripts/lib/browser.ts";
import { MATERIAL_ICONS, smallSymbols, withoutTable } from "../../scripts/lib/icon-fonts.ts";
import { packageFile } from "../../scripts/lib/paths.ts";
import { InspectorPage } from "./inspector-page.ts";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

/** Encodes a font, and types a text into the page that tries it. */
async function tryText(t, font, text) {
  const inspector = await InspectorPage.during(t, browser);
  await inspector.drop(font);
  await inspector.see("in an initial font of");
  await inspector.show("Try it");
  await inspector.fill("Text of the page", text);
  await inspector.page.waitForSelector(`[aria-label="Extended font: ${text}"]`);
  await inspector.settled();
  await inspector.see("Identical");
  return inspector;
}

test("a name loads its icon and no other", async (t) => {
  const inspector = await tryText(t, smallSymbols(), "note_add");
  // The initial font, and one patch.
  assert.match(await inspector.page.evaluate("document.body.innerText"), /makes 2 requests/);
});

test("a space that an icon font lacks is blank", async (t) => {
  const { page } = await tryText(t, MATERIAL_ICONS, "home home");
  const paths = await page.$$eval(".glyph-line:first-of-type path", (all) =>
    all.map((it) => it.getBBox().width),
  );
  assert.deepEqual(
    paths.map((width) => width > 0),
    [true, false, true],
  );
});

test("black icons show on a dark page", async (t) => {
  const twoTone = packageFile("material-icons/iconfont/material-icons-two-tone.woff2");
  const { page } = await tryText(t, twoTone, "home");
  await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
  const line = await page.$('[aria-label="Extended font: home"]');
  const { data } = PNG.sync.read(Buffer.from(await line.screenshot()));
  const reds = data.filter((_, index) => index % 4 === 0);
  assert.ok(reds.filter((it) => it > 240).length > reds.length / 2 && reds.some((it) => it < 20));
});

const BUNGEE = packageFile("@expo-google-fonts/bungee-spice/400Regular/BungeeSpice_400Regular.ttf");
const FLAGS = packageFile("@fontsource/noto-color-emoji/files/noto-color-emoji-1-400-normal.woff2");

for (const [table, font, text] of [
  ["COLR", () => withoutTable(BUNGEE, "SVG "), "SPICE"],
  ["SVG", () => FLAGS, "🚩"],
]) {
  test(`glyphs of the ${table} table are drawn in colour`, async (t) => {
    const { page } = await tryText(t, font(), text);
    const line = await page.$(`[aria-label="Extended font: ${text}"]`);
    const { data } = PNG.sync.read(Buffer.from(await line.screenshot()));
    let warm = 0;
    for (let red = 0; red < data.length; red += 4) if (data[red] > data[red + 2] + 100) warm++;
    assert.ok(warm > 200, `${warm} pixels are red or yellow`);
  });
}
