// The inspector with several fonts at once, in Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { packageFile } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { smallSourceSans } from "../small-font.ts";
import { InspectorPage } from "./inspector-page.ts";
import { useBrowser } from "./site.ts";

const FONTS = ["Bold", "It", "Regular"].map((it) => smallSourceSans(`TTF/SourceSans3-${it}.ttf`));
const NAMES = ["SourceSans3-Bold", "SourceSans3-Italic", "SourceSans3"];
const holder = useBrowser("chromium");

const open = (t) => InspectorPage.during(t, holder.browser);

const listed = ({ page }) =>
  page.$$eval(".family strong", (all) => all.map((it) => it.textContent));

test("a dropped family becomes one ZIP, whose page shows each face as its whole font", async (t) => {
  const inspector = await open(t);
  const notes = join(inspector.folder, "notes.ttf");
  writeFileSync(notes, "These are my notes.");
  await inspector.drop(...FONTS, notes);
  await inspector.see("notes.ttf is left out");
  assert.deepEqual(await listed(inspector), NAMES);

  const site = await inspector.unpackDownload("Download all 3");
  execFileSync(command, ["encode", ...FONTS, "-o", join(site, "expected")], { stdio: "pipe" });
  const combined = (folder) => readFileSync(join(site, folder, "fonts.css"), "utf8");
  assert.equal(combined("fonts"), combined("expected"));

  const server = await serve({ "/": site });
  t.after(() => server.close());
  const page = await inspector.context.newPage();
  await page.goto(`${server.url}/index.html`);
  await page.evaluate(`import("./iftkit/auto.js").then((auto) => auto.ready())`);
  const samples = await page.$$("[contenteditable]");
  assert.equal(samples.length, FONTS.length);
  for (const [index, sample] of samples.entries()) {
    const incremental = await sample.screenshot();
    const source = `url(data:font/ttf;base64,${readFileSync(FONTS[index], "base64")})`;
    await sample.evaluate(async (element, source) => {
      document.fonts.add(await new FontFace(element.id, source).load());
      Object.assign(element.style, { fontFamily: element.id, fontSynthesis: "none" });
    }, source);
    assert.ok(Buffer.from(incremental).equals(await sample.screenshot()), NAMES[index]);
  }
});

test("a folder of several encodings opens them all, each with its own source", async (t) => {
  const inspector = await open(t);
  const folder = join(inspector.folder, "fonts");
  execFileSync(command, ["encode", ...FONTS, "-o", folder], { stdio: "pipe" });
  FONTS.forEach((font, index) => cpSync(font, join(folder, `source-${index}.ttf`)));
  await inspector.drop(folder);
  await inspector.see("The source font, fonts/source-0.ttf");
  assert.deepEqual(await listed(inspector), NAMES);
  await inspector.page.click(".family li:last-child button");
  await inspector.see("The source font, fonts/source-2.ttf");
});

test("a family gets one verdict, which counts the loader once", async (t) => {
  const faces = ["400Regular", "700Bold"].map((it) =>
    packageFile(`@expo-google-fonts/roboto/${it}/Roboto_${it}.ttf`),
  );
  const inspector = await open(t);
  const args = ["encode", ...faces, "-o", inspector.folder, "--json"];
  const reports = JSON.parse(execFileSync(command, args, { stdio: "pipe" }));
  const sum = (of) => reports.reduce((all, report) => all + of(report), 0);
  const visit = reports[0].loader.bytes + sum((it) => it.expectedVisit.bytes);
  const share = Math.round((100 * visit) / sum((it) => it.wholeWoff2Bytes));

  await inspector.drop(...faces);
  await inspector.see(
    `A first visit that uses both faces loads about ${share}% of the whole fonts`,
  );
  await inspector.see("assumes a server that compresses");
  assert.doesNotMatch(await inspector.text(), /plain WOFF2 would serve better: it is/);
});
