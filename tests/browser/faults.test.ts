// A fault leaves the last good font in use, is reported, and does not outlast its cause.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { IncrementalFont } from "../../dist/iftkit.js";
import { FONTS, LOADER, Site, useBrowser, part } from "./site.ts";

const OLD = "good 0";
const NEW = "Жук";
const BODY = `<p>${OLD}</p><p id=a></p>`;

const patchOf = (site, { url }) =>
  readFileSync(join(site.encoding.folder, url.slice("/fonts/".length)));
const errorPage = (response) =>
  response.writeHead(200, { "content-type": "text/html" }).end("<!doctype html><h1>Sign in</h1>");

/** How the server misbehaves, and what the report has to say. */
const FAULTS = {
  "a 404": [(_, response) => response.writeHead(404).end(), /HTTP 404/],
  "a 500": [(_, response) => response.writeHead(500).end(), /HTTP 500/],
  "an HTML page with status 200": [(_, response) => errorPage(response), /not a|no patch/],
  "a body that ends early": [(patch, response) => response.end(patch.subarray(0, -4)), /cut off/],
  "a connection that breaks": [
    (patch, response) => {
      response.writeHead(200, { "content-length": patch.length });
      response.write(patch.subarray(0, -4), () => response.destroy());
    },
    /network|fetch|stream/i,
  ],
};

const chromium = useBrowser();

async function assertFailed(site, reason) {
  const [error, ...more] = await site.run("return errors");
  assert.deepEqual(more, []);
  assert.equal(error.kind, "load");
  assert.ok(error.url.startsWith(`${site.server.url}/fonts/`) && !error.url.endsWith(".woff2"));
  assert.ok(error.message.includes(error.url));
  assert.match(error.message, reason);
  await site.assertLooksWhole({ only: OLD });
}

for (const [name, encoding] of Object.entries(FONTS)) {
  describe(`in a ${name} font`, () => {
    for (const [title, [misbehave, reason]] of Object.entries(FAULTS)) {
      test(title, async () => {
        const site = await Site.open(chromium, encoding());
        await site.visit(BODY);
        site.takePatches();
        site.onPatch = (request, response) => misbehave(patchOf(site, request), response);
        await site.run(`a.append("${NEW}")`);
        await site.ready();
        const tries = site.takePatches();
        assert.ok(tries.length <= 3 * new Set(tries).size);
        await assertFailed(site, reason);

        site.onPatch = undefined;
        await site.run(`a.append("!")`);
        await site.ready();
        await site.assertLooksWhole();
      });
    }

    test("going offline", async () => {
      const site = await Site.open(chromium, encoding());
      await site.visit(BODY);
      await site.page.setOfflineMode(true);
      await site.run(`a.append("${NEW}")`);
      await site.ready();
      // Patches stay out of reach while we load the reference.
      site.onPatch = (request) => request.socket.destroy();
      await site.run(`addEventListener("online", (e) => e.stopImmediatePropagation(),
        { capture: true, once: true })`);
      await site.page.setOfflineMode(false);
      await assertFailed(site, /fetch/);

      site.onPatch = undefined;
      await site.run(`dispatchEvent(new Event("online"))`);
      await site.ready();
      await site.assertLooksWhole();
    });

    // Through the API, which can be told not to wait ten seconds.
    test("a time-out", async () => {
      const site = await Site.open(chromium, encoding());
      await site.visit(`<p>${OLD}</p><p>${NEW}</p>`, { head: "", waits: false });
      const weight = /font-weight: (.*);/.exec(site.stylesheet)[1];
      await site.run(`
        const { IncrementalFont } = await import("/iftkit/iftkit.js");
        window.font = await IncrementalFont.open("${site.fontPath}", { timeout: 700 });
        window.extend = (text) => font.extend({ text, axes: { wght: 400 } });
        await extend("${OLD}");
        await font.register("${site.encoding.family}", { weight: "${weight}" });`);
      site.onPatch = () => undefined;
      await site.run(`await extend("${NEW}").catch(({ kind, url, message }) =>
        errors.push({ kind, url, message }))`);
      await assertFailed(site, /timed out/);

      site.onPatch = undefined;
      await site.run(`await extend("${NEW}")`);
      await site.assertLooksWhole();
    });
  });
}

test("a passing fault is retried without a word", async () => {
  const site = await Site.open(chromium);
  const failed = new Set();
  site.onPatch = site.onRequest = ({ url }, response, next) => {
    if (/\.(css|js|ttf)$/.test(url) || failed.has(url)) return next();
    failed.add(url);
    response.writeHead(503).end();
  };
  await site.visit(BODY);
  assert.ok(failed.has(part("iftkit.wasm")) && failed.has(site.fontPath));
  assert.deepEqual(await site.run("return errors"), []);
  await site.assertLooksWhole();
});

test("one missing patch holds back only its own character", async () => {
  const site = await Site.open(chromium);
  await site.visit("<p>Ж</p>");
  const needed = site.takePatches();
  await site.visit("<p>Щ</p>");
  const lost = site.takePatches().filter((path) => !needed.includes(path));

  const fresh = await Site.open(chromium);
  fresh.onPatch = ({ url }, response, next) =>
    lost.includes(url) ? response.writeHead(404).end() : next();
  await fresh.visit("<p>ЖЩ quiz</p>");
  await fresh.assertLooksWhole({ only: "Ж quiz0" });
});

test("a missing folder of patches gets one message, which names the likely cause", async () => {
  const site = await Site.open(chromium);
  site.onPatch = (_, response) => response.writeHead(404).end();
  await site.visit(BODY);
  await site.run(`a.append("${NEW}")`);
  await site.ready();
  const [error, ...more] = await site.run("return errors");
  assert.match(error.message, /HTTP 404.*folder of patches.*iftkit\/vite/);
  assert.deepEqual(more, []);
});

test("the next source loads where the patches are missing", async () => {
  const site = await Site.open(chromium);
  site.onPatch = (_, response) => response.writeHead(404).end();
  const rule = site.rule.replace("tech(incremental)", `tech(incremental), url(${site.wholePath})`);
  await site.visit(BODY, { head: `<style id=s></style>${LOADER}` });
  await site.run(`s.sheet.insertRule(${JSON.stringify(rule)})`);
  await site.ready();
  assert.ok(site.takePatches().length > 0);
  await site.assertLooksWhole();
});

test("an initial font that is an error page is reported, and can come later", async () => {
  const site = await Site.open(chromium);
  site.onRequest = ({ url }, response, next) =>
    url === site.fontPath ? errorPage(response) : next();
  await site.visit(BODY);
  const errors = await site.run("return errors");
  assert.deepEqual(
    errors.map(({ url }) => url),
    [site.server.url + site.fontPath],
  );

  site.onRequest = undefined;
  await site.run(`a.append("${NEW}")`);
  await site.ready();
  await site.assertLooksWhole();
});

describe("while patches are on their way", () => {
  /** Makes a change, and waits until it has asked for a patch, which does not come. */
  async function stall(site, change) {
    const asked = new Promise((resolve) => (site.onPatch = resolve));
    await site.run(change);
    await asked;
  }

  test("new characters fall back and old ones keep the font", async () => {
    const site = await Site.open(chromium);
    await site.visit(BODY);
    await stall(site, `a.append("${NEW}")`);
    await site.assertLooksWhole({ only: OLD });
  });

  test("a letter that would form a missing ligature falls back", async () => {
    const site = await Site.open(chromium);
    // The accented letter brings the outline of t, but not that of the f_t ligature.
    await site.visit("<p>f ţ</p><p id=a></p>");
    await stall(site, `a.append("ft")`);
    await site.assertLooksWhole({ only: "f ţ0" });
  });

  test("text whose new feature is missing is drawn without it", async () => {
    const site = await Site.open(chromium);
    await site.visit("<p id=a>agIl</p>");
    const plain = await site.page.screenshot();
    await stall(site, `a.style.fontFeatureSettings = '"smcp"'`);
    assert.deepEqual(await site.page.screenshot(), plain);
  });
});

describe("hosting", () => {
  test("a strict Content Security Policy, and wasm of the wrong type", async () => {
    const site = await Site.open(chromium);
    site.headers["content-security-policy"] =
      "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
    site.onRequest = ({ url }, response, next) => {
      if (url.endsWith(".wasm")) response.setHeader("content-type", "text/plain");
      next();
    };
    const violations = [];
    site.page.on("console", (message) => violations.push(message.text()));
    await site.visit(BODY);
    await site.run(`a.append("${NEW}")`);
    await site.ready();
    assert.deepEqual(
      violations.filter((text) => /Content Security Policy/i.test(text)),
      [],
    );
    await site.assertLooksWhole();
  });

  test("fonts from another origin need CORS, and patches resolve against the font", async () => {
    const [site, cdn] = [await Site.open(chromium), await Site.open(chromium)];
    const head = `<link rel=stylesheet href="${cdn.server.url}/fonts/${cdn.encoding.stylesheet}">`;
    cdn.onRequest = (_, response, next) => {
      response.setHeader("access-control-allow-origin", "*");
      next();
    };
    cdn.onPatch = (_request, _response, next) => next();
    await site.visit(BODY, { head: head + LOADER });
    const [error] = await site.run("return errors");
    assert.ok(error.url.startsWith(`${cdn.server.url}/fonts/`));

    cdn.onPatch = undefined;
    await site.visit(BODY, { head: head + LOADER });
    assert.deepEqual(site.takePatches(), []);
    await site.assertLooksWhole();
  });

  test("a stylesheet of another origin that may have our rule is reported if it lacks CORS", async () => {
    const [site, cdn] = [await Site.open(chromium), await Site.open(chromium)];
    cdn.files["/theme.css"] = "p { color: black }";
    const link = (url) => `<link rel=stylesheet href="${url}">`;
    const [fonts, theme] = [`/fonts/${cdn.encoding.stylesheet}`, `${cdn.server.url}/theme.css`];
    await site.visit(BODY, { head: link(cdn.server.url + fonts) + LOADER });
    const [error, ...more] = await site.run("return errors");
    assert.deepEqual([error.url, more], [cdn.server.url + fonts, []]);
    assert.match(error.message, /CORS/);

    await site.visit(BODY, { head: link(fonts) + link(theme) + LOADER });
    assert.deepEqual(await site.run("return errors"), []);
  });

  test("another encoder's patches are checked with the server, as their names may be reused", async () => {
    const site = await Site.open(chromium);
    // Its compatibility ids lack our mark.
    const foreign = (bytes) =>
      Buffer.from(bytes.toString("latin1").replaceAll("iftkit", "others"), "latin1");
    const font = await IncrementalFont.open(
      pathToFileURL(join(site.encoding.folder, site.encoding.font)),
    );
    site.files[site.fontPath] = foreign(Buffer.from(font.bytes()));
    site.onPatch = (request, response) =>
      response.writeHead(200, { "cache-control": "no-cache" }).end(foreign(patchOf(site, request)));
    await site.visit(BODY);
    const first = site.takePatches().sort();
    await site.visit(BODY);
    assert.ok(first.length > 0);
    assert.deepEqual(site.takePatches().sort(), first);
    await site.assertLooksWhole();
  });

  test("a returning visitor fetches no patch twice", async () => {
    const site = await Site.open(chromium);
    await site.visit(BODY);
    const first = site.takePatches();
    await site.visit(BODY + NEW);
    const second = site.takePatches();
    assert.ok(first.length > 0 && second.length > 0);
    assert.deepEqual(
      second.filter((path) => first.includes(path)),
      [],
    );
    await site.assertLooksWhole();
  });

  test("a cached patch of another encoding is replaced", async () => {
    const site = await Site.open(chromium);
    const COMPATIBILITY_ID = 12;
    site.onPatch = (request, response, next) => {
      if (request.headers["cache-control"] === "no-cache") return next();
      const stale = patchOf(site, request);
      stale[COMPATIBILITY_ID] ^= 0xff;
      response.end(stale);
    };
    await site.visit(BODY);
    assert.deepEqual(await site.run("return errors"), []);
    await site.assertLooksWhole();
  });
});
