// Sites mix versions: a cached loader meets new fonts, and a new loader meets old ones.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { unzipSync } from "fflate";
import { encode, NOTO_SANS_JP, readEncoding } from "../../scripts/lib/fonts.ts";
import { target } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { BROWSERS, Site, USUAL, useBrowser } from "./site.ts";

const released = (name) => join(import.meta.dirname, "../released/c9f1241", name);
const ENCODING = readEncoding(released("source.ttf"), released("encoding"));
const WITH_INDEX = readEncoding(released("source.ttf"), released("../782e391/text"));
/** Its whole font is what the command makes of all its patches. */
const ICONS = readEncoding(join(target, "released/icons.ttf"), released("../782e391/icons"));
execFileSync(command, ["extend", join(ICONS.folder, ICONS.font), "--all", "-o", ICONS.source]);

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);

    test("the loader extends released encodings", async () => {
      for (const encoding of [ENCODING, WITH_INDEX]) {
        const site = await Site.open(holder, encoding);
        await site.visit("Waffle Жук é");
        assert.ok(site.takePatches().length > 0);
        await site.assertLooksWhole();
      }
    });

    test("the loader loads released icons by name", async () => {
      const site = await Site.open(holder, ICONS);
      await site.visit("home");
      assert.equal(site.takePatches().length, 1);
      await site.assertLooksWhole();
    });

    // The first release's loader reads only the rules that the browser does, which leaves Chromium.
    for (const release of name === "chromium" ? ["c9f1241", "782e391"] : ["782e391"]) {
      for (const encoding of [USUAL.variable, () => encode(NOTO_SANS_JP)]) {
        test(`the loader of ${release} extends a new encoding`, async () => {
          const site = await Site.open(holder, encoding());
          const files = unzipSync(readFileSync(released(`../${release}/loader.zip`)));
          for (const [file, bytes] of Object.entries(files)) site.files[`/iftkit/${file}`] = bytes;
          await site.visit("Waffle Жук é <b>bold</b> 葛飾区の薔薇");
          assert.ok(site.takePatches().length > 0);
          await site.assertLooksWhole();
        });
      }
    }
  });
}

test("a released encoding verifies, and so does what a released plan gives", () => {
  const planned = encode(ENCODING.source, "--plan", released("plan.txtpb"));
  // Its patches are compressed differently now, and browsers keep them by name for ever.
  const patchFolder = ({ folder }) => readdirSync(folder).find((name) => !name.includes("."));
  assert.notEqual(patchFolder(planned), patchFolder(ENCODING));
  for (const { source, folder, font } of [ENCODING, WITH_INDEX, planned]) {
    const json = execFileSync(command, ["verify", source, join(folder, font), "--json"]);
    assert.equal(JSON.parse(json).passed, true);
  }
});
