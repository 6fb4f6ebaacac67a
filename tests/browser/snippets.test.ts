// A reader who follows the README or the tutorial gets pages that look as they do in the whole font.
//
// The code blocks of each run in order, in a new folder that has the packed package:
//
// - A block whose first comment is a file's name, such as `// vite.config.js`, is saved as that file.
// - Each line of an `sh` block is run, apart from those that work on a checkout. Where one starts a
//   server, its page is compared with the whole font.
// - An `html` block with no name holds lines for a page's head. It is tried with `public/` served.
// - A Vite project that the text never builds is given a page, and built.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { writeFiles } from "../../scripts/lib/consumer.ts";
import { serve } from "../../scripts/lib/server.ts";
import { codeBlocks, readDoc } from "../code-blocks.ts";
import { QUIET, shell, smallNotoSansJp, useWorkspace } from "../workspace.ts";
import { useBrowser } from "./site.ts";
import { differingFromWhole, settle, visit } from "./whole-fonts.ts";

const workspace = useWorkspace();
const chromium = useBrowser();

const TEXT = "吾輩は猫である。名前はまだ無い。薔薇";
const fonts = smallNotoSansJp(TEXT);
/** `npm run test:install` covers these. */
const FOR_A_CHECKOUT = /^(cargo|git|cd|npm (start|test|run))\b/;
const SERVER = /^npx vite(?! build)(.*)/;

const pageWith = (head) =>
  `<!doctype html><html lang="ja"><head><meta charset="utf-8">${head}</head>
   <body><p style='font: 32px "Noto Sans JP", serif'>${TEXT}</p>`;

class Reader {
  pagesSeen = 0;
  #stylesheets = [];

  constructor(t, files) {
    this.t = t;
    this.folder = workspace.site({ ...fonts.packageFiles, ...files });
    rmSync(join(this.folder, "package.json"));
  }

  async follow(markdown) {
    for (const { language, code, name } of codeBlocks(markdown)) {
      if (name) this.#save(name, code);
      else if (language === "sh") for (const line of code.split("\n")) await this.#type(line);
      else if (language === "html") await this.#tryHead(code);
      else assert.equal(language, "text", `This block needs a file's name:\n${code}`);
    }
    const has = (name) => existsSync(join(this.folder, name));
    if (has("vite.config.js") && !has("dist")) await this.#tryBuild();
  }

  #save(name, code) {
    writeFiles(this.folder, { [name]: code });
    if (name.endsWith(".css")) this.#stylesheets.push(name);
  }

  async #type(text) {
    const line = text.replace(/(^|\s)#.*/, "").trim();
    const words = line.split(/\s+/);
    if (!line || FOR_A_CHECKOUT.test(line)) return;
    if (line.startsWith("npm install ")) {
      // The workspace has these already, and has iftkit from its tarball.
      for (const name of words.slice(2).filter((word) => !word.startsWith("-"))) {
        const homes = [this.folder, workspace.folder];
        assert.ok(
          homes.some((home) => existsSync(join(home, "node_modules", name))),
          name,
        );
      }
    } else if (words[0] === "cp") {
      // PowerShell has cp, but the shell that Node starts on Windows does not.
      copyFileSync(join(this.folder, words[1]), join(this.folder, words[2]));
    } else if (SERVER.test(line)) await this.#tryServer(words.slice(2));
    else shell(this.folder, line);
  }

  async #tryServer(args) {
    const vite = workspace.path("node_modules/vite/bin/vite.js");
    const server = spawn(process.execPath, [vite, ...args, "--host=127.0.0.1"], {
      cwd: this.folder,
      env: { ...process.env, ...QUIET },
      stdio: ["pipe", "pipe", "inherit"],
    });
    const exit = once(server, "exit");
    try {
      const url = await new Promise((resolve, reject) => {
        let printed = "";
        server.stdout.on("data", (data) => {
          const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec((printed += data)) ?? [];
          if (url) resolve(url);
        });
        exit.then(() => reject(new Error(`vite ${args.join(" ")} ended:\n${printed}`)), reject);
      });
      await this.#look(url);
    } finally {
      server.kill();
      await exit;
    }
  }

  async #tryHead(head) {
    writeFiles(this.folder, { "public/snippet.html": pageWith(head) });
    const server = await serve({ "/": join(this.folder, "public") });
    await this.#look(`${server.url}/snippet.html`).finally(() => server.close());
  }

  async #tryBuild() {
    const links = this.#stylesheets.map((name) => `<link rel="stylesheet" href="/${name}">`);
    writeFiles(this.folder, { "index.html": pageWith(links.join("")) });
    await this.#type("npx vite build");
    await this.#type("npx vite preview");
  }

  async #look(url) {
    const tab = await visit(this.t, chromium.browser, url);
    await settle(tab);
    assert.deepEqual(tab.faults, []);
    assert.deepEqual(await differingFromWhole(tab.page, { 400: fonts.paths[400] }), [], url);
    assert.ok(
      tab.requests.some((it) => it.includes(".ift")),
      "the page needs patches",
    );
    this.pagesSeen++;
  }
}

test("the tutorial", async (t) => {
  const reader = new Reader(t, {});
  await reader.follow(readDoc("docs/tutorial.md"));
  assert.equal(reader.pagesSeen, 3);
});

test("the README, whose reader has a font already", async (t) => {
  const reader = new Reader(t, { "NotoSansJP.ttf": { copy: fonts.paths[400] } });
  await reader.follow(readDoc("README.md"));
  assert.equal(reader.pagesSeen, 2);
});
