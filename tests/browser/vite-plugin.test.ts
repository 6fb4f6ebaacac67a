// However a Vite app names a font, builds or is served, its pages look as they do in the whole font.

import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { encode } from "../../scripts/lib/fonts.ts";
import { serve } from "../../scripts/lib/server.ts";
import {
  FINE,
  importTool,
  LINE,
  recordingLogger,
  SMALL_BOLD,
  SMALL_FONT,
  useWorkspace,
  VITES,
} from "../workspace.ts";
import { useBrowser } from "./site.ts";
import { differingFromWhole, settle, visit } from "./whole-fonts.ts";

const workspace = useWorkspace();
const chromium = useBrowser();
const encoded = encode(SMALL_FONT, "--segment-size=1");
const WHOLE = { 400: SMALL_FONT };
const FONT = { copy: SMALL_FONT };

const face = (family, url) =>
  `@font-face { font-family: ${family}; src: url("${url}") format("truetype") tech(incremental); }`;

/** A page with a line of text in each family, whose id is the family's name. */
function page(head, families) {
  const line = (family) =>
    `<p id="${family}" style="font-family: '${family}', monospace">${LINE}</p>`;
  return `<!doctype html><html lang="en"><head><meta charset="utf-8">${head}
    <style>p { margin: 0; height: 40px; font-size: 20px; line-height: 40px; overflow: hidden }</style>
    </head><body>${families.map(line).join("")}</body></html>`;
}

/** Ways to name a font. Each adds files, and something to the page's head or its script. */
const WAYS = {
  link: {
    head: `<link rel="stylesheet" href="/src/link.css">`,
    files: { "src/link.css": face("link", "./fonts/my font.ttf") },
  },
  script: {
    script: `import "./script.css";`,
    files: { "src/script.css": face("script", "/src/fonts/my%20font.ttf?v=2") },
  },
  imported: {
    script: `import "./outer.css";`,
    files: {
      "src/outer.css": `@import "./deep/er/inner.css" screen;`,
      "src/deep/er/inner.css": `@layer fonts { ${face("imported", "../../fonts/my font.ttf")} }`,
    },
  },
  sass: {
    script: `import "./main.scss";`,
    files: {
      "src/main.scss": `@use "./parts/type"; @include type.face(sass, "./fonts/my font.ttf");`,
      "src/parts/_type.scss": `@mixin face($name, $url) { @font-face { font-family: $name; src: url($url) tech(incremental); } }`,
    },
  },
  partial: {
    script: `import "./uses.scss";`,
    files: {
      "src/uses.scss": `@use "@fonts/partial";`,
      "src/fonts/_partial.scss": face("partial", "./beside.ttf"),
      "src/fonts/beside.ttf": FONT,
    },
  },
  module: {
    script: `import classes from "./a.module.css"; document.body.className = classes.page;`,
    files: { "src/a.module.css": `${face("module", "./fonts/my font.ttf")} .page { color: #000 }` },
  },
  element: { head: `<style>${face("element", "./src/fonts/my font.ttf")}</style>` },
  inline: {
    script: `import css from "./inline.css?inline";
      document.head.append(Object.assign(document.createElement("style"), { textContent: css }));`,
    files: { "src/inline.css": face("inline", "./fonts/my font.ttf") },
  },
  url: {
    script: `import href from "./url.css?url";
      document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href }));`,
    files: { "src/url.css": face("url", "./fonts/my font.ttf") },
  },
  alias: {
    script: `import "./alias.css";`,
    files: { "src/alias.css": face("alias", "@fonts/my font.ttf") },
  },
  public: {
    script: `import "./public.css";`,
    files: { "src/public.css": face("public", "/whole.ttf"), "public/whole.ttf": FONT },
  },
  package: {
    script: `import "a-font/index.css";`,
    files: {
      "node_modules/a-font/package.json": `{ "name": "a-font" }`,
      "node_modules/a-font/index.css": face("package", "./files/a.ttf"),
      "node_modules/a-font/files/a.ttf": FONT,
    },
  },
  bare: {
    script: `import "./bare.css";`,
    files: { "src/bare.css": face("bare", "a-font/files/a.ttf") },
  },
  [encoded.family]: {
    script: `import "./encoded/${encoded.stylesheet}";`,
    files: { "src/encoded": { copy: encoded.folder } },
  },
  encoded: {
    script: `import "./encoded.css";`,
    files: { "src/encoded.css": face("encoded", `./encoded/${encoded.font}`) },
  },
  "public-encoded": {
    script: `import "./public-encoded.css";`,
    files: {
      "src/public-encoded.css": face("public-encoded", `/encoded/${encoded.font}`),
      "public/encoded": { copy: encoded.folder },
    },
  },
};

function siteOfAllWays() {
  const all = (key) => Object.values(WAYS).flatMap((way) => way[key] ?? []);
  const head = `${all("head").join("")}<script type="module" src="/src/main.js"></script>`;
  return workspace.site({
    "index.html": page(head, Object.keys(WAYS)),
    "deep/other.html": page(WAYS.link.head, ["link"]),
    "src/main.js": `${all("script").join("\n")}\nimport { ready } from "iftkit/auto"; window.ready = ready;`,
    "src/fonts/my font.ttf": FONT,
    ...Object.assign({}, ...all("files")),
  });
}

async function configFor(root, more = {}) {
  const input = ["index.html", "deep/other.html"].map((name) => join(root, name));
  return {
    root,
    configFile: false,
    logLevel: "warn",
    customLogger: recordingLogger(),
    plugins: [await workspace.plugin()],
    resolve: { alias: { "@fonts": join(root, "src/fonts") } },
    server: { host: "127.0.0.1", port: 0 },
    // Vite would inline any other font of this size.
    build: { assetsInlineLimit: 1e6, rollupOptions: { input } },
    ...more,
  };
}

async function devServer(t, vite, config) {
  const server = await vite.createServer(config);
  t.after(() => server.close());
  await server.listen();
  return server.resolvedUrls.local[0];
}

async function staticServer(t, folders) {
  const server = await serve(folders);
  t.after(() => server.close());
  return server;
}

async function assertLooksWhole(t, url) {
  const tab = await visit(t, chromium.browser, url);
  await settle(tab);
  assert.deepEqual(tab.faults, []);
  assert.deepEqual(await differingFromWhole(tab.page, WHOLE, "p"), []);
  assert.deepEqual(
    tab.requests.filter((it) => it.includes(".ttf") && !it.includes("/iftkit-site/")),
    [],
    "no whole font is loaded",
  );
  return tab;
}

async function assertSiteLooksWhole(t, url, { customLogger }) {
  const tab = await assertLooksWhole(t, url);
  await tab.page.evaluate("ready()");
  const other = await assertLooksWhole(t, `${url}deep/other.html`);
  assert.deepEqual(customLogger.warnings, []);
  return [...tab.requests, ...other.requests];
}

for (const [name, load] of Object.entries(VITES)) {
  describe(name, () => {
    test("every way to name a font works in development, under a base", async (t) => {
      const config = await configFor(siteOfAllWays(), { base: "/shop/" });
      await assertSiteLooksWhole(t, await devServer(t, await load(), config), config);
    });

    test("every way works in a build with a relative base", async (t) => {
      const config = await configFor(siteOfAllWays(), { base: "./" });
      await (await load()).build(config);
      const { url } = await staticServer(t, { "/any/where/": join(config.root, "dist") });
      await assertSiteLooksWhole(t, `${url}/any/where/`, config);
    });

    test("every way works in a build whose files renderBuiltUrl moves to a CDN", async (t) => {
      const root = siteOfAllWays();
      const cdn = await staticServer(t, { "/v1/": join(root, "dist") });
      cdn.intercept = (_, response, next) => (
        response.setHeader("access-control-allow-origin", "*"),
        next()
      );
      const renderBuiltUrl = (file) => `${cdn.url}/v1/${file}`;
      const config = await configFor(root, { experimental: { renderBuiltUrl } });
      await (await load()).build(config);
      const site = await staticServer(t, { "/": join(root, "dist") });
      await assertSiteLooksWhole(t, `${site.url}/`, config);
      assert.deepEqual(
        site.requests.filter((it) => !/(\/|\.html|\.ico)$/.test(it)),
        [],
      );
    });

    test("editing the rule or replacing the font updates the open page", async (t) => {
      const root = workspace.site({
        "index.html": page(`<script type="module">import "/a.css";</script>`, ["A"]),
        "a.css": "",
        "a.ttf": FONT,
      });
      const config = await configFor(root, { build: {} });
      const tab = await visit(t, chromium.browser, await devServer(t, await load(), config));
      await tab.page.evaluate("window.isSameVisit = true");
      const sheet = `document.querySelector("style[data-vite-dev-id]")?.textContent`;
      const assertBecomes = async (whole, change) => {
        const old = JSON.stringify(await tab.page.evaluate(sheet));
        change();
        await tab.page.waitForFunction(`${sheet} !== ${old} && ${sheet}?.includes("incremental")`);
        await settle(tab);
        assert.deepEqual(await differingFromWhole(tab.page, whole, "p"), []);
      };
      const rule = face("A", "./a.ttf").replace("{", "{ font-weight: 400;");
      await assertBecomes(WHOLE, () => writeFileSync(join(root, "a.css"), rule));
      assert.ok(await tab.page.evaluate("window.isSameVisit"), "the page was not reloaded");
      await assertBecomes({ 400: SMALL_BOLD }, () => copyFileSync(SMALL_BOLD, join(root, "a.ttf")));
    });

    test("a server renders a page whose styles name the client's files", async (t) => {
      const root = workspace.site({
        "a.css": face("A", "./a.ttf"),
        "a.ttf": FONT,
        "client.js": `import "./a.css";`,
        "server.js": `import "iftkit/auto"; export { default as css } from "./a.css?inline";`,
      });
      const vite = await load();
      const client = { manifest: true, rollupOptions: { input: join(root, "client.js") } };
      await vite.build(await configFor(root, { base: "/app/", build: client }));
      const server = { ssr: "server.js", outDir: "server" };
      await vite.build(await configFor(root, { base: "/app/", build: server }));

      const { css } = await import(pathToFileURL(join(root, "server/server.js")).href);
      const { file } = JSON.parse(readFileSync(join(root, "dist/.vite/manifest.json")))[
        "client.js"
      ];
      const head = `<style>${css}</style><script type="module" src="/app/${file}"></script>`;
      writeFileSync(join(root, "dist/index.html"), page(head, ["A"]));
      const { url } = await staticServer(t, { "/app/": join(root, "dist") });
      await assertLooksWhole(t, `${url}/app/`);
    });
  });
}

test("a built page has fonts of its own and starts no loader, unless the step is turned off", async (t) => {
  for (const site of [undefined, false]) {
    const root = workspace.site({
      "index.html": page(WAYS.link.head, ["link"]),
      "src/fonts/my font.ttf": FONT,
      ...WAYS.link.files,
    });
    const plugins = [await workspace.plugin({ ...FINE, site })];
    await (
      await VITES["Vite 8"]()
    ).build(await configFor(root, { base: "/shop/", build: {}, plugins }));
    const { url } = await staticServer(t, { "/shop/": join(root, "dist") });
    const tab = await visit(t, chromium.browser, `${url}/shop/`);
    await tab.page.evaluate("document.fonts.ready.then(() => {})");
    assert.equal(
      tab.requests.some((it) => it.endsWith("/auto.js")),
      site === false,
    );
    assert.deepEqual(await differingFromWhole(tab.page, WHOLE, "p"), []);
  }
});

test("every way works with Vite 5, which VitePress has", async (t) => {
  const vite = await importTool("vite5/dist/node/index.js");
  const config = await configFor(siteOfAllWays());
  await vite.build(config);
  const { url } = await staticServer(t, { "/": join(config.root, "dist") });
  await assertSiteLooksWhole(t, `${url}/`, config);
  await assertSiteLooksWhole(t, await devServer(t, vite, await configFor(config.root)), config);
});

test("every way works with Lightning CSS, and a base on another origin", async (t) => {
  const root = siteOfAllWays();
  const cdn = await staticServer(t, { "/": join(root, "dist") });
  cdn.intercept = (_, response, next) => (
    response.setHeader("access-control-allow-origin", "*"),
    next()
  );
  const config = await configFor(root, {
    base: `${cdn.url}/`,
    css: { transformer: "lightningcss" },
  });
  await (await VITES["Vite 8"]()).build(config);
  const site = await staticServer(t, { "/": join(root, "dist") });
  await assertSiteLooksWhole(t, `${site.url}/`, config);
});

test("`vite build` leaves the patches of an imported stylesheet behind, unless it has the plugin", async (t) => {
  const root = workspace.site({
    "index.html": page(`<script type="module" src="/main.js"></script>`, [encoded.family]),
    "main.js": `import "iftkit/auto"; import "./fonts/${encoded.stylesheet}";`,
    fonts: { copy: encoded.folder },
  });
  const vite = await VITES["Vite 8"]();
  const { url } = await staticServer(t, { "/": join(root, "dist") });

  await vite.build(await configFor(root, { build: { assetsInlineLimit: 0 }, plugins: [] }));
  const broken = await visit(t, chromium.browser, url);
  while (broken.faults.length === 0) await broken.page.waitForResponse(() => true);
  assert.match(broken.faults[0], /^404 .*\.ift/);
  assert.deepEqual(await differingFromWhole(broken.page, WHOLE, "p"), [encoded.family]);

  await vite.build(await configFor(root, { build: {} }));
  await assertLooksWhole(t, url);
});
