// `iftkit open`, from the packed package and from the native command.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { unzipSync } from "fflate";
import { install, pack, writeFiles } from "../../scripts/lib/consumer.ts";
import { encode } from "../../scripts/lib/fonts.ts";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { smallSourceSans } from "../small-font.ts";
import { InspectorPage } from "./inspector-page.ts";
import { useBrowser } from "./site.ts";

const FONT = smallSourceSans("TTF/SourceSans3-Regular.ttf");
const NPX = [process.execPath, "node_modules/iftkit/dist/cli.js"];
const holder = useBrowser("chromium");

const project = mkdtempSync(join(tmpdir(), "iftkit-open-"));
after(() => rmSync(project, { recursive: true }));
install(project, pack(project, "--ignore-scripts").path, { npm_config_ignore_scripts: "true" });
const encoding = encode(FONT);
cpSync(FONT, join(project, "My #1 font.ttf"));
cpSync(encoding.folder, join(project, "site/fonts"), { recursive: true });
writeFiles(project, {
  "notes.txt": "",
  "empty/notes.txt": "",
  "site/notes.txt": "",
  "site/.hidden/a.ttf": "",
});

/** Starts the command in that project, and gives the address that it prints. */
async function start(t, [program, ...script], ...args) {
  const child = spawn(program, [...script, "open", "--port=0", ...args], {
    cwd: project,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  t.after(() => child.kill() && ended);
  for await (const line of createInterface(child.stdout)) return /http\S+/.exec(line)[0];
  assert.fail("it printed no address");
}

const visit = (t, url) => InspectorPage.during(t, holder.browser, {}, url);
const status = async (url) => (await fetch(url, { redirect: "manual" })).status;

test("a font leads to a download, and nothing beside it is served", async (t) => {
  const url = await start(t, NPX, "My #1 font.ttf");
  const inspector = await visit(t, url);
  await inspector.see("Font My #1 font.ttf");
  const paths = Object.keys(unzipSync(await inspector.download()));
  assert.ok(paths.includes("fonts/SourceSans3.css") && paths.includes("iftkit/auto.js"));
  assert.equal(await status(`${url}files/0/notes.txt`), 404);
  assert.equal(await status(new URL("/index.html", url)), 404);
});

test("with nothing named, it offers only the samples that the package has", async (t) => {
  const url = await start(t, NPX);
  const inspector = await visit(t, url);
  await inspector.see("Amiri");
  assert.doesNotMatch(await inspector.text(), /Noto Sans JP/);
  for (const link of await inspector.page.$$eval(".samples a", (all) => all.map((it) => it.href))) {
    assert.equal(await status(link), 200);
  }
});

test("the native command opens a folder, or an initial font with its patches", async (t) => {
  for (const place of [`site/fonts/${encoding.font}`, "site"]) {
    const url = await start(t, [command], place, "My #1 font.ttf");
    const inspector = await visit(t, url);
    await inspector.see("The source font, My #1 font.ttf");
    assert.doesNotMatch(await inspector.text(), /missing or damaged| 0 patches/);
    for (const path of ["notes.txt", ".hidden/a.ttf", "..%2FMy%20%231%20font.ttf"]) {
      assert.equal(await status(`${url}files/0/${path}`), 404, path);
    }
  }
});

test("a URL opens through redirects, from a server that allows no cross-origin request", async (t) => {
  const [site, cdn, other] = await Promise.all(
    [{}, { "/": encoding.folder }, {}].map((it) => serve(it)),
  );
  t.after(() => Promise.all([site, cdn, other].map((it) => it.close())));
  site.intercept = (_, response) =>
    response.writeHead(302, { location: `${cdn.url}/${encoding.font}` }).end();
  const url = await start(t, NPX, `${site.url}/font`);
  const inspector = await visit(t, url);
  await inspector.see("Its own full expansion");
  assert.doesNotMatch(await inspector.text(), /missing or damaged| 0 patches/);

  assert.equal(await status(`${url}iftkit-relay?url=${other.url}/`), 307);
  assert.deepEqual(other.requests, [], "it fetches only from the sites that were named");
});

test("a place that cannot be opened is an error", () => {
  for (const [place, reason] of [
    ["absent.ttf", /cannot open absent\.ttf: No such file/],
    ["empty", /cannot open empty: it has no font/],
  ]) {
    const { status, stderr } = spawnSync(NPX[0], [NPX[1], "open", place], { cwd: project });
    assert.equal(status, 1);
    assert.match(String(stderr), reason);
  }
});
