// A folder outside the checkout that has installed the packed package, for sites to be built in.

import assert from "node:assert/strict";
import { execSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { after, before } from "node:test";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { install, pack, writeFiles } from "../scripts/lib/consumer.ts";
import { declaration } from "../scripts/lib/fonts.ts";
import { subset } from "../scripts/lib/harfbuzz.ts";
import { packageFile } from "../scripts/lib/paths.ts";
import { siteTools } from "../scripts/lib/site-tools.ts";

export const LINE = "Waffle Жук Ωμέγα";

/** Source Sans with little more than that line, since the plugin encodes it many times. */
function tinySourceSans(style) {
  const name = `SourceSans3-${style}.ttf`;
  const font = subset(
    readFileSync(packageFile(`source-sans/TTF/${name}`)),
    `${LINE}ABCDEFGHIJKLMNOPQRSTUVWXYZ`,
  );
  const path = join(fontFolder, name);
  writeFileSync(path, font);
  return path;
}

const fontFolder = mkdtempSync(join(tmpdir(), "iftkit-fonts-"));
process.on("exit", () => rmSync(fontFolder, { recursive: true }));

export const SMALL_FONT = tinySourceSans("Regular");
export const SMALL_BOLD = tinySourceSans("Bold");
/** With so many patches, a page looks right only if they are found. */
export const FINE = { segmentSize: 1 };

class Workspace {
  folder = "";
  #sites = 0;

  /** The package is installed from its tarball. Other packages are links, which saves their time. */
  install() {
    this.folder = realpathSync(mkdtempSync(join(tmpdir(), "iftkit-sites-")));
    install(this.folder, pack(this.folder, "--ignore-scripts").path, {
      npm_config_offline: "true",
    });
    const link = (name, from) => symlinkSync(from, this.path("node_modules", name), "junction");
    for (const name of ["vite", "lightningcss"]) link(name, packageFile(name));
    for (const name of ["astro", "sass"]) link(name, join(siteTools(), name));
    // This puts their commands on the path of a site's scripts.
    execSync("npm rebuild --ignore-scripts vite astro", { cwd: this.folder });
  }

  path(...parts) {
    return join(this.folder, ...parts);
  }

  /** Makes a site from files by their paths. Content is text, bytes, or `{ copy: path }`. */
  site(files) {
    const root = this.path(`site ${++this.#sites}`);
    writeFiles(root, { "package.json": `{ "type": "module" }` });
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      if (content.copy && !Buffer.isBuffer(content))
        cpSync(content.copy, join(root, name), { recursive: true });
      else writeFiles(root, { [name]: content });
    }
    return root;
  }

  /** The installed plugin. Unless told otherwise, all sites share its cache. */
  async plugin(options = FINE) {
    const module = await import(pathToFileURL(this.path("node_modules/iftkit/dist/vite.js")).href);
    return module.default({ cacheDir: this.path("cache"), ...options });
  }
}

/** One workspace for the tests of a file. */
export function useWorkspace() {
  const workspace = new Workspace();
  before(() => workspace.install());
  after(
    () =>
      workspace.folder && rmSync(workspace.folder, { recursive: true, force: true, maxRetries: 3 }),
  );
  return workspace;
}

export const QUIET = {
  ASTRO_TELEMETRY_DISABLED: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NUXT_TELEMETRY_DISABLED: "1",
  NO_COLOR: "1",
  npm_config_offline: "true",
};

/** Runs a line as a user would type it, and gives all that it prints. */
export function shell(cwd, line, variables = {}) {
  const env = { ...process.env, ...QUIET, ...variables };
  const { status, stdout, stderr } = spawnSync(line, { cwd, env, shell: true, encoding: "utf8" });
  assert.equal(status, 0, `${line}\n${stdout}${stderr}`);
  return stdout + stderr;
}

/** Runs a server with Node for the length of a test, on the port in `PORT`. Gives its origin. */
export async function startServer(t, cwd, args, variables) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const env = { ...process.env, ...QUIET, ...variables, HOST: "127.0.0.1", PORT: port };
  const server = spawn("node", args, { cwd, env, stdio: ["pipe", "pipe", "inherit"] });
  const exit = once(server, "exit");
  t.after(() => (server.kill(), exit));
  const origin = `http://127.0.0.1:${port}`;
  await new Promise((resolve, reject) => {
    let printed = "";
    server.stdout.on("data", (data) => (printed += data).includes(origin) && resolve());
    exit.then(() => reject(new Error(`${args.join(" ")} ended:\n${printed}`)), reject);
  });
  return origin;
}

/**
 * Noto Sans JP with only a text and some hundreds of other kanji, which encodes in moments. Gives
 * the fonts' paths by weight, and the files with which a site has them as their npm package.
 */
export function smallNotoSansJp(text) {
  const name = "@expo-google-fonts/noto-sans-jp";
  const characters = [text, ...declaration("jpn")].join("");
  const folder = join(fontFolder, "noto-sans-jp");
  const paths = {};
  for (const [weight, style] of [
    [400, "400Regular"],
    [700, "700Bold"],
  ]) {
    const path = `${style}/NotoSansJP_${style}.ttf`;
    const font = subset(readFileSync(packageFile(`${name}/${path}`)), characters);
    writeFiles(folder, { [path]: font, "package.json": "{}" });
    paths[weight] = join(folder, path);
  }
  return { paths, packageFiles: { [`node_modules/${name}`]: { copy: folder } } };
}

/** Imports a package of tests/tools by the path of its main file. */
export const importTool = (path) => import(pathToFileURL(join(siteTools(), path)).href);

/** The Vite that we develop with, and one that bundles with Rollup. */
export const VITES = {
  "Vite 8": () => import("vite"),
  "Vite 6": () => importTool("vite6/dist/node/index.js"),
};

/** A logger for Vite that keeps what it is given. */
export function recordingLogger() {
  const [lines, warnings] = [[], []];
  const into = (list) => (message) => void list.push(stripVTControlCharacters(message));
  // Whether Vite remarks on a slow plugin depends on the machine.
  const warn = (message) => void (message.includes("PLUGIN_TIMINGS") || into(warnings)(message));
  const others = { clearScreen() {}, hasErrorLogged: () => false, hasWarned: false };
  return { lines, warnings, info: into(lines), warn, warnOnce: warn, error: warn, ...others };
}
