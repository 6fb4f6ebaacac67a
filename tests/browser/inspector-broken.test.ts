// The inspector on encodings whose patches are missing or damaged, or that come with no source.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { encode } from "../../scripts/lib/fonts.ts";
import { command } from "../../scripts/lib/rust.ts";
import { smallSourceSans } from "../small-font.ts";
import { InspectorPage } from "./inspector-page.ts";
import { useBrowser } from "./site.ts";

const FONT = smallSourceSans("TTF/SourceSans3-Regular.ttf");
const VARIABLE = smallSourceSans("VF/SourceSans3VF-Upright.ttf");
const holder = useBrowser("chromium");
const plans = mkdtempSync(join(tmpdir(), "iftkit-plans-"));
after(() => rmSync(plans, { recursive: true }));

const report = (...args) =>
  JSON.parse(execFileSync(command, [...args, "--json"], { encoding: "utf8" }));

/** An encoding with its inspection, and the URL strings that the client loads for a text. */
function described(source, ...flags) {
  const encoding = encode(source, ...flags);
  const font = join(encoding.folder, encoding.font);
  const loads = (text, ...more) =>
    report("extend", font, "-o", join(plans, "extended.ttf"), "--text", text, ...more)
      .roundTrips.flat()
      .map(({ url }) => url);
  return { ...encoding, ...report("inspect", font), font: encoding.font, loads };
}

function planned(source, plan) {
  writeFileSync(join(plans, "plan.txtpb"), plan);
  return described(source, "--plan", join(plans, "plan.txtpb"));
}

/** Drops a copy of an encoding that has been changed. */
async function dropChanged(t, encoding, change, ...others) {
  const inspector = await InspectorPage.during(t, holder.browser);
  const folder = join(inspector.folder, "fonts");
  cpSync(encoding.folder, folder, { recursive: true });
  change((url) => join(folder, url));
  await inspector.drop(folder, ...others);
  await inspector.see("in an initial font of");
  return inspector;
}

async function explainFirstGlyph(inspector, text) {
  await inspector.show("Try it");
  await inspector.fill("Text of the page", text);
  await inspector.page.locator(`[aria-label="Extended font: ${text}"] [role=button]`).click();
  await inspector.page.waitForSelector(".why:not([aria-busy=true]) > div > p:not(.muted)");
  return (await inspector.texts(".why"))[0];
}

test("missing patches are all listed, and their glyphs are not placed elsewhere", async (t) => {
  const encoding = described(FONT, "--segment-size", "1");
  const [needed] = encoding.loads("Ж");
  const missing = encoding.loads("ЖЩЮЯФУКΩθγμ");
  const remove = (path) => missing.forEach((url) => rmSync(path(url)));
  const inspector = await dropChanged(t, encoding, remove);
  await inspector.see(`${missing.length} patches are missing or damaged`);
  await inspector.click(`Show all ${missing.length}`);
  for (const url of missing) await inspector.see(`Patch ${url}: there is no such file`);

  // The full expansion lacks the glyph too.
  assert.match(
    await explainFirstGlyph(inspector, "Ж"),
    /no outline here.*needs these broken patches/,
  );
  await inspector.see("Not fully loaded");
  await inspector.see(`${needed} missing`);
  await inspector.choose(FONT, "Add the source font");
  await inspector.see("Differs in 1 place");
  assert.match(await explainFirstGlyph(inspector, "Ж"), new RegExp(`It did not load.*${needed}`));
  assert.match(await explainFirstGlyph(inspector, "a"), /It came in the patch/);

  await inspector.show("Verify");
  await inspector.click("Run verification");
  await inspector.click("List them all");
  await inspector.settled();
  for (const url of missing) await inspector.see(url);
  assert.doesNotMatch(await inspector.text(), /List them all/);

  await t.test("a failure's text takes the focus, and leaves the user's own", async () => {
    await inspector.click("Show in Try it");
    await inspector.page.waitForSelector("textarea.large:focus");
    assert.notEqual(await inspector.valueIn("Text of the page"), "a");
    await inspector.click("Back to your own text");
    assert.equal(await inspector.valueIn("Text of the page"), "a");
  });
});

test("a damaged table-keyed patch is named, and those behind it are not called missing", async (t) => {
  const segment = (first) => `non_glyph_codepoint_segmentation { values: [${first}] }`;
  const segments = [0x61, 0x3b1, 0x416].map(segment).join(" ");
  const encoding = planned(FONT, `${segments} jump_ahead: 2 use_prefetch_lists: true`);
  const [first] = encoding.jumps;
  const toKnownNode = encoding.jumps.findLast(({ to }, index) =>
    encoding.jumps.slice(0, index).some((earlier) => earlier.to === to),
  );
  const inspector = await dropChanged(
    t,
    encoding,
    (path) => {
      for (const { url } of [first, toKnownNode]) {
        const patch = readFileSync(path(url));
        writeFileSync(path(url), patch.fill(0, patch.length - 4));
      }
    },
    FONT,
  );
  const named = (await inspector.texts(".problems li")).map((it) => /Patch (\S+):/.exec(it)[1]);
  assert.deepEqual(named.sort(), [first.url, toKnownNode.url].sort());
  await inspector.show("Verify");
  await inspector.click("Run verification");
  await inspector.see("Failed");
  assert.doesNotMatch((await inspector.texts(".failures li")).join(), /no such file/);

  await t.test("the path is whole in view, and leads to the graph by keyboard", async () => {
    await inspector.show("Try it");
    await inspector.fill("Text of the page", "αЖ");
    await inspector.settled();
    const cutOff = await inspector.page.$eval(".view:not([hidden]) .diagram > svg", (svg) => {
      const frame = svg.getBoundingClientRect();
      const boxes = Array.from(svg.querySelectorAll(".box"), (it) => it.getBoundingClientRect());
      return boxes.some(({ left, right }) => left < frame.left || right > frame.right);
    });
    assert.equal(cutOff, false);
    const download = /initial font of (.*) and/.exec(await inspector.text())[1];
    assert.match((await inspector.texts(".box"))[0], new RegExp(`${download} download$`));
    await inspector.page.$eval(".view:not([hidden]) .diagram [tabindex='0']", (it) => it.focus());
    for (const key of ["ArrowRight", "Enter"]) await inspector.page.keyboard.press(key);
    await inspector.see("It invalidates");
    await inspector.page.waitForSelector('[aria-label="Patch graph"] .arrow:focus');
  });
});

test("by URL, a redirect is followed, and a patch that answers 500 is one fault", async (t) => {
  const encoding = described(FONT, "--segment-size", "1");
  const [failing] = encoding.loads("Ж");
  const inspector = await InspectorPage.during(t, holder.browser, { "/fonts/": encoding.folder });
  inspector.server.intercept = (request, response, next) => {
    if (request.url === "/old/font")
      response.writeHead(301, { location: `/fonts/${encoding.font}` }).end();
    else if (request.url.endsWith(failing)) response.writeHead(500).end();
    else next();
  };
  await inspector.page.goto(`${inspector.page.url()}?url=/old/font`);
  await inspector.see(`and ${encoding.patchCount - 1} patches`);
  await inspector.see("1 patch is missing or damaged");
  await inspector.see(`${failing} gave HTTP status 500`);

  await t.test(
    "chain rules work on the full expansion, and a mistake shows by the result",
    async () => {
      await inspector.show("Shaping");
      await inspector.click("Load the reordering example");
      await inspector.see("compiles to");
      await inspector.fill("Rules", "chain {");
      await inspector.see("The rules below are not applied. Line 1");
    },
  );
});

test("Glyph patches follows the text's design space, and finds code points and names", async (t) => {
  const weights = (end) => `{ ranges { key: "wght" value { start: 200 end: ${end} } } }`;
  const plan = join(plans, "glyphs.txtpb");
  report("plan", VARIABLE, "-o", plan, "--segment-size", "40");
  const spaces = `initial_design_space ${weights(400)} non_glyph_design_space_segmentation ${weights(900)}`;
  const encoding = planned(VARIABLE, `${readFileSync(plan, "utf8")} ${spaces}`);
  const sets = encoding.glyphPatchSets.map(({ patches }) => patches.map(({ url }) => url));
  const loaded = (weight) => encoding.loads("Ж", `--axis=wght=${weight}`);
  const setOf = (weight) =>
    sets.findIndex((urls) => urls.some((it) => loaded(weight).includes(it)));
  assert.notEqual(setOf(400), setOf(900));

  const inspector = await dropChanged(t, encoding, () => undefined);
  const find = async (query) => {
    await inspector.show("Glyph patches");
    await inspector.fill("Find", query);
    await inspector.settled();
    return inspector.texts(".patch-list .id");
  };
  for (const weight of [400, 900]) {
    await inspector.show("Try it");
    await inspector.fill("Text of the page", "Ж");
    await inspector.fill("wght", String(weight));
    await inspector.settled();
    const [url, ...others] = await find("U+0416");
    assert.ok(loaded(weight).includes(url) && others.length === 0, `${url} at ${weight}`);
  }
  const other = sets[setOf(400)][0];
  assert.deepEqual(await find(/([^/]+)\.\w+$/.exec(other)[1]), [other]);
});
