// A project outside the checkout that depends on the npm package, as a user's would.

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Browser } from "puppeteer-core";
import type { Encoding } from "./fonts.ts";
import { npm } from "./process.ts";

/** Writes files, given by their paths within a folder. */
export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** Packs the checkout into a folder. Returns the tarball's path and the files in it. */
export function pack(folder: string, ...flags: string[]): { path: string; files: string[] } {
  const args = ["pack", "--json", `--pack-destination=${folder}`, ...flags];
  // npm 12 prints an object by the packages' names, and earlier versions a list.
  const report = JSON.parse(npm(args)) as object;
  const [packed] = Object.values(report) as [{ filename: string; files: { path: string }[] }];
  return { path: join(folder, packed.filename), files: packed.files.map(({ path }) => path) };
}

/** Makes a folder into a project that has installed the package from a tarball or a git URL. */
export function install(folder: string, specifier: string, env: Record<string, string> = {}): void {
  writeFiles(folder, { "package.json": JSON.stringify({ private: true, type: "module" }) });
  npm(["install", "--loglevel=error", specifier], { cwd: folder, env });
}

/** A page that sets some text in an encoding at /fonts/, and has one script. */
export function pageUsing({ stylesheet, family }: Encoding, script: string, text: string): string {
  return `<!doctype html><meta charset="utf-8">
    <link rel="stylesheet" href="/fonts/${stylesheet}">
    <script type="module" src="${script}"></script>
    <p style='font: 40px "${family}", monospace'>${text}</p>`;
}

/** Asserts that such a page comes to look as it does in the font that was encoded. */
export async function assertPageWorks(browser: Browser, url: string, whole: Buffer): Promise<void> {
  const page = await browser.newPage();
  await page.goto(url);
  await page.waitForFunction(`[...document.fonts].some((face) => face.status === "loaded")`);
  await page.waitForNetworkIdle();
  const actual = await page.screenshot();
  await page.evaluate(`(async () => {
    const source = "url(data:font/ttf;base64,${whole.toString("base64")})";
    document.fonts.add(await new FontFace("Whole", source).load());
    document.querySelector("p").style.fontFamily = "Whole, monospace";
  })()`);
  assert.ok(Buffer.from(actual).equals(await page.screenshot()), `${url} looks wrong`);
  await page.close();
}
