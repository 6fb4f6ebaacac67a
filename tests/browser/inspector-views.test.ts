// Walks through the inspector's options and views, checking each with axe-core and at a phone's width.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import axe from "axe-core";
import { launch } from "../../scripts/lib/browser.ts";
import { packageFile } from "../../scripts/lib/paths.ts";
import { collection } from "../small-font.ts";
import { InspectorPage } from "./inspector-page.ts";

const FONTS = [
  "@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf",
  "@expo-google-fonts/roboto-flex/400Regular/RobotoFlex_400Regular.ttf",
];

let browser, inspector, page;
before(async () => {
  browser = await launch();
  inspector = await InspectorPage.open(browser);
  page = inspector.page;
  await page.evaluate(axe.source);
});
after(async () => {
  await inspector.close();
  await browser.close();
  assert.deepEqual(inspector.crashes, []);
});

/** Puppeteer's own way refuses SVG elements. */
const focus = (selector) => page.$eval(`.view:not([hidden]) ${selector}`, (it) => it.focus());

/** Dark and narrow, then light and wide. */
async function assertAccessible() {
  for (const [scheme, width] of [
    ["dark", 360],
    ["light", 1280],
  ]) {
    await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: scheme }]);
    await page.setViewport({ width, height: 900 });
    const { violations } = await page.evaluate(`axe.run({ resultTypes: ["violations"] })`);
    const found = violations.map(({ id, nodes }) => `${scheme} ${id}: ${nodes[0].html}`);
    assert.deepEqual(found, []);
    assert.ok((await page.evaluate("document.documentElement.scrollWidth")) <= width, "it fits");
  }
}

test("the welcome and the dialog", async () => {
  await assertAccessible();
  await inspector.click("Open an encoding");
  await assertAccessible();
  await inspector.fill("Or the URL of the initial font", `${inspector.server.url}/none.woff2`);
  await page.keyboard.press("Enter");
  await page.waitForSelector("::-p-text(There is no file at)");
  await assertAccessible();
  await inspector.click("Dismiss");
});

test("a collection offers its faces, and a condition is in words", async () => {
  const path = join(inspector.folder, "two.ttc");
  writeFileSync(path, collection(FONTS.map(packageFile)));
  await inspector.choose(path);
  await inspector.see("Roboto Flex Regular");
  // The choice is there during the first face's encoding as well as after it.
  await inspector.fill("Face", "1");
  await inspector.see("Roboto Flex\n");
  await inspector.click("Options");
  await inspector.fill("Segment size", "1");
  await assertAccessible();
  await inspector.click("Encode again");
  await inspector.see("Options (1 set)");

  await inspector.show("Glyph patches");
  await inspector.fill("Find", "fi");
  await inspector.see("1 patch, page 1 of 1");
  await inspector.settled();
  assert.match((await inspector.texts(".condition"))[0], /\bf\b.* AND \(?i\b/);
  assert.equal((await inspector.texts(".glyph-tile path")).length, 1);
  await assertAccessible();
});

test("Try it works by keyboard", async () => {
  await inspector.click("Summary", "tab");
  await page.keyboard.press("ArrowRight");
  await inspector.fill("Text of the page", "a fin 1");
  await inspector.settled();
  await focus(".glyph-line [tabindex='0']");
  for (const key of ["ArrowRight", "ArrowRight", "Enter"]) await page.keyboard.press(key);
  await inspector.see("by GSUB ligature");
  await assertAccessible();

  const files = () => inspector.texts(".files code");
  const before = await files();
  await page.focus('::-p-aria([name="pnum"][role="checkbox"])');
  await page.keyboard.press("Space");
  await inspector.settled();
  assert.ok((await files()).length > before.length, "proportional figures load more patches");
});

test("the reordering example is one click away", async () => {
  await inspector.show("Shaping");
  await inspector.click("Load the reordering example");
  await inspector.see("compiles to");
  assert.ok((await inspector.texts(".box")).length > 2);
  assert.match((await inspector.texts("option"))[0], /complex chain/);
  const names = await inspector.texts(".string:nth-of-type(2) small:first-of-type");
  const letters = names.slice(0, 4).map((name) => parseInt(name.replace("uni", ""), 16));
  assert.equal(String.fromCodePoint(...letters), "yxwz");
  await assertAccessible();

  await inspector.fill("Rules", "chain {");
  await inspector.see("Line 1, column");
});

test("a plan file is compiled, and its graph can be walked by keyboard", async () => {
  const path = join(inspector.folder, "plan.txtpb");
  const segment = (first) =>
    `non_glyph_codepoint_segmentation { values: [${first}, ${first + 1}] }`;
  writeFileSync(path, `initial_codepoints { values: 32 } ${segment(0x61)} ${segment(0x3b1)}`);
  await inspector.click("Options (1 set)");
  await inspector.fill("Jump ahead", "2");
  await inspector.fill("Prefetch lists", "true");
  await inspector.choose(path, "Use a plan file");
  await inspector.click("Encode again");
  await inspector.show("Patch graph");
  await inspector.see("4 nodes and 5 edges");
  assert.equal((await inspector.texts(".arrow.prefetch")).length, 1);

  await focus(".diagram [tabindex='0']");
  for (const key of ["ArrowRight", "Enter"]) await page.keyboard.press(key);
  await inspector.see("It invalidates");
  const transform = () =>
    page.$eval(".view:not([hidden]) .diagram > svg > g", (it) => it.getAttribute("transform"));
  const fitted = await transform();
  await inspector.click("Zoom in");
  assert.notEqual(await transform(), fitted);
  await assertAccessible();

  await inspector.show("Verify");
  await inspector.click("Run verification");
  await inspector.see("It checked");
  await assertAccessible();
});
