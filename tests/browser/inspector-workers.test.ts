// The inspector shares its work between workers with no special headers, and gets what the command does.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { zipSync } from "fflate";
import { launch, needsBrowser } from "../../scripts/lib/browser.ts";
import { encode } from "../../scripts/lib/fonts.ts";
import { packageFile } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { filesUnder, InspectorPage } from "./inspector-page.ts";

/** Just large enough for its compression to be shared. */
const FONT = packageFile("@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf");
const CORES = 3;

/** Notes which workers are given each task. */
function watchWorkers(cores) {
  Object.defineProperty(navigator, "hardwareConcurrency", { value: cores });
  const { postMessage } = Worker.prototype;
  window.workersOf = {};
  Worker.prototype.postMessage = function (message) {
    (window.workersOf[message.name] ??= new Set()).add(this);
    postMessage.call(this, message);
  };
}

for (const name of ["chromium", "firefox"]) {
  test(`dropping, downloading and verifying in ${name}`, await needsBrowser(name), async (t) => {
    const browser = await launch(name);
    const inspector = await InspectorPage.during(t, browser);
    t.after(() => browser.close());
    const { page } = inspector;
    await page.evaluate(watchWorkers, CORES);
    assert.equal(await page.evaluate("crossOriginIsolated"), false);

    await inspector.drop(FONT);
    await inspector.see("Download");
    const { folder, font } = encode(FONT);
    assert.deepEqual(
      filesUnder(join(await inspector.unpackDownload(), "fonts")),
      filesUnder(folder),
    );
    assert.equal(await page.evaluate("workersOf.compress.size"), CORES);

    await inspector.show("Verify");
    await inspector.click("Run verification");
    await inspector.see("Passed");
    assert.equal(await page.evaluate("workersOf.checkVisits.size"), CORES - 1);

    if (name === "firefox") return;

    // With other advances in the source, the visits that have those glyphs fail.
    const changed = readFileSync(FONT);
    const advances = changed.readUInt32BE(changed.indexOf("hmtx") + 8);
    for (let glyph = 0; glyph < 1000; glyph += 50) changed[advances + 4 * glyph + 1] ^= 1;
    const source = inspector.write("changed.ttf", changed);
    await inspector.show("Try it");
    await inspector.fill("Text of the page", "");
    await inspector.drop(inspector.write("fonts.zip", zipSync(filesUnder(folder))), source);
    await inspector.see("Change the source font");
    await inspector.show("Verify");
    await inspector.click("Run verification");
    const { stdout } = spawnSync(command, ["verify", source, join(folder, font), "--json"]);
    await inspector.see(
      `Failed, with ${JSON.parse(stdout).failureCount.toLocaleString("en")} faults`,
    );
  });
}
