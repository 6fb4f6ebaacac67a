// Every file that is dropped on the inspector is used or named.

import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { zipSync } from "fflate";
import { encode } from "../../scripts/lib/fonts.ts";
import { packageFile } from "../../scripts/lib/paths.ts";
import { smallSourceSans } from "../small-font.ts";
import { InspectorPage } from "./inspector-page.ts";
import { useBrowser } from "./site.ts";

const [REGULAR, BOLD, ITALIC] = ["Regular", "Bold", "It"].map((it) =>
  smallSourceSans(`TTF/SourceSans3-${it}.ttf`),
);
const BOLD_OTF = smallSourceSans("OTF/SourceSans3-Bold.otf");
const ROBOTO = packageFile("@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf");
const holder = useBrowser("chromium");

const zip = (inspector, name, fonts, others = {}) => {
  const entries = fonts.map((font) => [basename(font), readFileSync(font)]);
  return inspector.write(name, zipSync({ ...Object.fromEntries(entries), ...others }));
};
const listed = ({ page }) =>
  page.$$eval(".family strong", (all) => all.map((it) => it.textContent));

test("ZIPs and fonts make one family, with each face once, and a face can be removed", async (t) => {
  const inspector = await InspectorPage.during(t, holder.browser);
  await inspector.drop(
    zip(inspector, "a.zip", [BOLD_OTF], { "OFL.txt": new Uint8Array(1) }),
    zip(inspector, "b.zip", [BOLD, ITALIC]),
    inspector.write("bad.zip", "PK"),
    inspector.write("no-ending", readFileSync(REGULAR)),
  );
  await inspector.see("Download all 3");
  assert.deepEqual(await listed(inspector), [
    "SourceSans3-Bold",
    "SourceSans3-Italic",
    "SourceSans3",
  ]);
  await inspector.see(
    "a.zip/SourceSans3-Bold.otf is left out: b.zip/SourceSans3-Bold.ttf is the same face",
  );
  await inspector.see("bad.zip is left out: the ZIP cannot be read");
  await inspector.see("Not used: a.zip/OFL.txt");

  await inspector.click("Remove SourceSans3-Italic");
  await inspector.see("Family 2 fonts");
  const fonts = join(await inspector.unpackDownload("Download all 2"), "fonts");
  assert.ok(readdirSync(fonts).every((name) => !name.includes("Italic")));
  assert.doesNotMatch(readFileSync(join(fonts, "fonts.css"), "utf8"), /italic/);
});

test("fonts beside an encoding are its source or are named, and no other is taken for it", async (t) => {
  const inspector = await InspectorPage.during(t, holder.browser);
  const { folder } = encode(REGULAR);
  await inspector.drop(folder, BOLD);
  await inspector.see("and so not used: SourceSans3-Bold.ttf");
  await inspector.see("Its own full expansion");
  assert.deepEqual(await listed(inspector), []);
  await inspector.show("Try it");
  await inspector.fill("Text of the page", "Mine");

  for (const [font, name] of [
    [ROBOTO, "Roboto Regular"],
    [BOLD, "Source Sans 3 Bold"],
  ]) {
    await inspector.choose(font, "Add the source font");
    assert.match(
      await inspector.failure(),
      new RegExp(`It is ${name}, and the encoding is of Source`),
    );
  }
  await inspector.choose(REGULAR, "Add the source font");
  await inspector.page.waitForSelector('[aria-label="Source font: Mine"]');

  await inspector.click("Encode it instead");
  await inspector.see("Font SourceSans3-Bold.ttf");
});

test("of a folder that was encoded twice, the newest opens and the earlier is named", async (t) => {
  const inspector = await InspectorPage.during(t, holder.browser);
  const folder = join(inspector.folder, "fonts");
  const earlier = encode(REGULAR);
  cpSync(earlier.folder, folder, { recursive: true });
  cpSync(encode(REGULAR, "--segment-size", "1").folder, folder, { recursive: true });
  await inspector.drop(folder);
  await inspector.see(`fonts/${earlier.font} is left out: it is an earlier encoding`);
  assert.deepEqual(await listed(inspector), []);
});

test("a damaged initial font is reported, and its source is not encoded in its place", async (t) => {
  const inspector = await InspectorPage.during(t, holder.browser);
  const folder = join(inspector.folder, "fonts");
  cpSync(encode(REGULAR).folder, folder, { recursive: true });
  for (const name of readdirSync(folder).filter((it) => it.endsWith(".woff2"))) {
    truncateSync(join(folder, name), 500);
  }
  await inspector.drop(folder, REGULAR);
  assert.match(await inspector.failure(), /fonts\/SourceSans3.*\.woff2 is damaged.*give it alone/);
  assert.doesNotMatch(await inspector.text(), /Download/);
});

test("in a family, a font that is mended says so, and one that is refused is named", async (t) => {
  const inspector = await InspectorPage.during(t, holder.browser);
  const changed = (font, name, change) => {
    const bytes = readFileSync(font);
    change(bytes);
    return inspector.write(name, bytes);
  };
  const table = (bytes, tag) => bytes.readUInt32BE(bytes.indexOf(tag) + 8);
  await inspector.drop(
    REGULAR,
    changed(BOLD, "mended.ttf", (bytes) => bytes.write("posu", bytes.indexOf("post"))),
    changed(ITALIC, "refused.ttf", (bytes) =>
      bytes.writeUInt16BE(0xfff0, table(bytes, "GSUB") + 8),
    ),
  );
  await inspector.see("Download all 2");
  assert.match(
    await inspector.text(),
    /refused\.ttf is left out: .*GSUB[^]*In SourceSans3-Bold, .*'post'/,
  );
});
