// npm run test:install [-- WAY...]: installs the project in each way that a user can, outside
// the checkout, and has each installation do the main job. It takes too long for CI.

import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launch } from "./lib/browser.ts";
import { assertPageWorks, install, pack, pageUsing, writeFiles } from "./lib/consumer.ts";
import { NOTO_SANS_JP, readEncoding } from "./lib/fonts.ts";
import { root, target } from "./lib/paths.ts";
import { choose, npm, run, runPackage, say } from "./lib/process.ts";
import { cargo, executable, lockedVersion } from "./lib/rust.ts";
import { serve } from "./lib/server.ts";

const TEXT = "憂鬱な薔薇、Waffle";
const repository = pathToFileURL(root).href;

/** Installs the command with the given source, then encodes, extends and verifies a font. */
async function checkCommand(folder: string, source: string[]): Promise<void> {
  // The checkout's build of the dependencies serves. The crate itself comes from `source`.
  await cargo(["install", "--locked", "--root", folder, ...source], {
    env: { CARGO_TARGET_DIR: target },
  });
  const iftkit = (...args: string[]) =>
    run(join(folder, "bin", executable("iftkit")), args, { cwd: folder });
  await iftkit("encode", NOTO_SANS_JP, "-o", "fonts");
  const font = join("fonts", readEncoding(NOTO_SANS_JP, join(folder, "fonts")).font);
  await iftkit("extend", font, "--text", TEXT, "-o", "extended.ttf");
  await iftkit("verify", NOTO_SANS_JP, font);
}

const MAIN_JOB = `
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { IncrementalFont } from "iftkit";
import { ready } from "iftkit/auto";
import { encode } from "iftkit/encoder";

const { font, files } = await encode(readFileSync("source.ttf"));
for (const { path, bytes } of files) {
  mkdirSync(dirname("fonts/" + path), { recursive: true });
  writeFileSync("fonts/" + path, bytes);
}
const client = await IncrementalFont.open(new URL("fonts/" + font.path, import.meta.url));
assert.ok(!client.covers("${TEXT}"));
await client.extend("${TEXT}");
assert.ok(client.covers("${TEXT}"));
await ready();
`;

/** Uses an installed package in Node, checks that against its types, and loads the result in a page. */
async function checkPackage(folder: string): Promise<void> {
  cpSync(NOTO_SANS_JP, join(folder, "source.ttf"));
  writeFiles(folder, { "main.js": MAIN_JOB, "main.ts": MAIN_JOB });
  npm(["exec", "--no", "--", "iftkit", "inspect", "--help"], { cwd: folder });
  await run(process.execPath, ["main.js"], { cwd: folder, env: { PATH: "" } });
  const nodeTypes = ["--typeRoots", join(root, "node_modules/@types"), "--types", "node"];
  await runPackage(
    "typescript/bin/tsc",
    ["--strict", "--noEmit", "--module", "nodenext", ...nodeTypes, "main.ts"],
    {
      cwd: folder,
    },
  );

  const encoding = readEncoding(NOTO_SANS_JP, join(folder, "fonts"));
  const page = pageUsing(encoding, "/node_modules/iftkit/dist/auto.js", TEXT);
  writeFiles(folder, { "index.html": page });
  const [server, browser] = await Promise.all([
    serve({ "/": folder }),
    launch("chromium", { hinting: false }),
  ]);
  try {
    await assertPageWorks(browser, server.url, readFileSync(NOTO_SANS_JP));
  } finally {
    await Promise.all([browser.close(), server.close()]);
  }
}

const WAYS: Record<string, (folder: string) => Promise<void>> = {
  "cargo-git": (folder) => checkCommand(folder, ["--git", repository]),

  async crate(folder) {
    await cargo(["package", "--no-verify"]);
    const name = `iftkit-${lockedVersion("iftkit")}`;
    await run("tar", ["-xzmf", join(target, "package", `${name}.crate`), "-C", folder]);
    await checkCommand(folder, ["--path", join(folder, name)]);
  },

  async tarball(folder) {
    const { path, files } = pack(folder);
    const wanted =
      /^(package\.json|README\.md|LICENSE-\w+|scripts\/iftkit\.js|dist\/[\w-]+(\.[\da-f]{8})?\.(js|json|d\.ts|ttf|wasm)|dist\/inspector\/.+)$/;
    const stray = files.filter((file) => !wanted.test(file));
    if (stray.length > 0) throw new Error(`The package also ships ${stray.join(", ")}.`);
    // With no scripts run at install, and no PATH in Node, nothing can be using Rust.
    install(folder, path, { npm_config_ignore_scripts: "true" });
    await checkPackage(folder);
  },

  async "npm-git"(folder) {
    // npm builds in a clone of its own, which need not compile the dependencies again.
    install(folder, `git+${repository}`, {
      CARGO_TARGET_DIR: target,
      npm_config_allow_git: "root",
    });
    await checkPackage(folder);
  },
};

for (const way of choose(WAYS, process.argv.slice(2))) {
  const folder = mkdtempSync(join(tmpdir(), "iftkit-"));
  say(`\nChecking the ${way.name} installation in ${folder}`);
  await way(folder);
  rmSync(folder, { recursive: true });
  console.log(`The ${way.name} installation works.`);
}
