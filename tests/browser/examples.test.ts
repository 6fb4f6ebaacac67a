// Each site of examples/, built from the packed package, looks as it does in whole fonts.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { needsNewNode, withNewNode } from "../../scripts/lib/new-node.ts";
import { dist, root } from "../../scripts/lib/paths.ts";
import { serve } from "../../scripts/lib/server.ts";
import { shell, smallNotoSansJp, startServer, useWorkspace } from "../workspace.ts";
import { useBrowser } from "./site.ts";
import { differingFromWhole, settle, visit } from "./whole-fonts.ts";

const workspace = useWorkspace();
const chromium = useBrowser();

const TYPED = "薔薇";
const SOURCES = ["vite/index.html", "vite/src/main.ts", "astro/src/pages/index.astro"];
const whole = smallNotoSansJp(
  TYPED + SOURCES.map((path) => readFileSync(join(root, "examples", path))).join(""),
);

function copyOf(example) {
  const site = workspace.site(whole.packageFiles);
  const filter = (path) => !["node_modules", "dist", ".astro", "fonts"].includes(basename(path));
  cpSync(join(root, "examples", example), site, { recursive: true, filter });
  return site;
}

const build = (site) => shell(site, "npm run build");

/** Serves a built site, which `iftkit check` must pass. */
async function served(t, folders) {
  const server = await serve(folders);
  t.after(() => server.close());
  execFileSync(process.execPath, [join(dist, "cli.js"), "check", folders["/"]]);
  return server.url;
}

async function assertLooksWhole(tab) {
  await settle(tab);
  assert.deepEqual(await differingFromWhole(tab.page, whole.paths), []);
  assert.deepEqual(tab.faults, []);
  assert.ok(
    tab.requests.some((url) => url.includes(".ift")),
    "the page needs patches",
  );
}

test("the plain HTML site, whose command prints the two lines that the page has", async (t) => {
  const site = copyOf("html");
  const lines = build(site).match(/<link.*>|<script.*>/g);
  const page = readFileSync(join(site, "public/index.html"), "utf8").replaceAll(" />", ">");
  assert.deepEqual(
    lines.map((line) => page.includes(line)),
    [true, true],
  );
  const url = await served(t, { "/": join(site, "public") });
  await assertLooksWhole(await visit(t, chromium.browser, url));
});

test("the Vite app, whose second build encodes nothing", async (t) => {
  const site = copyOf("vite");
  const work = () => build(site).match(/(?<=iftkit: .*\()(encoded|cached)/g);
  assert.deepEqual(work(), ["encoded", "encoded"]);
  assert.deepEqual(work(), ["cached", "cached"]);

  const tab = await visit(t, chromium.browser, await served(t, { "/": join(site, "dist") }));
  await assertLooksWhole(tab);
  await tab.page.type("input", TYPED);
  await tab.page.evaluate("document.activeElement.blur()");
  await assertLooksWhole(tab);
});

test("the Astro site", needsNewNode(), async (t) => {
  const site = copyOf("astro");
  shell(site, "npm run build", withNewNode());
  const url = await served(t, { "/": join(site, "dist") });
  for (const path of ["/", "/next/"])
    await assertLooksWhole(await visit(t, chromium.browser, url + path));

  await t.test("in development, under a base, with the rules in a component's style", async (t) => {
    const [layout, css] = ["layouts/Page.astro", "style.css"].map((path) =>
      join(site, "src", path),
    );
    const style = `<style is:global lang="scss">${readFileSync(css, "utf8")}</style>`;
    writeFileSync(layout, readFileSync(layout, "utf8").replace(/import .*/, "") + style);

    const start = `
      const { dev } = await import("astro");
      const server = { host: process.env.HOST, port: Number(process.env.PORT) };
      await dev({ base: "/blog", devToolbar: { enabled: false }, server });`;
    const url = await startServer(t, site, ["--input-type=module", "-e", start], withNewNode());
    await assertLooksWhole(await visit(t, chromium.browser, `${url}/blog/`));
  });
});
