// The loader keeps no secret of the visitor's, leaves the page alone where it can, and heals.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { BROWSERS, FONTS, LOADER, part, Site, useBrowser } from "./site.ts";

const twoLines = (site) =>
  `<link rel="stylesheet" href="/fonts/${site.encoding.stylesheet}">${LOADER}`;
/** Resolves once a condition holds in the page, with no call to the loader. */
const until = (site, condition) =>
  site.run(`for (let tries = 0; !(${condition}); tries++) {
    if (tries > 600) throw new Error(${JSON.stringify(`never ${condition}`)});
    await new Promise((done) => setTimeout(done, 50));
  }`);
const HAS_TEXT = (text) =>
  `document.fonts.check("1em " + getComputedStyle(document.body).fontFamily, "${text}")`;
/** All that the site has stored, with each cache entry as a digest. */
const STORED = `
  const entries = [JSON.stringify(localStorage), JSON.stringify(sessionStorage)];
  for (const name of await caches.keys()) {
    for (const response of await (await caches.open(name)).matchAll()) {
      const text = (await response.text()).replaceAll(location.origin, "");
      entries.push(name, [...new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)))].join());
    }
  }
  return entries`;

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);

    test("what is stored tells only which patches were loaded", async () => {
      const visit = async (text) => {
        const site = await Site.open(holder, encode(NOTO_SANS_JP));
        await site.visit(`<input value="${text}">`);
        await site.untilStored();
        return [site.takePatches().sort(), await site.run(STORED)];
      };
      // The two differ in their order, and in characters that the initial font has.
      assert.deepEqual(await visit("山田 鬱病 4929"), await visit("病鬱のこと 1837"));
    });

    test("a password stays secret once it is shown", async () => {
      const visit = async (password) => {
        const site = await Site.open(holder);
        await site.visit(`<input type=password id=a value="${password}">`);
        await site.run(`a.type = "text"`);
        await site.ready();
        await site.run(`a.value += "${password.slice(-1).toUpperCase()}"`);
        await site.ready();
        return [site, site.takePatches().sort()];
      };
      const [, patches] = await visit("Жук-ω");
      const [site, others] = await visit("quiz");
      assert.deepEqual(others, patches);
      await site.assertLooksWhole();
    });

    test("a still page asks again after the server has been down", async () => {
      const site = await Site.open(holder);
      site.onPatch = (_, response) => response.writeHead(503).end();
      await site.visit("Жук");
      assert.equal(await site.run("return errors.length"), 1);
      site.onPatch = undefined;
      await until(site, HAS_TEXT("Жук"));
      await site.assertLooksWhole();
    });

    test("load() rejects for text that has failed, and does not wait for other text", async () => {
      const site = await Site.open(holder);
      await site.visit("<p id=a>W");
      const load = (text) =>
        site.run(
          `return document.fonts.load('1em "${site.encoding.family}"', "${text}").then((it) => it.length > 0, (it) => it.name)`,
        );
      site.onPatch = (_, response) => response.writeHead(404).end();
      assert.equal(await load("Ж"), "NetworkError");

      const asked = new Promise((resolve) => (site.onPatch = resolve));
      await site.run(`a.append("Ω")`);
      await asked;
      site.onPatch = undefined;
      assert.equal(await load("q"), true);
      assert.equal(await site.run(`return ${HAS_TEXT("Ω")}`), false);
    });

    test(
      "a patch that makes the browser refuse the font holds back only its own text, until it is mended",
      { skip: name === "webkit" && "does not apply to that browser" },
      async () => {
        const site = await Site.open(holder, FONTS.glyf());
        site.onPatch = ({ url }, response) => {
          const patch = site.read(url.slice("/fonts/".length));
          response
            .writeHead(200, { "cache-control": "max-age=3600" })
            .end(url === site.bad ? spoiled(patch) : patch);
        };
        site.bad = await patchOf(holder, "Ж");
        await site.visit("Waffle Ж quiz");
        const [error, ...more] = await site.run("return errors");
        assert.deepEqual(
          [error.kind, error.url, more],
          ["damagedPatch", site.server.url + site.bad, []],
        );
        await site.assertLooksWhole({ only: "Waffle quiz0" });

        site.bad = undefined;
        await site.visit("Waffle Ж quiz");
        assert.deepEqual(await site.run("return errors"), []);
        await site.assertLooksWhole();
      },
    );

    test("the documented policy is not violated by a search for unseen text", async () => {
      const site = await Site.open(holder);
      site.headers["content-security-policy"] =
        "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
      site.files["/note.js"] =
        `window.violations = []; addEventListener("securitypolicyviolation", (it) => violations.push(it.blockedURI))`;
      const head = `<script src=/note.js></script>${twoLines(site)}`;
      await site.visit("<p><template shadowrootmode=closed>Waffle Жук</template></p>", { head });
      assert.deepEqual(await site.run("return violations"), []);
      await site.assertLooksWhole();
    });
  });
}

/** The patch that only a character needs. */
async function patchOf(holder, character) {
  const site = await Site.open(holder, FONTS.glyf());
  await site.visit("<p id=a>Waffle quiz");
  site.takePatches();
  await site.run(`a.append("${character}")`);
  await site.ready();
  const [patch, ...more] = site.takePatches();
  assert.deepEqual(more, []);
  return patch;
}

/** A glyph-keyed patch that applies, and whose first glyph has a number of contours that no glyph may have. */
function spoiled(patch) {
  const { brotliCompressSync, brotliDecompressSync } = process.getBuiltinModule("node:zlib");
  const HEADER = 29;
  const data = brotliDecompressSync(patch.subarray(HEADER));
  const [glyphs, tables] = [data.readUInt32BE(0), data[4]];
  data.writeInt16BE(30_000, data.readUInt32BE(5 + 2 * glyphs + 4 * tables));
  return Buffer.concat([patch.subarray(0, HEADER), brotliCompressSync(data)]);
}

describe("in Chromium", () => {
  const chromium = useBrowser("chromium", { hinting: false, flags: ["--js-flags=--expose-gc"] });

  test("entries that have what visitors typed are deleted", async () => {
    const site = await Site.open(chromium);
    await site.visit("", { head: "", waits: false });
    await site.run(`await (await caches.open("iftkit-1")).put("/old", new Response("secret"))`);
    await site.visit("Waffle");
    await until(site, `!(await caches.has("iftkit-1"))`);
  });

  test("the part that loads on demand is tried again", async () => {
    const site = await Site.open(chromium);
    site.onRequest = ({ url }, response, next) =>
      url.includes("auto-extras") ? response.writeHead(503).end() : next();
    await site.visit(`<ol style="list-style: lower-greek inside"><li>W</ol>`);
    assert.match(await site.run("return errors[0].url"), /auto-extras/);
    site.onRequest = undefined;
    await until(site, HAS_TEXT("α"));
    await site.ready();
    await site.assertLooksWhole();
  });

  test("a cached loader whose parts have gone hands over to the site's present one", async () => {
    const site = await Site.open(chromium);
    const script = await (await fetch(`${site.server.url}/iftkit/auto.js`)).text();
    const old = script.replace(
      part("iftkit.wasm").slice("/iftkit/".length),
      "iftkit.00000000.wasm",
    );
    site.onRequest = ({ url, headers }, response, next) =>
      url === "/iftkit/auto.js" && !headers["cache-control"]
        ? response.writeHead(200, { "content-type": "text/javascript" }).end(old)
        : next();
    await site.visit("Waffle Жук");
    assert.ok(site.server.requests.includes("/iftkit/iftkit.00000000.wasm"));
    await site.assertLooksWhole();
  });

  test("stylesheets that have been swapped out are freed", async () => {
    const site = await Site.open(chromium);
    await site.visit("<p id=a>Waffle");
    await site.run(`
      window.sheets = [];
      for (let index = 0, old; index < 30; index++) {
        const textContent = \`@media print { .x { display: block } } .a\${index} + .b { font-weight: bold }
          @keyframes k\${index} { to { font-weight: 900 } } @media (min-width: \${index}px) { .q { font-style: italic } }\`;
        const next = document.head.appendChild(Object.assign(document.createElement("style"), { textContent }));
        old?.remove();
        sheets.push(new WeakRef((old = next).sheet));
        await new Promise(requestAnimationFrame);
      }`);
    await site.ready();
    await until(
      site,
      `(await gc({ type: "major", execution: "async" }), sheets.filter((it) => it.deref()).length === 1)`,
    );
    const selectors = await site.run(`
      const [asked, all] = [[], document.querySelectorAll];
      document.querySelectorAll = (it) => (asked.push(it), all.call(document, it));
      a.append("W");
      await (await import("/iftkit/auto.js")).ready();
      return asked.filter((it) => it.includes("+"))`);
    assert.deepEqual([...new Set(selectors)], [".a29 + .b"]);
  });

  test("style is read only where a rule can restyle text, and a class that restyles none is passed over", async () => {
    const site = await Site.open(chromium);
    const head = `<style>.dark td { color: white } .big .note { font-weight: bold }</style>${twoLines(site)}`;
    await site.visit("<p class=note>Note</p><table id=a></table>", { head });
    await site.run(`
      const { getComputedStyle } = window;
      window.reads = 0;
      window.getComputedStyle = (...args) => (reads++, getComputedStyle(...args));`);
    const readsFor = async (change) => {
      await site.run(`reads = 0; ${change}`);
      await site.ready();
      return site.run("return reads");
    };
    assert.ok((await readsFor(`a.innerHTML = "<tr><td>Waffle<td>Жук".repeat(500)`)) <= 2);
    assert.equal(await readsFor(`document.body.className = "dark"`), 0);
    assert.ok([1, 2].includes(await readsFor(`document.body.className = "dark big"`)));
    await site.assertLooksWhole();
  });

  test("text that keeps coming makes few faces", async () => {
    const site = await Site.open(chromium);
    await site.visit("<p id=a>W");
    const [faces, milliseconds] = await site.run(`
      const [Face, start] = [FontFace, performance.now()];
      let faces = 0;
      window.FontFace = function (...args) { faces += typeof args[1] !== "string"; return new Face(...args) };
      for (const letter of "abcdeghijklmnopqrsuvwxyzABCDEFGHIJKLMNOP") {
        a.append(letter);
        await new Promise(requestAnimationFrame);
      }
      return [faces, performance.now() - start]`);
    // Three come at once, and the others at least 150 ms apart.
    assert.ok(faces <= 4 + milliseconds / 150, `${faces} faces in ${milliseconds} ms`);
    await site.ready();
    await site.assertLooksWhole();
  });

  test("a page with no incremental font is left alone, but for the methods that could add one", async () => {
    const site = await Site.open(chromium);
    const list = `const wrapped = () => Object.getOwnPropertyNames(window).flatMap((name) =>
      Object.entries(Object.getOwnPropertyDescriptors((/^[A-Z]/.test(name) && window[name]?.prototype) || {}))
        .filter(([, it]) => [it.value, it.get, it.set].some((f) => typeof f === "function" && !String(f).includes("[native code]")))
        .map(([key]) => key))`;
    await site.visit(
      "<style>@font-face { font-family: X; src: local(X) }</style><canvas></canvas>",
      { head: LOADER },
    );
    const names = await site.run(
      `${list}; return [...wrapped(), ...Object.getOwnPropertyNames(document.fonts)]`,
    );
    assert.deepEqual([...new Set(names)].sort(), [
      "addRule",
      "insertRule",
      "replace",
      "replaceSync",
    ]);
  });
});
