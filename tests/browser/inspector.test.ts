// The inspector's main jobs, in Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { needs } from "../../scripts/lib/needs.ts";
import { packageFile, shared } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { InspectorPage } from "./inspector-page.ts";
import { useBrowser } from "./site.ts";

const FONT = packageFile("@expo-google-fonts/roboto-flex/400Regular/RobotoFlex_400Regular.ttf");
const ROBOTO = join(shared, "reference/roboto/encoding");
const needsRoboto = needs({ shared: "reference" });
const holder = useBrowser("chromium");

const open = (t, ...args) => InspectorPage.during(t, holder.browser, ...args);

const initialFont = (folder) => readdirSync(folder).find((name) => name.endsWith(".woff2"));
const report = (...args) =>
  JSON.parse(execFileSync(command, [...args, "--json"], { encoding: "utf8" }));

/** Opens a ZIP's example page from a folder of a static server, once its font has loaded. */
async function visitExample(t, inspector, site) {
  const server = await serve({ "/some/folder/": site });
  t.after(() => server.close());
  const page = await inspector.context.newPage();
  await page.goto(`${server.url}/some/folder/index.html`);
  await page.evaluate(`import("./iftkit/auto.js").then((auto) => auto.ready())`);
  return { page, server };
}

test("a dropped font becomes a ZIP whose example page renders as the whole font does", async (t) => {
  const inspector = await open(t);
  const requests = [];
  inspector.page.on("request", (request) => requests.push(request));
  await inspector.drop(FONT);
  await inspector.see("A plain WOFF2 would serve this font better");
  const site = await inspector.unpackDownload();
  const own = (request) =>
    request.method() === "GET" && request.url().startsWith(`${inspector.server.url}/inspector/`);
  assert.ok(requests.length > 0 && requests.every(own), "nothing is sent anywhere");

  const { page, server } = await visitExample(t, inspector, site);
  assert.ok(
    server.requests.some((path) => /\/fonts\/(?!.*\.(css|woff2)$)/.test(path)),
    "patches load",
  );
  const sample = await page.$("#sample");
  const incremental = await sample.screenshot();
  await sample.evaluate(
    async (element, base64) => {
      const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
      document.fonts.add(await new FontFace("Whole", bytes).load());
      element.style.fontFamily = "Whole";
    },
    readFileSync(FONT, "base64"),
  );
  assert.ok(Buffer.from(incremental).equals(await sample.screenshot()), "the pixels are the same");

  // The lines to paste hold in any folder of the site.
  await inspector.page.bringToFront();
  await inspector.fill("Where you put them", "some/folder");
  const [lines, css] = await inspector.texts("pre");
  server.intercept = (request, response, next) => {
    if (request.url !== "/blog/post/") return next();
    const html = `<meta charset="utf-8">${lines}<p style='${css}'>Ζεύς</p>`;
    response.writeHead(200, { "content-type": "text/html" }).end(html);
  };
  // Another profile has not kept the font.
  const patch = holder.page.waitForResponse(
    (it) => /\.ift\w*$/.test(it.url()) && it.status() < 400,
  );
  await Promise.all([patch, holder.page.goto(`${server.url}/blog/post/`)]);
});

test("the reference Roboto's graph and path match its patch maps", needsRoboto, async (t) => {
  const font = join(ROBOTO, initialFont(ROBOTO));
  const inspector = await open(t, { "/roboto/": ROBOTO }, `?url=/roboto/${initialFont(ROBOTO)}`);
  const { page } = inspector;
  const { edges, jumps, nodes } = report("inspect", font);
  const drawn = (selector) =>
    page.$$eval(`.view:not([hidden]) ${selector}`, (all) => all.map((it) => it.dataset.id).sort());
  const ids = (kind, indices) => [...new Set(indices)].map((index) => `${kind}-${index}`).sort();
  const type = async (text) => {
    await inspector.show("Try it");
    await inspector.fill("Text of the page", text);
    await inspector.settled();
  };

  await t.test("it opens collapsed, and expands to the initial font's every edge", async () => {
    await inspector.see("672 patches");
    await type("a");
    await inspector.show("Patch graph");
    // Its plan has six segments and jumps two ahead, with prefetch lists.
    await inspector.see("64 nodes and 432 edges");
    assert.equal((await drawn(".box")).length, 1 + 6);
    await inspector.click("Show 15 more edges");
    await page.waitForSelector(".arrow.prefetch");

    const first = [...edges.entries()].filter(([, { from }]) => from === 0);
    const lists = first.filter(([, edge]) => edge.jumps.length > 1).map(([index]) => index);
    assert.equal(lists.length, 15);
    assert.deepEqual(await drawn(".box"), ids("node", [0, ...first.map(([, { to }]) => to)]));
    assert.deepEqual(await drawn(".arrow.prefetch"), ids("list", lists));
    assert.deepEqual(
      await drawn(".arrow:not(.prefetch)"),
      ids(
        "jump",
        first.flatMap(([, it]) => it.jumps),
      ),
    );

    await inspector.see(nodes[0].patchMaps[0].compatibilityId);
    await page.click(`[data-id=list-${lists[0]}]`);
    await page.waitForSelector(".emphasised");
    assert.deepEqual(await drawn(".arrow.emphasised"), ids("jump", edges[lists[0]].jumps));
    await page.click(".jumps li:last-child button");
    const last = jumps[edges[lists[0]].jumps.at(-1)];
    await inspector.see(last.url);
    await inspector.see(last.compatibilityId);
  });

  await t.test("typing lights the jumps that the client takes", async () => {
    for (const [text, jumpCount] of [
      ["abc", 0],
      ["αβ", 1],
      ["αЖ", 2],
      ["αЖŦ", 3],
    ]) {
      await type(text);
      const output = join(inspector.folder, "extended.ttf");
      const { roundTrips } = report("extend", font, "-o", output, "--text", text);
      const urls = roundTrips.flat().map(({ url }) => url);
      const taken = [...jumps.keys()].filter((index) => urls.includes(jumps[index].url));
      assert.equal(taken.length, jumpCount);
      assert.deepEqual(await drawn(".arrow.lit:not(.prefetch)"), ids("jump", taken));
      assert.deepEqual((await inspector.texts(".files code")).slice(1), urls);
      assert.equal((await inspector.texts(".timeline > li")).length, 1 + roundTrips.length);
      await inspector.see("Identical");
    }
  });

  await t.test("a glyph says why it was loaded", async () => {
    await page.click(".glyph-line [role=button]");
    await inspector.see("α (U+03B1) → glyph");
    await inspector.see("It came in the patch");
  });

  await t.test("verification finds its faults, and the preview marks them", async () => {
    await inspector.show("Verify");
    await inspector.click("Run verification");
    await inspector.see("Failed");
    await inspector.click("Show in Try it");
    await inspector.see("Differs in");
    assert.ok((await inspector.texts(".differs")).length > 0);
  });
});

test("a font's name stays text, in the inspector and in the example page", async (t) => {
  const [family, markup] = ["Roboto Flex", "</style><u>"];
  const utf16 = (text) => Buffer.from(text, "utf16le").swap16().toString("latin1");
  const font = readFileSync(FONT, "latin1").replaceAll(utf16(family), utf16(markup));
  const inspector = await open(t);
  writeFileSync(join(inspector.folder, "<u>.ttf"), font, "latin1");
  await inspector.choose(join(inspector.folder, "<u>.ttf"));
  await inspector.see("Download");

  const example = await visitExample(t, inspector, await inspector.unpackDownload());
  for (const page of [inspector.page, example.page]) {
    assert.equal(await page.$eval("h1", (heading) => heading.textContent), markup);
    assert.equal(await page.$("u"), null);
  }
  const used = await example.page.$eval("#sample", (it) => getComputedStyle(it).fontFamily);
  assert.equal(used, `${JSON.stringify(markup)}, serif`);
});
