// `iftkit check`, and URLs for the other commands, on folders and loopback servers that have one
// fault each. The native program and `npx iftkit` must say the same of every one.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { after, test } from "node:test";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { dist, root } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { serve } from "../../scripts/lib/server.ts";
import { smallSourceSans } from "../small-font.ts";

const FONT = smallSourceSans("TTF/SourceSans3-Regular.ttf");
const TEXT = "Waffle Жук Ωμέγα";
const scratch = fs.mkdtempSync(join(tmpdir(), "iftkit-check-"));
after(() => fs.rmSync(scratch, { recursive: true }));

const fonts = join(scratch, "fonts");
const flags = ["--name=F", "--family=F", "--segment-size=20", "--loader"];
execFileSync(command, ["encode", FONT, "-o", fonts, ...flags], { stdio: "pipe", cwd: root });
// With segments of a fixed size no character is ready at once, so there is no ordinary rule.
const css = fs.readFileSync(join(fonts, "F.css"), "utf8");
const plain = `@font-face { font-family: F; src: ${/url\(.*?\)/.exec(css)}; unicode-range: U+20 }`;
fs.writeFileSync(join(fonts, "F.css"), plain + css);

const LINK = `<link rel="stylesheet" href="/fonts/F.css">`;
const SCRIPT = `<script type="module" src="/fonts/iftkit/auto.js"></script>`;
const page = (head = LINK + SCRIPT, text = TEXT) =>
  `<!doctype html><meta charset="utf-8">${head}<p style="font-family: F">${text}`;

function site(files = {}) {
  const folder = fs.mkdtempSync(join(scratch, "site-"));
  fs.cpSync(fonts, join(folder, "fonts"), { recursive: true });
  for (const [name, content] of Object.entries({ "index.html": page(), ...files })) {
    fs.writeFileSync(join(folder, name), content);
  }
  return folder;
}

const filesOf = (folder, pattern) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

function run(program, args) {
  return new Promise((resolve) => {
    execFile(program, args, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}

/** Runs both commands, and gives what they agree on. */
async function both(...args) {
  const [native, npx] = await Promise.all([
    run(command, args),
    run(process.execPath, [join(dist, "cli.js"), ...args]),
  ]);
  assert.deepEqual(npx, native);
  return native;
}

async function check(target, ...flags) {
  const { status, stdout, stderr } = await both("check", target, "--json", ...flags);
  assert.ok(stdout, stderr);
  const report = JSON.parse(stdout);
  assert.equal(status, report.passed ? 0 : 1);
  const lines = (findings) => findings.map((it) => `${it.file} ${it.problem}. ${it.remedy}`);
  return { ...report, said: lines(report.errors), warned: lines(report.warnings) };
}

/** There is one line for each pattern, in any order. */
function assertLines(lines, ...patterns) {
  const matched = patterns.map((pattern) => lines.filter((line) => pattern.test(line)).length);
  assert.deepEqual(
    [lines.length, matched],
    [patterns.length, patterns.map(() => 1)],
    lines.join("\n"),
  );
}

const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

/** A host that does all well, unless `change` alters an answer or writes its own and gives false. */
async function host(t, folder, change = () => undefined) {
  const server = await serve({});
  t.after(() => server.close());
  server.intercept = (request, response) => {
    const path = new URL(request.url, server.url).pathname.replace(/\/$/, "/index.html");
    const isThere = fs.existsSync(join(folder, path));
    const answer = {
      path,
      status: isThere ? 200 : 404,
      body: isThere ? fs.readFileSync(join(folder, path)) : "",
      compress: /\.(css|js|wasm)$/.test(path),
      headers: {
        "content-type": TYPES[extname(path)] ?? "application/octet-stream",
        "cache-control": "max-age=600",
      },
    };
    if (change(answer, response, request) === false) return;
    if (answer.compress) {
      const isGzip = path.endsWith(".wasm");
      answer.headers["content-encoding"] = isGzip ? "gzip" : "br";
      answer.body = (isGzip ? gzipSync : brotliCompressSync)(answer.body);
    }
    server.sent?.set(path, Buffer.byteLength(answer.body));
    response.writeHead(answer.status, answer.headers).end(answer.body);
  };
  return server;
}

const PATCH = /\.ift(_gk|_tk)?$/;
const WASM = /iftkit\.\w+\.wasm$/;

test("a sound site passes, and a visit costs what the server sends for it", async (t) => {
  const folder = site();
  const server = Object.assign(await host(t, folder), { sent: new Map() });
  const live = await check(server.url);
  assert.deepEqual([live.said, live.warned], [[], []]);
  const initial = filesOf(folder, /F\.\w+\.woff2$/)[0];
  const output = join(scratch, "extended.ttf");
  const args = ["extend", initial, "-o", output, `--text=${TEXT}`, "--json"];
  const { patchBytes, patchCount } = JSON.parse(execFileSync(command, args));
  const others = [...server.sent].filter(
    ([path]) => /css$|auto\.js|woff2$/.test(path) || WASM.test(path),
  );
  assert.deepEqual(live.typicalVisit, {
    page: `${server.url}/`,
    bytes: others.reduce((sum, [, size]) => sum + size, patchBytes),
    requests: patchCount + 4,
  });

  const built = await check(folder);
  assert.deepEqual([built.said, built.warned], [[], []]);
  assert.equal(built.typicalVisit.requests, live.typicalVisit.requests);
  assert.match((await both("check", folder)).stdout, /First visit: +\d+ bytes.*\nPassed/);
});

for (const [name, pattern] of Object.entries({
  stylesheet: /F\.css$/,
  "initial font": /F\.\w+\.woff2$/,
  loader: /auto\.js$/,
  wasm: WASM,
  patches: PATCH,
})) {
  test(`without its ${name} a site fails, also where the host sends its index`, async (t) => {
    const folder = site();
    for (const path of filesOf(folder, pattern)) fs.rmSync(path);
    const sendIndex = (answer) => {
      if (answer.status === 404) Object.assign(answer, { status: 200, body: page() });
    };
    for (const [target, problem] of [
      [folder, /is missing/],
      [(await host(t, folder)).url, /status 404/],
      [(await host(t, folder, sendIndex)).url, /index\.html that a host sends/],
    ]) {
      const { errors } = await check(target);
      assert.ok(errors.length > 0 && errors.length <= 2, target);
      for (const error of errors) {
        assert.match(error.file, pattern);
        assert.match(error.problem, problem);
      }
    }
  });
}

test("a patch that is damaged fails, and a missing one that no page needs only warns", async () => {
  const folder = site({ "index.html": page(LINK + SCRIPT, "Жук") });
  const args = ["extend", join(folder, "fonts/F.woff2"), "-o", join(scratch, "x.ttf"), "--json"];
  const { roundTrips } = JSON.parse(execFileSync(command, [...args, "--text=Жук"]));
  const needed = roundTrips.flat().map(({ url }) => join(folder, "fonts", url));
  fs.rmSync(filesOf(folder, PATCH).find((path) => !needed.includes(path)));
  assertLines((await check(folder)).warned, /is missing, and is a patch that later text may need/);
  fs.truncateSync(needed[0], 40);
  assertLines((await check(folder)).said, /\.ift\w* stops the font from growing/);
});

test("a page must have the loader if its text needs it, wherever a bundler put it", async () => {
  const folder = site({
    "a.html": page(LINK),
    "b.html": page(LINK + SCRIPT.replace("type", "data-type")),
    "c.html": page(LINK, ""),
    "d.html": page(`${LINK}<script type="module" src="app.js"></script>`),
    "e.html": page(`${LINK}<script>import("/app.js")</script>`),
    "app.js": `import("./fonts/iftkit/chunk-1.js");`,
    "fonts/iftkit/chunk-1.js": fs.readFileSync(join(dist, "auto.js")),
  });
  const { said, warned, errors } = await check(folder);
  assertLines(said, /a\.html needs the loader and has none.*<script/, /b\.html .*classic script/);
  assertLines(warned, /c\.html has no loader/);
  assert.deepEqual(
    errors.map((it) => it.pageCount),
    [1, 1],
  );
});

test("files of another origin need CORS", async (t) => {
  let allow = () => undefined;
  const cdn = await host(t, site(), (answer, _, request) => {
    const origin = allow(answer.path, request.headers.origin);
    if (origin) answer.headers["access-control-allow-origin"] = origin;
  });
  const head = (LINK + SCRIPT).replaceAll("/fonts", `${cdn.url}/fonts`);
  const folder = site({ "index.html": page(head) });
  const { url } = await host(t, folder);
  allow = (_, origin) => origin;
  assertLines((await check(url)).said);
  allow = (path) => (/css$/.test(path) ? undefined : PATCH.test(path) ? cdn.url : "*");
  assertLines((await check(url)).said, /F\.css is blocked by CORS/, /\.ift\w* is blocked by CORS/);

  fs.rmSync(join(folder, "fonts"), { recursive: true });
  const before = cdn.requests.length;
  assertLines((await check(folder)).warned, /on another site/, /has no @font-face rule/);
  assert.equal(cdn.requests.length, before, "checking a folder makes no request");
});

test("a Content Security Policy must allow each file, and WebAssembly", async (t) => {
  const ENOUGH = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
  let policy;
  const { url } = await host(t, site(), (answer) => {
    answer.headers["content-security-policy"] = policy;
  });
  for (const [text, ...patterns] of [
    [ENOUGH],
    ["default-src 'self'", /forbids the loader's WebAssembly. Add 'wasm-unsafe-eval'/],
    [`${ENOUGH}; font-src 'none'`, /woff2 is blocked by font-src.*Add 'self' to font-src/],
    [`${ENOUGH} 'strict-dynamic'`, /auto\.js is blocked by script-src/],
    ["connect-src 'none'", /F\.css is blocked/, /woff2 is bl/, /wasm is bl/, /\.ift\w* is bl/],
  ]) {
    policy = text;
    assertLines((await check(url)).said, ...patterns);
  }
  const meta = `<meta http-equiv="Content-Security-Policy" content="style-src 'unsafe-inline'">`;
  const { said } = await check(site({ "index.html": page(meta + LINK + SCRIPT) }));
  assertLines(said, /F\.css is blocked by style-src/);
});

test("it warns of lacking characters, compression and caching, and refuses wrong types", async (t) => {
  const folder = site({ "index.html": page(LINK + SCRIPT, `${TEXT} 日本\u200B`) });
  const careless = await host(t, folder, (answer) => {
    answer.compress = false;
    answer.headers["cache-control"] = "no-store";
  });
  const { passed, warned, warnings } = await check(careless.url);
  assert.ok(passed);
  assertLines(warned, /lacks characters/, /without compression/, /no lifetime in caches/);
  assert.deepEqual(
    warnings.flatMap((it) => it.characters ?? []),
    ["日", "本"],
  );

  const untyped = await host(t, site(), (answer) => {
    if (!answer.path.endsWith(".html")) answer.headers["content-type"] = "text/plain";
  });
  assertLines((await check(untyped.url)).said, /F\.css .*as text\/css/, /auto\.js .*javascript/);
});

test("a page is read as its redirects, its header's charset and --base say", async (t) => {
  const html = page(`<link rel=stylesheet href=old.css>${SCRIPT}`, "\xC6\xF3\xEA");
  const { url } = await host(t, site(), (answer) => {
    const location = { "/index.html": "/ru/", "/ru/old.css": "/fonts/F.css" }[answer.path];
    if (location) Object.assign(answer, { status: 302, headers: { location } });
    if (answer.path !== "/ru/index.html") return;
    Object.assign(answer, { status: 200, body: Buffer.from(html, "latin1") });
    answer.headers["content-type"] = "text/html; charset=windows-1251";
  });
  const { said, warned, typicalVisit } = await check(url.replace("//", "//user:secret@"));
  assert.deepEqual([said, warned, typicalVisit.page], [[], [], `${url}/ru/`]);

  const blog = site({ "index.html": page((LINK + SCRIPT).replaceAll("/fonts", "/blog/fonts")) });
  assertLines((await check(blog)).said, /F\.css is missing.*give --base/);
  assertLines((await check(blog, "--base=/blog/")).said);
});

test("verify, inspect and extend say of a URL what they say of the file", async (t) => {
  const folder = site();
  const server = await host(t, folder);
  const output = join(scratch, "extended.ttf");
  for (const args of [
    (font) => ["verify", FONT, font, "--max-texts=20"],
    (font) => ["inspect", font],
    (font) => ["extend", font, "-o", output, `--text=${TEXT}`],
  ]) {
    const local = await run(command, args(join(folder, "fonts/F.woff2")));
    assert.equal(local.status, 0, local.stderr);
    assert.deepEqual(await both(...args(`${server.url}/fonts/F.woff2?v=1`)), local);
  }
  const asked = server.requests.filter(
    (path) => path === server.requests.find((it) => PATCH.test(it)),
  );
  assert.ok(asked.length <= 6, "each run asks for a patch once");
  assert.match((await both("inspect", server.url)).stderr, /is a page, not a font/);
  assert.match((await both("check", `${server.url}/fonts/F.woff2`)).stderr, /is not a page/);
});

test("a server that misbehaves gets a bounded error", async (t) => {
  const MEGABYTE = Buffer.alloc(1 << 20);
  const bomb = gzipSync(Buffer.alloc(65 << 20), { level: 1 });
  const answers = {
    "/loop": (response) => response.writeHead(302, { location: "/loop" }).end(),
    "/file": (response) => response.writeHead(302, { location: "file:///no-such-file" }).end(),
    "/silent": () => undefined,
    "/stalled": (response) => response.writeHead(200).write("<html>"),
    "/cut": (response) =>
      response.writeHead(200, { "content-length": 99 }).write("<", () => response.destroy()),
    "/bomb": (response) => response.writeHead(200, { "content-encoding": "gzip" }).end(bomb),
    "/endless": (response) => response.on("drain", () => response.write(MEGABYTE)).write(MEGABYTE),
  };
  const server = await host(t, scratch, ({ path }, response) => (answers[path](response), false));
  for (const [path, pattern, ...flags] of [
    ["/loop", /limit of 10 redirects/],
    ["/file", /not an HTTP or HTTPS URL/],
    ["/silent", /does not arrive within 1 s/, "--timeout=1"],
    ["/stalled", /does not arrive within 1 s/, "--timeout=1"],
    ["/cut", /is cut off/],
    ["/bomb", /limit of 64 MiB in a file/],
    ["/endless", /limit of 64 MiB in a file/],
  ]) {
    const { status, stderr } = await both("check", server.url + path, ...flags);
    assert.equal(status, 1);
    assert.match(stderr, pattern);
  }
  const secure = await both("check", server.url.replace("http", "https"));
  assert.match(secure.stderr, /no certificate that is trusted/);
});

test("after `iftkit site` a page needs its own fonts, and the loader only for later text", async (t) => {
  const folder = site();
  execFileSync(command, ["site", folder], { stdio: "pipe", cwd: root });
  const { url } = await host(t, folder, (answer) => {
    answer.headers["content-security-policy"] = "default-src 'self'";
  });
  const [built, live] = [await check(folder), await check(url)];
  assert.deepEqual([built.said, built.warned, live.said], [[], [], []]);
  assertLines(live.warned, /forbids the loader's WebAssembly/);
  assert.equal(live.typicalVisit.requests, 4, "two stylesheets, a script and a font");

  for (const path of filesOf(folder, PATCH)) fs.rmSync(path);
  for (const target of [folder, url]) assertLines((await check(target)).said, /later text/);
  for (const path of filesOf(folder, /\.iftkit\.woff2$/)) fs.rmSync(path);
  assert.ok((await check(folder)).said.some((line) => /iftkit\.woff2 is missing/.test(line)));
});
