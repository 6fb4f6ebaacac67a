// What the inspector shows is what it downloads, and what the user typed stays.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { unzipSync } from "fflate";
import { collection, smallSourceSans } from "../small-font.ts";
import { InspectorPage } from "./inspector-page.ts";
import { useBrowser } from "./site.ts";

const [REGULAR, BOLD] = ["Regular", "Bold"].map((it) =>
  smallSourceSans(`TTF/SourceSans3-${it}.ttf`),
);
const holder = useBrowser("chromium");

async function openCollection(t) {
  const inspector = await InspectorPage.during(t, holder.browser);
  await inspector.drop(inspector.write("two.ttc", collection([REGULAR, BOLD])));
  await inspector.see("Regular: ");
  return inspector;
}

const stylesheets = async (inspector) =>
  Object.keys(unzipSync(await inspector.download())).filter((path) => path.endsWith(".css"));

test("a job that is cancelled or fails changes nothing, and says so", async (t) => {
  const inspector = await openCollection(t);
  const { page, server } = inspector;
  const assertUnchanged = async () => {
    await inspector.see("still shows the last result, of two.ttc");
    assert.equal(await inspector.valueIn("Face"), "0");
    assert.match(await inspector.text(), /Font two\.ttc[^]*Options\n[^]*Regular: /);
    assert.deepEqual(await stylesheets(inspector), ["fonts/SourceSans3.css"]);
  };

  // The job cannot end without the loader for its ZIP.
  server.intercept = (request, _, next) => request.url.endsWith("loader.json") || next();
  await inspector.fill("Face", "1");
  await inspector.see("Face to encode");
  const stopped = new Promise((resolve) => page.once("workerdestroyed", resolve));
  await inspector.click("Cancel");
  await stopped;
  await inspector.see("Encoding two.ttc was cancelled");
  await assertUnchanged();
  server.intercept = undefined;

  await inspector.click("Options");
  await inspector.fill("Language", "tlh");
  await inspector.click("Encode again");
  await inspector.see("Could not encode two.ttc");
  assert.match(await inspector.text(), /add site files/);
  await assertUnchanged();

  const dying = (request, response, next) => {
    if (!request.url.endsWith("/worker.js")) return next();
    response.writeHead(200, { "content-type": "text/javascript" }).end("throw new RangeError()");
  };
  await inspector.failure();
  for (const [file, message, intercept] of [
    [inspector.write("notes.ttf", "These are my notes."), /not an OpenType/],
    [inspector.write("empty.otf", ""), /not an OpenType/],
    [inspector.write("cut.ttf", readFileSync(BOLD).subarray(0, 5000)), /cut off/],
    [inspector.write("bad.zip", "PK"), /ZIP cannot be read/],
    [BOLD, /worker stopped/, dying],
  ]) {
    server.intercept = intercept;
    await inspector.choose(file);
    assert.match(await inspector.failure(), message);
  }
  server.intercept = undefined;
  await inspector.fill("Face", "1");
  await inspector.see("Bold: ");
  assert.deepEqual(await stylesheets(inspector), ["fonts/SourceSans3-Bold.css"]);
});

test("only options that were applied count, and the summary names the audience", async (t) => {
  const inspector = await openCollection(t);
  await inspector.see("as guessed from the font");
  await inspector.click("Options");
  await inspector.fill("Language", "el");
  await inspector.see("Changes not applied");
  assert.doesNotMatch(await inspector.text(), /set\)/);

  await inspector.fill("Segment size", "99999999999");
  await inspector.click("Encode again");
  assert.equal(await inspector.page.$eval("input:invalid", (it) => it.matches(":focus")), true);
  await inspector.fill("Segment size", "");
  await inspector.fill("Family name", "Our Sans");
  await inspector.click("Encode again");
  await inspector.see("Estimates for pages in Greek, as you chose");
  await inspector.see("Options (2 set)");
  await inspector.see('font-family: "Our Sans", sans-serif;');

  await inspector.drop(BOLD);
  await inspector.see("Bold: ");
  const text = await inspector.text();
  assert.match(text, /Options\nChanges not applied[^]*as guessed from the font/);
  assert.match(text, /“Used for”, under Options/);
  assert.doesNotMatch(text, /--[a-z]/);
});

test("a sentence of the user's does not flatter the estimate", async (t) => {
  const inspector = await openCollection(t);
  const initialBytes = async () =>
    unzipSync(await inspector.download())["fonts/SourceSans3.woff2"].length;
  const typical = async () => parseFloat((await inspector.texts(".comparison strong"))[1]);
  const before = [await initialBytes(), await typical()];
  await inspector.click("Options");
  await inspector.fill("Text on every page", "Ǆ ǅ № Ω");
  await inspector.click("Encode again");
  await inspector.see("each with the text that you gave");
  assert.ok((await initialBytes()) > before[0] && (await typical()) >= before[1]);
});

test("what was typed outlasts another face, the example and a reload", async (t) => {
  const inspector = await openCollection(t);
  const typed = {
    "Try it": { "Text of the page": "My own Ж" },
    Shaping: { "Text to shape": "AV", Rules: "# My own rules" },
  };
  const forEachField = async (use) => {
    for (const [tab, fields] of Object.entries(typed)) {
      await inspector.show(tab);
      for (const [name, value] of Object.entries(fields)) await use(name, value);
    }
  };
  const assertKept = () =>
    forEachField(async (name, value) => assert.equal(await inspector.valueIn(name), value));
  await forEachField((name, value) => inspector.fill(name, value));

  await inspector.click("Load the reordering example");
  await inspector.see("compiles to");
  await inspector.click("Back to your own text and rules");
  await inspector.fill("Face", "1");
  await inspector.see("Bold: ");
  await assertKept();

  await inspector.click("Options");
  await inspector.fill("Text on every page", "Menu");
  await inspector.page.reload();
  await inspector.drop(REGULAR);
  await inspector.see("Regular: ");
  await assertKept();
  await inspector.click("Options");
  assert.equal(await inspector.valueIn("Text on every page"), "Menu");

  await t.test("a kerning step gives its value", async () => {
    assert.match((await inspector.texts(".moves"))[0], /: advance −\d+ \(\d+ to \d+\)/);
  });

  await t.test("a verdict goes when its text changes", async () => {
    await inspector.show("Verify");
    await inspector.click("Run verification");
    await inspector.see("Passed.");
    await inspector.show("Try it");
    await inspector.fill("Text of the page", "Another");
    await inspector.show("Verify");
    await inspector.see("has changed since the last run");
    assert.doesNotMatch(await inspector.text(), /Passed/);
  });
});
