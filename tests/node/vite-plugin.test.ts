// What the Vite plugin writes, caches and says. tests/browser has it in pages.

import assert from "node:assert/strict";
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { test } from "node:test";
import { parse } from "postcss";
import { writeFiles } from "../../scripts/lib/consumer.ts";
import { encode } from "../../scripts/lib/fonts.ts";
import { subset } from "../../scripts/lib/harfbuzz.ts";
import { Progress } from "../../www/vite/log.ts";
import { smallSourceSans } from "../small-font.ts";
import {
  FINE,
  importTool,
  recordingLogger,
  SMALL_BOLD,
  SMALL_FONT,
  useWorkspace,
  VITES,
} from "../workspace.ts";

const workspace = useWorkspace();
const encoded = encode(SMALL_FONT, "--segment-size=1");
const ALIAS = encoded.stylesheet.replace(/css$/, "woff2");
const face = (url, more = "", family = "A") =>
  `@font-face { font-family: ${family}; src: url(${url}) tech(incremental); ${more} }`;

function site(css = face("./a.ttf"), files = {}) {
  const html = `<!doctype html><head><link rel="stylesheet" href="/a.css"></head>`;
  return workspace.site({
    "index.html": html,
    "a.css": css,
    "a.ttf": { copy: SMALL_FONT },
    ...files,
  });
}

function filesUnder(folder) {
  const names = readdirSync(folder, { recursive: true }).map((name) => name.replaceAll("\\", "/"));
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return new Map(files.sort().map((name) => [name, readFileSync(join(folder, name))]));
}

async function build(root, options = FINE, config = {}, vite = "Vite 8") {
  const logger = recordingLogger();
  const plugins = [await workspace.plugin(options)];
  const common = { root, configFile: false, logLevel: "warn", customLogger: logger, plugins };
  const result = await (await VITES[vite]()).build({ ...common, ...config });
  const files = existsSync(join(root, "dist")) ? filesUnder(join(root, "dist")) : new Map();
  const named = (pattern) => [...files.keys()].filter((name) => pattern.test(name));
  const css = named(/^(assets\/)?[^/]+\.css$/)
    .map((name) => String(files.get(name)))
    .join("");
  const lines = logger.lines.filter((line) =>
    /^iftkit.*\((cached|encoded in.*|carried along)\)$/.test(line),
  );
  return {
    result,
    files,
    named,
    css,
    lines,
    log: logger.lines.join("\n"),
    warnings: logger.warnings,
  };
}

/** The descriptors of each rule, with the condition around it. */
function rulesOf(css) {
  const rules = [];
  parse(css).walkAtRules("font-face", ({ nodes, parent }) => {
    const entries = nodes.map(({ prop, value }) => [prop, value]);
    rules.push({ ...Object.fromEntries(entries), condition: parent.params });
  });
  return rules;
}

const isEncoded = ({ lines }) => lines.map((line) => line.includes("encoded in"));

test("a second build encodes nothing, until the font, an option or the corpus changes", async () => {
  const root = site(undefined, { "pages/a.md": "Жук", "pages/a.png": "1" });
  const options = { cacheDir: "own-cache", corpus: "pages", segmentSize: 4 };
  const first = await build(root, options);
  assert.match(first.lines.join(), /^iftkit: a\.ttf: \d+ KB and \d+ patches.*encoded in/);

  writeFiles(root, { "pages/a.png": "2" });
  const [entry] = readdirSync(join(root, "own-cache"));
  const stamp = () => statSync(join(root, "own-cache", entry, "index.json")).mtimeMs;
  const before = stamp();
  const second = await build(root, options);
  assert.deepEqual([isEncoded(second), stamp()], [[false], before]);
  assert.deepEqual(second.files, first.files);

  assert.deepEqual(isEncoded(await build(root, { ...options, segmentSize: 5 })), [true]);
  writeFiles(root, { "pages/a.md": "Ωμέγα" });
  assert.deepEqual(isEncoded(await build(root, options)), [true]);
  writeFiles(root, { "a.ttf": readFileSync(SMALL_BOLD) });
  const bold = await build(root, options);
  assert.deepEqual(isEncoded(bold), [true]);

  const kept = [...bold.files].filter(([name]) => name !== "index.html" && first.files.has(name));
  assert.ok(kept.length > 0 && kept.every(([name]) => name.startsWith("assets/iftkit-")));
  assert.deepEqual(
    bold.named(/^(?!index\.html|assets\/[^/]+-[\w-]{8,10}[/.])/),
    [],
    "names have a hash",
  );
});

test("a corpus leaves out the build's output, hidden files and packages", async () => {
  const root = site(undefined, { "a.md": "Жук" });
  const options = { cacheDir: ".cache", corpus: [".", "a.md"], segmentSize: 4 };
  await build(root, options);
  writeFiles(root, { "dist/b.md": "Ω", ".drafts/c.md": "Ω", "node_modules/d/README.md": "Ω" });
  assert.deepEqual(isEncoded(await build(root, options)), [false]);
  writeFiles(root, { "deep/e.md": "Ω" });
  assert.deepEqual(isEncoded(await build(root, options)), [true]);
});

test("the cache mends a damaged entry, and drops only its own old ones", async () => {
  const root = site(undefined, { [`c/${"0".repeat(32)}/x`]: "old", "c/mine/x": "the user's" });
  for (const name of readdirSync(join(root, "c"))) utimesSync(join(root, "c", name), 0, 0);
  const options = { cacheDir: "c", segmentSize: 4 };
  const first = await build(root, options);
  const [entry, ...others] = readdirSync(join(root, "c"));
  assert.deepEqual(others, ["mine"]);

  const patch = [...filesUnder(join(root, "c", entry)).keys()].find((name) =>
    name.includes(".ift"),
  );
  writeFileSync(join(root, "c", entry, patch), "cut");
  const second = await build(root, options);
  assert.deepEqual([isEncoded(second), second.files], [[true], first.files]);
});

const CAPITALS = Array.from({ length: 26 }, (_, index) => 0x41 + index);
const PLAN = {
  initialCodepoints: [0x20, ...CAPITALS],
  nonGlyphCodepointSegmentation: [[0x416, 0x436]],
};

test("a range that the initial font has nothing of gets no plain rule", async () => {
  const { css } = await build(site(face("./a.ttf", "unicode-range: U+4??")), { plan: PLAN });
  assert.deepEqual(
    rulesOf(css).map(({ src }) => src.includes("incremental")),
    [true],
  );
});

test("a font too small to gain gets a plain rule, and is not inlined", async () => {
  const { css, files, named } = await build(
    site(undefined, { "a.ttf": subset(readFileSync(SMALL_FONT), "ab") }),
    {},
  );
  const [font] = named(/woff2$/);
  assert.ok(files.get(font).length < 4096, "Vite inlines files of this size");
  assert.deepEqual(
    rulesOf(css).map(({ src }) => src),
    [`url(/${font})format("woff2")`],
  );
});

for (const vite of Object.keys(VITES)) {
  test(`the author's descriptors and the encoder's rules survive the minifier of ${vite}`, async () => {
    const descriptors = `font-weight: 300; size-adjust: 90%; font-display: optional;
      font-feature-settings: "kern" 0; unicode-range: U+0-4F, U+4??`;
    const css = face("./a.ttf", descriptors, "Mine").replace("src:", `src: local("Other"),`);
    const built = await build(site(css), { plan: PLAN }, {}, vite);
    const [plain, incremental, ...others] = rulesOf(built.css);
    assert.deepEqual(others, []);
    for (const rule of [plain, incremental]) {
      const kept = ["font-family", "font-weight", "size-adjust", "font-display", "font-style"];
      assert.deepEqual(
        kept.map((name) => rule[name]),
        ["Mine", "300", "90%", "optional", "normal"],
      );
      assert.match(rule["font-feature-settings"], /"kern" ?0/);
    }
    // The initial font has the space and A to Z.
    assert.equal(plain["unicode-range"].toUpperCase(), "U+20,U+41-4F");
    assert.match(incremental["unicode-range"], /^U\+0+-0*4F,U\+4(\?\?|00-4FF)$/i);
    assert.match(incremental.condition, /^not.*features-graphite/);
    const [, url] = /^url\((\/assets\/\S+?\.woff2)\) ?format\("woff2"\)$/.exec(plain.src);
    assert.match(incremental.src, /^local\("?Other"?\),url.* ?tech\(incremental\)$/);
    assert.ok(incremental.src.includes(url));
    assert.deepEqual(
      built.warnings.filter((it) => !it.startsWith("iftkit: a.ttf")),
      [],
    );
  });
}

for (const vite of Object.keys(VITES)) {
  test(`the index of patches survives the minifier of ${vite}`, async () => {
    const { css } = await build(site(face("./a.ttf")), FINE, {}, vite);
    assert.match(
      rulesOf(css).at(-1).condition,
      /^not.*--iftkit-patches: ?"\w+\/\*\.ift_gk\|\|\w+,/,
    );
  });
}

for (const name of Object.keys(VITES)) {
  test(`a watching build of ${name} keeps a font that only an unchanged stylesheet names`, async (t) => {
    const files = {
      "b.css": face("./a.ttf", "", "B"),
      "main.js": `import "./a.css"; import "./b.css";`,
    };
    const root = site(undefined, {
      ...files,
      "index.html": `<script type="module" src="/main.js"></script>`,
    });
    const { result: watcher } = await build(root, FINE, { build: { watch: {} } }, name);
    t.after(() => watcher.close());
    const built = () =>
      new Promise((resolve, reject) => {
        watcher.on("event", ({ code, error }) =>
          error ? reject(error) : code === "END" && resolve(),
        );
      });
    const fontFiles = () =>
      [...filesUnder(join(root, "dist")).keys()].filter((it) => !/\/index-/.test(it));
    await built();
    const first = fontFiles();
    // The watcher may miss a change that comes before it has started.
    const edits = setInterval(() => writeFiles(root, { "a.css": "" }), 500);
    await built().finally(() => clearInterval(edits));
    assert.deepEqual(fontFiles(), first);
  });
}

test("a font can have options of its own, and is encoded once for all its rules", async () => {
  const css = face("./a.ttf") + face("./a.ttf", "", "B") + face("./a.ttf", "", `"C c"`);
  const seen = [];
  const overrides = ({ file, family }) => {
    seen.push(`${basename(file)} ${family}`);
    return family === "C c" ? { name: "Own" } : undefined;
  };
  const { lines, named } = await build(site(css), { ...FINE, overrides });
  assert.deepEqual(seen, ["a.ttf A", "a.ttf B", "a.ttf C c"]);
  assert.equal(lines.length, 2);
  assert.deepEqual(
    named(/woff2$/).map((name) => basename(name)),
    ["Own.woff2", ALIAS],
  );
});

/** A collection of fonts that share no table. */
function collection(...fonts) {
  const header = Buffer.alloc(12 + 4 * fonts.length);
  header.write("ttcf\0\x01\0\0");
  header.writeUInt32BE(fonts.length, 8);
  let start = header.length;
  for (const [index, font] of fonts.entries()) {
    header.writeUInt32BE(start, 12 + 4 * index);
    for (let at = 20; at < 12 + 16 * font.readUInt16BE(4); at += 16) {
      font.writeUInt32BE(font.readUInt32BE(at) + start, at);
    }
    start += font.length;
  }
  return Buffer.concat([header, ...fonts]);
}
const COLLECTION = collection(readFileSync(SMALL_FONT), readFileSync(SMALL_BOLD));

test("a fragment names the face of a collection, whose weight the rule gets", async () => {
  const { css } = await build(site(face("./c.ttc#SourceSans3-Bold"), { "c.ttc": COLLECTION }), {});
  assert.equal(rulesOf(css).at(-1)["font-weight"], "700");
});

test("maxPatches caps the files, and the build says what that costs", async () => {
  const font = { copy: smallSourceSans("TTF/SourceSans3-Bold.ttf") };
  const { named, log } = await build(site(undefined, { "a.ttf": font }), { maxPatches: 10 });
  assert.ok(named(/\.ift/).length > 0 && named(/\.ift/).length <= 10);
  assert.match(log, /^iftkit: a\.ttf: .*cap.*\d/m);
  assert.match(log, /short text.*\(textLength\)/, "advice names the plugin's options");
});

test("long work shows its progress, and short work does not", (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const logger = recordingLogger();
  const progress = new Progress(logger, "a.ttf");
  t.mock.timers.tick(1000);
  assert.deepEqual(logger.lines, []);
  progress.latest = { stage: "compile", done: 30, total: 120 };
  t.mock.timers.tick(1000);
  progress.stop();
  t.mock.timers.tick(60_000);
  assert.match(logger.lines.join(), /^iftkit: a\.ttf: writing the patches, 25% \(\d+ s\)$/);
});

test("a whole font after the incremental one is left out, with a warning", async () => {
  const css = face("./a.ttf").replace("tech(incremental)", "$&, url(./a.ttf) format(truetype)");
  const built = await build(site(css));
  assert.deepEqual(built.named(/(?<!(no-glyphs|blank)\.\w+)\.ttf$/), []);
  assert.doesNotMatch(built.css, /truetype|data:/);
  assert.match(built.warnings.join(), /left out.*\n.*font-family: "A".* in a\.css/);
});

test("other rules are left to Vite, and postcss.config.js still applies", async () => {
  const css = `${face("./a.ttf")} ${face("https://fonts.example/b.woff2", "", "B")}
    @font-face { font-family: C; src: url(./a.ttf) } ${face("/at-run-time.woff2", "", "D")}`;
  const config = `export default { plugins: [(root) => { root.append("p { top: 7px }") }] }`;
  const built = await build(site(css, { "postcss.config.js": config }));
  const src = (family) => rulesOf(built.css).find((rule) => rule["font-family"] === family).src;
  assert.match(src("B"), /^url\(https:\/\/fonts\.example\/b\.woff2\) ?tech\(incremental\)/);
  assert.match(src("C"), /^url\(\/assets\/a-.*\.ttf\)$/);
  assert.match(src("D"), /^url\(\/at-run-time\.woff2\) ?tech\(incremental\)/);
  assert.match(built.css, /top:7px/);
});

test("an encoded font is carried along byte for byte, and once", async () => {
  const css = `@import "./e/${encoded.stylesheet}"; ${face(`/p/${ALIAS}`)}`;
  const built = await build(
    site(css, { e: { copy: encoded.folder }, "public/p": { copy: encoded.folder } }),
  );
  const [font, ...others] = built.named(/^assets.*woff2$/);
  assert.deepEqual(others, []);
  for (const [name, bytes] of filesUnder(encoded.folder)) {
    if (/\.(woff2|ift\w*)$/.test(name) && name !== ALIAS)
      assert.deepEqual(built.files.get(`${dirname(font)}/${name}`), bytes);
  }
  const original = rulesOf(readFileSync(join(encoded.folder, encoded.stylesheet), "utf8"));
  const urls = rulesOf(built.css).map(({ src }) => /url\((.*?)\)/.exec(src)[1]);
  assert.deepEqual(urls, [
    ...original.map(() => `/${font}`),
    ...original.map(() => `/p/${encoded.font}`),
  ]);
});

test("assetFileNames chooses the folder, and a build in memory has every file", async () => {
  const root = site();
  const rollupOptions = { output: { assetFileNames: "static/[ext]/[name]-[hash][extname]" } };
  const written = await build(root, FINE, { build: { rollupOptions } });
  assert.ok(written.named(/^static\/woff2\/.*\.ift/).length > 20);
  const { result } = await build(root, FINE, { build: { rollupOptions, write: false } });
  assert.deepEqual(result.output.map(({ fileName }) => fileName).sort(), [...written.files.keys()]);
});

test("a library has its font as files, and no loader", async () => {
  const root = site(undefined, { "lib.js": `import "./a.css"; export const a = 1;` });
  const built = await build(root, FINE, {
    build: { lib: { entry: "lib.js", name: "lib", fileName: "lib" } },
  });
  assert.match(built.css, /url\(\.?\/?[\w-]+\/[\w-]+\.woff2\)/);
  assert.ok(built.named(/\.ift/).length > 20);
  assert.deepEqual(built.named(/wasm/), []);
});

test("the loader comes before the app, and can be left out", async () => {
  const html = `<head><script type="module" src="/main.js"></script></head>`;
  const root = site(undefined, {
    "index.html": html,
    "main.js": `import "./a.css"; console.log(1);`,
  });
  const scripts = ({ files }) => String(files.get("index.html")).match(/(?<=src="\/assets\/)\w+/g);
  assert.deepEqual(scripts(await build(root)), ["iftkit", "index"]);
  const without = await build(root, { ...FINE, loader: false });
  assert.deepEqual([scripts(without), without.named(/wasm/)], [["index"], []]);
});

test("a build offers all that iftkit/auto exports", async () => {
  const names = Object.keys(await import("../../dist/auto.js")).join();
  const main = `import { ${names} } from "iftkit/auto"; console.log(${names});`;
  const root = site("", {
    "index.html": `<script type="module" src="/main.js"></script>`,
    "main.js": main,
  });
  assert.deepEqual((await build(root)).warnings, []);
});

test("a server's templates are told the loader's tag, and find it in the manifest", async () => {
  const root = site(undefined, {
    "main.js": `import url from "iftkit/auto?url"; import "./a.css"; console.log(url);`,
  });
  const config = (input) => ({ input, build: { manifest: true } });
  const bare = await build(root, FINE, config("a.css"));
  const { file } = JSON.parse(bare.files.get(".vite/manifest.json"))["iftkit/auto"];
  assert.ok(bare.files.has(file));
  assert.match(bare.warnings.join(), /gets no loader/);
  assert.ok(bare.warnings.join().includes(`<script type="module" src="/${file}"></script>`));

  const script = ({ files, named }) => String(files.get(named(/^assets\/main-.*js$/)[0]));
  const added = await build(root, FINE, config("main.js"));
  assert.match(script(added), /createElement/);
  assert.deepEqual(added.warnings, []);

  const manual = await build(root, { ...FINE, loader: "manual" }, config(["a.css", "main.js"]));
  assert.ok(script(manual).includes(file) && !script(manual).includes("createElement"));
  assert.deepEqual(manual.warnings, []);
});

test("a framework whose head cannot be found gets a warning, if its server has the font", async () => {
  const root = site(undefined, { "pages.js": `import "./a.css";`, "empty.js": "console.log(1)" });
  const warningsOf = async (ssr) => {
    const plugins = [{ name: "nuxt:future" }, await workspace.plugin()];
    return (await build(root, FINE, { plugins, build: { ssr } })).warnings.join();
  };
  assert.match(await warningsOf("pages.js"), /this Nuxt writes, so a page may get none/);
  assert.equal(await warningsOf("empty.js"), "");
});

test("in development too, a server can import the loader's URL", async (t) => {
  const root = site("", { "server.js": `export { default } from "iftkit/auto?url";` });
  const { createServer } = await VITES["Vite 8"]();
  const plugins = [await workspace.plugin()];
  const server = await createServer({ root, logLevel: "warn", plugins, server: { ws: false } });
  t.after(() => server.close());
  const { default: url } = await server.ssrLoadModule("/server.js");
  assert.match((await server.transformRequest(url)).code, /as ready\b/);
});

for (const vite of Object.keys(VITES)) {
  test(`a build of ${vite} fails if a patch is gone in the end`, async () => {
    const root = site();
    const thief = { name: "thief", closeBundle: () => rmSync(patchOf(root, "dist")) };
    const plugins = [await workspace.plugin(), thief];
    await assert.rejects(build(root, FINE, { plugins }, vite), /lacks 1 of the .*\.ift/);
  });
}

test("a build fails if a framework publishes a font of the server's without its patches", async () => {
  const root = site("", { "b.css": face("./a.ttf"), "server.js": `import "./b.css";` });
  const buildApp = async (builder) => {
    for (const environment of Object.values(builder.environments)) await builder.build(environment);
    for (const [name, bytes] of filesUnder(join(root, "server")))
      if (name.endsWith(".woff2")) writeFiles(join(root, "dist"), { [name]: bytes });
  };
  const ssr = { input: "server.js", build: { outDir: "server", emitAssets: true } };
  const { createBuilder } = await VITES["Vite 8"]();
  const builder = await createBuilder({
    root,
    logLevel: "silent",
    plugins: [await workspace.plugin()],
    environments: { ssr },
    builder: { buildApp },
  });
  await assert.rejects(builder.buildApp(), /dist lacks \d+ of the .*\.ift/);
});

test("in a stylesheet that Tailwind imports, a URL means what it does without Tailwind", async () => {
  const { default: tailwind } = await importTool("@tailwindcss/vite/dist/index.mjs");
  const buildWith = async (url) => {
    const root = site(`@import "./deep/b.css"; @theme { --font-a: A }`, {
      "deep/b.css": face(url) + face("../a.ttf", "", "B"),
      "node_modules/a-font/package.json": "{}",
      "node_modules/a-font/a.ttf": { copy: SMALL_FONT },
    });
    return build(root, FINE, { plugins: [tailwind(), await workspace.plugin()] });
  };
  assert.ok((await buildWith("a-font/a.ttf")).named(/\.ift/).length > 20);
  await assert.rejects(buildWith("./none.ttf"), new RegExp(`\\./none\\.ttf was not found.${RULE}`));
});

const RULE = String.raw`\n\s+@font-face \{ font-family: "A"; src: url\("\./[^"]+"\) tech\(incremental\) \} in deep/b\.css`;
const patchOf = (root, folder = "deep") =>
  join(
    root,
    folder,
    [...filesUnder(join(root, folder)).keys()].find((it) => it.includes(".ift")),
  );
const ENCODED = { url: `./${encoded.font}`, files: { deep: { copy: encoded.folder } } };
const FAULTS = {
  "a missing font": { url: "./none.ttf", error: String.raw`\./none\.ttf was not found\.` },
  "a file that is no font": {
    files: { "deep/b.ttf": "<html>" },
    error: String.raw`deep/b\.ttf: .*font.*`,
  },
  "a font that is cut short": {
    files: { "deep/b.ttf": readFileSync(SMALL_FONT).subarray(0, 2000) },
    error: String.raw`deep/b\.ttf: .+`,
  },
  "a face that the collection lacks": {
    url: "./b.ttf#Black",
    files: { "deep/b.ttf": COLLECTION },
    error: "no face #Black, only #SourceSans3-Regular, #SourceSans3-Bold",
  },
  "an unknown option": { options: { langauge: "en" }, error: "langauge.*" },
  "a missing corpus": { options: { corpus: "none" }, error: "none does not exist" },
  "a missing patch": {
    ...ENCODED,
    harm: (root) => rmSync(patchOf(root)),
    error: "its patch .* cannot be read.*",
  },
  "a damaged patch": {
    ...ENCODED,
    harm: (root) => writeFileSync(patchOf(root), "cut"),
    error: "its patch .* is bad.*",
  },
};

for (const [name, { url = "./b.ttf", files, options, harm, error }] of Object.entries(FAULTS)) {
  test(`${name} stops the build, with the file and the rule`, async () => {
    const root = site(`@import "./deep/b.css";`, {
      "deep/b.ttf": { copy: SMALL_FONT },
      "deep/b.css": face(url),
      ...files,
    });
    harm?.(root);
    await assert.rejects(build(root, { cacheDir: "cache", ...options }), new RegExp(error + RULE));
    assert.ok(!existsSync(join(root, "cache")) && !existsSync(join(root, "dist")));
  });
}
