// Each recipe of docs/recipes.md, followed with the packed package and the framework's newest
// version, gives pages that look as they do in the whole font. `npm run test:frameworks` runs this.

import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pack, writeFiles } from "../../scripts/lib/consumer.ts";
import { needs } from "../../scripts/lib/needs.ts";
import { withNewNode } from "../../scripts/lib/new-node.ts";
import { serve } from "../../scripts/lib/server.ts";
import { useBrowser } from "../browser/site.ts";
import { differingFromWhole, settle, visit } from "../browser/whole-fonts.ts";
import { codeBlocks, readDoc } from "../code-blocks.ts";
import { shell, smallNotoSansJp, startServer } from "../workspace.ts";
import { SITES, TEXT } from "./sites.ts";

const chromium = useBrowser();
const whole = smallNotoSansJp(TEXT).paths[400];
const folder = realpathSync(mkdtempSync(join(tmpdir(), "iftkit-frameworks-")));
after(() => rmSync(folder, { recursive: true, force: true }));
const tarball = pack(folder, "--ignore-scripts").path;
const env = { ...withNewNode(), npm_config_offline: "false" };

const [introduction, ...sections] = readDoc("docs/recipes.md").split(/^## /m);

function follow(recipe, root) {
  const section = sections.find((it) => it.startsWith(`${recipe}\n`));
  assert.ok(section, `there is a recipe for ${recipe}`);
  for (const { name, code } of codeBlocks(introduction + section)) {
    if (name) writeFiles(root, { [name]: code });
    else shell(root, code.trim(), env);
  }
}

async function served(t, root, { folder, server: script }) {
  if (script) return startServer(t, root, [script], env);
  const server = await serve({ "/": join(root, folder) });
  t.after(() => server.close());
  return server.url;
}

for (const [name, site] of Object.entries(SITES)) {
  const { recipe = name, program, packages, files, builds, pages = ["/", "/plain"] } = site;
  test(name, needs({ program }), async (t) => {
    const root = mkdtempSync(join(folder, "site-"));
    writeFiles(root, { "package.json": `{ "private": true, "type": "module" }` });
    copyFileSync(whole, join(root, "NotoSansJP.ttf"));
    shell(root, `npm install --ignore-scripts --no-audit "${tarball}" ${packages.join(" ")}`, env);
    t.diagnostic(
      shell(root, "npm ls", env)
        .match(/\S+@\d\S*/g)
        .join(" "),
    );
    follow(recipe, root);
    writeFiles(root, files);

    for (const build of builds) {
      const printed = shell(root, build.command, env);
      // The plugin has a line for the font and one for the pages, and no other.
      assert.doesNotMatch(printed, /iftkit:(?! NotoSansJP\.ttf| \d+ pages? ha)/);
      const url = await served(t, root, build);
      for (const path of pages) {
        const tab = await visit(t, await chromium.browser.createBrowserContext(), url + path);
        if (!site.isBundled) await settle(tab);
        else await tab.page.waitForFunction("window.bundledReady?.().then(() => true)");
        assert.deepEqual(tab.faults, []);
        assert.deepEqual(await differingFromWhole(tab.page, { 400: whole }, "p"), [], path);
        assert.ok(
          tab.requests.some((it) => it.includes(".ift")),
          "the page needs patches",
        );
        if (path !== "/plain") continue;
        const scripts = await tab.page.$$eval("script[src]", (all) => all.length);
        assert.equal(scripts, 1, "the loader is the only script");
      }
    }
  });
}
