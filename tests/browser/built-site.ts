// A built site after `iftkit site`, beside its twin with whole fonts, and the means to compare them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after } from "node:test";
import { PNG } from "pngjs";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { assertSamePixels } from "./site.ts";

/** It allows nothing inline, and no `data:` URL. */
export const STRICT_POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
const PATIENCE_MS = 20_000;

export const scratch = mkdtempSync(join(tmpdir(), "iftkit-site-"));
after(() => rmSync(scratch, { recursive: true }));

/** Writes files by their paths into a new folder. `{ from }` copies a file or a folder. */
export function folderOf(files) {
  const folder = mkdtempSync(join(scratch, "site-"));
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (content.from) cpSync(content.from, path, { recursive: true });
    else writeFileSync(path, content);
  }
  return folder;
}

/** Runs the command on a folder, and serves it and its twin. `whole` has other files for the twin. */
export async function twinsOf({ servers }, folder, { whole = {}, policy } = {}) {
  const twin = folderOf({ ".": { from: folder }, ...whole });
  for (const name of readdirSync(twin, { recursive: true })) {
    if (!/\.(css|html)$/.test(name)) continue;
    const text = readFileSync(join(twin, name), "latin1");
    writeFileSync(
      join(twin, name),
      text.replace(/ ?tech\(incremental\)| integrity="[^"]*"/g, ""),
      "latin1",
    );
  }
  execFileSync(command, ["site", folder], { stdio: "pipe" });
  return serveTwins({ servers }, folder, twin, policy);
}

export async function serveTwins({ servers }, folder, twin, policy) {
  const [ours, theirs] = [await serve({ "/": folder }), await serve({ "/": twin })];
  servers.push(ours, theirs);
  ours.intercept = (_, response, next) => {
    if (policy) response.setHeader("content-security-policy", policy);
    next();
  };
  return { folder, ours, theirs };
}

/** Waits for the fonts that the browser itself loads. It needs no frames, so it works without scripts. */
async function settle(page) {
  const isLoading = `document.body.offsetWidth, [...document.fonts].some((it) => it.status == "loading")`;
  do await page.screenshot();
  while (await page.evaluate(isLoading));
}

function isSame(shots, tolerance = 0) {
  const [a, b] = shots.map((png) => PNG.sync.read(Buffer.from(png)).data);
  return a.every((it, at) => Math.abs(it - b[at]) <= tolerance);
}

/** What only later text may fetch. */
export const isOfLoader = (path) =>
  /auto\.js|tripwire|\.wasm$|\.ift$|(?<!\.iftkit)\.woff2$/.test(path);

/**
 * Asserts that a page looks as its twin does, and gives the paths that it requested. After `change`,
 * a script or a function of the page, it may take some time to.
 */
export async function assertLooksWhole({ page }, { ours, theirs }, path, change) {
  const open = async (server) => {
    await page.goto(server.url + path);
    await settle(page);
    if (typeof change === "string") await page.evaluate(`(async () => { ${change} })()`);
    else await change?.(page);
    await settle(page);
    return page.screenshot();
  };
  const expected = await open(theirs);
  const problems = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (it) => it.type() === "error" && problems.push(it.text()));
  ours.requests.length = 0;
  try {
    let actual = await open(ours);
    const deadline = Date.now() + PATIENCE_MS;
    while (change && !isSame([actual, expected], page.tolerance) && Date.now() < deadline) {
      actual = await page.screenshot();
    }
    assertSamePixels(actual, expected, page.tolerance);
    assert.deepEqual(
      problems.filter((it) => !it.includes("404")),
      [],
    );
  } finally {
    page.removeAllListeners("pageerror");
    page.removeAllListeners("console");
  }
  return [...ours.requests];
}
