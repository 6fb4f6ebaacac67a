// The browser draws the initial font by itself, exactly and never blank, and the loader adds to it.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { PNG } from "pngjs";
import { declaration, encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { parseRanges } from "../../www/loader/unicode-range.ts";
import { smallSourceSans } from "../small-font.ts";
import { BROWSERS, LOADER, Site, USUAL, useBrowser, part } from "./site.ts";
import { assertTwins, link, open } from "./twins.ts";

const JAPANESE = () => encode(NOTO_SANS_JP);
const RARE = "葛飾区の薔薇と憂鬱な麒麟";
const linkOf = (site) => `<link rel="stylesheet" href="/fonts/${site.encoding.stylesheet}">`;

/** The characters of the plain rule. */
function readyText(site) {
  const ranges = parseRanges(/unicode-range:([^;]*)/.exec(site.stylesheet)[1]);
  return ranges.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, i) => String.fromCodePoint(first + i)),
  );
}

const escaped = (characters) => characters.map((it) => `&#${it.codePointAt(0)};`).join("");

async function visitWithoutLoader(site, body) {
  await site.visit(body, { head: linkOf(site), waits: false });
  // WebKit may not have painted at all when the fonts are ready.
  await site.run(`
    const frame = () => new Promise(requestAnimationFrame);
    await frame().then(() => document.fonts.ready).then(frame).then(frame);`);
}

/** Those of some characters that leave no ink in a style. */
async function blanks(site, characters, style) {
  const [size, columns] = [20, 24];
  const cell = (
    text,
    index,
  ) => `<span style="position: absolute; width: ${size}px; height: ${size}px;
    left: ${(index % columns) * size}px; top: ${Math.floor(index / columns) * size}px">${escaped([text])}</span>`;
  await visitWithoutLoader(
    site,
    `<div style='font-size: 12px; ${style}'>${characters.map(cell).join("")}`,
  );
  const { data, width } = PNG.sync.read(Buffer.from(await site.page.screenshot()));
  const hasInk = (index) =>
    Array.from({ length: size * size }).some((_, at) => {
      const [x, y] = [
        (index % columns) * size + (at % size),
        Math.floor(index / columns) * size + Math.floor(at / size),
      ];
      return data[4 * (y * width + x)] < 0xff;
    });
  return characters.filter((_, index) => !hasInk(index)).join("");
}

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);

    for (const [kind, encoding] of Object.entries({ ...USUAL, Japanese: JAPANESE })) {
      test(`with no loader, the range of a ${kind} font looks as in the whole font`, async () => {
        const site = await Site.open(holder, encoding());
        const text = `${escaped(readyText(site))} Waffle “fjord” AVATAR`;
        await visitWithoutLoader(
          site,
          `<p style="font-size: 9px; line-height: 1.1; word-break: break-all">${text}`,
        );
        assert.deepEqual(site.takePatches(), []);
        await site.assertLooksWhole();
      });

      test(`with no loader, no feature or axis makes a ${kind} font blank`, async () => {
        const site = await Site.open(holder, encoding());
        const letters = Array.from(
          `abgIlQ019Жé${kind === "Japanese" ? `${RARE}我到就席為、がア` : ""}`,
        );
        const features =
          '"smcp", "c2sc", "onum", "ss01", "ss02", "sups", "fwid", "jp78", "hwid", "aalt"';
        for (const style of ["", "font-weight: 900", `font-feature-settings: ${features}`]) {
          assert.equal(await blanks(site, letters, style), "", style);
        }
      });

      test(`the loader brings the rest of a ${kind} font`, async () => {
        const site = await Site.open(holder, encoding());
        await site.visit(`<p>Waffle é Жук ${RARE}<p style="font-variant: small-caps"><b>Bold</b>`);
        await site.assertLooksWhole();
        assert.deepEqual(await site.run("return errors"), []);
      });
    }
  });
}

describe("in Chromium", () => {
  const chromium = useBrowser();

  test("the range has most of running Japanese", async () => {
    const ready = new Set(readyText(await Site.open(chromium, JAPANESE())));
    const text = Array.from(declaration("jpn").join(""));
    assert.ok(text.filter((it) => ready.has(it)).length > 0.85 * text.length);
  });

  test("a second page draws its common text before our script has run", async () => {
    const site = await Site.open(chromium, JAPANESE());
    await site.visit(RARE);
    const held = new Promise((resolve) => {
      site.onRequest = ({ url }, _, next) => (url.includes("auto.js") ? resolve(next) : next());
    });
    const head = `${linkOf(site)}<script type="module" src="/iftkit/auto.js?held"></script>`;
    const visit = site.visit("<p id=a>これは日本語の文です。", { head, waits: false });
    const release = await held;
    await site.page.waitForFunction(
      `window.a && [...document.fonts].some((it) => it.status === "loaded")`,
    );
    await site.assertLooksWhole();
    release();
    await visit;
  });

  for (const policy of ["max-age=3600", "no-cache", undefined]) {
    test(`the initial font is downloaded once with Cache-Control: ${policy}`, async () => {
      const site = await Site.open(chromium, USUAL.CFF());
      site.files[site.fontPath] = site.read(site.encoding.font);
      site.cachePolicy = policy;
      await site.visit("Waffle Жук");
      await site.untilStored();
      assert.equal(site.downloadsOf(site.fontPath), 1);
      await site.assertLooksWhole();
    });
  }

  test("a font that is too small to gain needs no loader", async () => {
    const site = await Site.open(
      chromium,
      encode(smallSourceSans("TTF/SourceSans3-Regular.ttf", "Wafle ")),
    );
    assert.doesNotMatch(site.stylesheet, /incremental/);
    await visitWithoutLoader(site, "Waffle");
    await site.assertLooksWhole();
  });

  const NO_WASM = {
    missing: { head: "<script>delete window.WebAssembly</script>" },
    blocked: { head: "", policy: "script-src 'self'" },
  };
  for (const [title, { head, policy }] of Object.entries(NO_WASM)) {
    test(`where WebAssembly is ${title}, nothing is fetched in vain and one error says so`, async () => {
      const site = await Site.open(chromium, USUAL.CFF());
      if (policy) site.headers["content-security-policy"] = policy;
      await site.visit("<p id=a>Waffle", { head: head + linkOf(site) + LOADER });
      await site.run(`a.append(" Жук")`);
      await site.ready();
      const [error, ...more] = await site.run("return errors");
      assert.match(error.message, /WebAssembly/);
      assert.deepEqual(
        [...more, ...site.server.requests.filter((url) => /\.(wasm|ift)/.test(url))],
        [],
      );
      await site.assertLooksWhole({ only: "Waffle " });
    });
  }

  test("a plain page downloads the script and the wasm, and nothing else of ours", async () => {
    const site = await Site.open(chromium, JAPANESE());
    await site.visit(
      `<h1>${RARE}</h1><ul><li id=a>${declaration("jpn")[0]}<li>😀 <q>Waffle</q></ul>`,
    );
    await site.run(`a.append("鰻と鮪")`);
    await site.ready();
    const ours = site.server.requests.filter((url) => url.startsWith("/iftkit/"));
    assert.deepEqual(ours, ["/iftkit/auto.js", part("iftkit.wasm")]);
  });
});

describe("under automation", () => {
  const holder = useBrowser("chromium", { hinting: false, isAutomated: true });

  test("page.pdf() waits for the patches, on every page and for later text", async () => {
    const site = Object.assign(await Site.open(holder, USUAL.CFF()), { isAutomated: true });
    let [asked, arrived] = [0, 0];
    site.onPatch = (_request, _response, next) => (
      asked++,
      setTimeout(() => (arrived++, next()), 400)
    );
    const assertWaits = async () => {
      const before = arrived;
      await site.page.pdf();
      assert.ok(arrived > before && arrived === asked);
    };
    await site.visit("Waffle");
    await site.visit("Waffle Жук", { waits: false });
    await assertWaits();
    await site.run(`document.body.append("Ωμέγα")`);
    await assertWaits();
    await site.assertLooksWhole();
    assert.equal(await site.run("return sessionStorage.length"), 0);
  });
});

describe("in a browser that may extend fonts itself", () => {
  const flags = ["--enable-blink-features=IncrementalFontTransfer"];
  const holder = useBrowser("chromium", { hinting: false, flags });
  /** Notes each font file that a script makes a face of. */
  const NOTE_FILES = `<script>window.files = []; FontFace = new Proxy(FontFace, { construct: (Face, args) =>
    (typeof args[1] !== "string" && files.push(new TextDecoder().decode(args[1].slice(0, 500))), new Face(...args)) })</script>`;
  /** The ranges of the faces that the browser has made of the page's rules. */
  const RANGES = `return [...document.fonts].filter((it) => !document.fonts.delete(it)).map((it) => it.unicodeRange)`;

  test("text is right, and the browser gets no patch map beyond the plain rule's range", async () => {
    const site = await Site.open(holder, JAPANESE());
    const body = `<p>${RARE}<p><template shadowrootmode=closed>我到就席為</template>`;
    await site.visit(body, { head: NOTE_FILES + linkOf(site) + LOADER });
    assert.ok(await site.run(`return CSS.supports("font-tech(incremental)")`));
    const files = await site.run("return files");
    assert.ok(files.length > 0 && files.every((it) => it.includes("glyf") && !it.includes("IFT")));
    assert.equal((await site.run(RANGES)).at(-1), "U+0");
    await site.visit(body);
    await site.assertLooksWhole();
  });

  test("no rule of an icon font draws, since it would load by letters", async () => {
    const html = `${link("Icons")}<p style="font: 40px Icons">home menu`;
    await assertTwins(holder, { html });
    const tab = await open(holder, html);
    assert.deepEqual(await tab.run(RANGES), ["U+0", "U+0"]);
  });
});
