// What the loader costs a page: bytes, time on the main thread, and memory.

import type { Browser, Page } from "puppeteer-core";
import { launch } from "../../scripts/lib/browser.ts";
import { brotliSize, DICTIONARY } from "../../scripts/lib/loader.ts";
import { declaration, encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { dist } from "../../scripts/lib/paths.ts";
import { serve } from "../../scripts/lib/server.ts";

const TEXT_NODES = 10_000;
const NODE_LENGTH = 20;
const EXTENSIONS = 500;
const RUNS = 3;

interface TraceEvent {
  name: string;
  ph: string;
  pid: number;
  tid: number;
  /** Microseconds by the clock, and of the thread's own running. */
  dur?: number;
  tdur?: number;
  args?: { data?: { url?: string } };
}

const encoding = encode(NOTO_SANS_JP);
const server = await serve({ "/iftkit/": dist, "/fonts/": encoding.folder });

async function visit(browser: Browser, html: string, before?: (page: Page) => Promise<unknown>) {
  server.intercept = ({ url }, response, next) => {
    if (url === "/") response.writeHead(200, { "content-type": "text/html" }).end(html);
    else next();
  };
  const page = await (await browser.createBrowserContext()).newPage();
  await before?.(page);
  await page.goto(server.url);
  return page;
}

/** The page has no script but ours, so all script in a trace is ours, with the style it forces. */
async function mainThread(browser: Browser) {
  const text = declaration("jpn").join("");
  const nodes = Array.from({ length: TEXT_NODES }, (_, index) => {
    const start = (index * NODE_LENGTH) % (text.length - NODE_LENGTH);
    return `<p>${text.slice(start, start + NODE_LENGTH)}</p>`;
  });
  const html = `<!doctype html><meta charset="utf-8">
    <link rel="stylesheet" href="/fonts/${encoding.stylesheet}">
    <script type="module" src="/iftkit/auto.js"></script>
    <body lang="ja" style='font-family: "${encoding.family}"'>${nodes.join("")}`;
  const categories = ["devtools.timeline", "v8.execute"];
  const page = await visit(browser, html, (it) => it.tracing.start({ categories }));
  await page.evaluate(`import("/iftkit/auto.js").then((auto) => auto.ready())`);
  const trace = new TextDecoder().decode(await page.tracing.stop());
  await page.browserContext().close();

  const { traceEvents } = JSON.parse(trace) as { traceEvents: TraceEvent[] };
  const main = traceEvents.find(
    (event) => event.args?.data?.url?.endsWith("/auto.js") && event.dur,
  );
  const longest = (names: string[], field: "dur" | "tdur") => {
    const events = traceEvents.filter((it) => it.pid === main?.pid && names.includes(it.name));
    return Math.round(Math.max(...events.map((event) => event[field] ?? 0)) / 1000);
  };
  const script = ["FunctionCall", "RunMicrotasks", "FireAnimationFrame", "TimerFire"];
  return {
    "our longest task, ms": longest(script, "dur"),
    "of CPU time, ms": longest(script, "tdur"),
    "the browser's longest layout, ms": longest(["Layout"], "dur"),
  };
}

/** Each extension adds one more ideograph that the font has not loaded yet. */
const EXTEND_MANY_TIMES = `(async () => {
  let memory;
  WebAssembly.Instance = class extends WebAssembly.Instance {
    constructor(...args) {
      super(...args);
      ({ memory } = this.exports);
    }
  };
  const { IncrementalFont } = await import("/iftkit/iftkit.js");
  let files = 0;
  const onProgress = ({ done }) => (files = done);
  const font = await IncrementalFont.open("/fonts/${encoding.font}", { onProgress });
  await font.register("Measured");
  await font.extend("あ");
  const measure = () => ({
    "font bytes": font.bytes().length,
    "wasm memory bytes": memory.buffer.byteLength,
    "document.fonts": document.fonts.size,
  });
  const before = measure();
  let extensions = 0;
  for (let codepoint = 0x4e00; extensions < ${EXTENSIONS} && codepoint < 0xa000; codepoint++) {
    const loaded = files;
    await font.extend(String.fromCodePoint(codepoint));
    if (files > loaded) extensions++;
  }
  return { extensions, before, after: measure() };
})()`;

async function memory(browser: Browser) {
  type Sizes = Record<"font bytes" | "wasm memory bytes", number>;
  const page = await visit(browser, "<!doctype html>");
  const result = await page.evaluate(EXTEND_MANY_TIMES);
  const { extensions, before, after } = result as {
    extensions: number;
    before: Sizes;
    after: Sizes;
  };
  const growth = (key: keyof Sizes) => after[key] - before[key];
  console.log(`\nNoto Sans JP, before and after ${extensions} extensions that each load a patch`);
  console.table({ before, after });
  const ratio = growth("wasm memory bytes") / growth("font bytes");
  console.log(`wasm memory grew ${ratio.toFixed(2)} times as much as the font`);
}

/** Times so many overlapping calls, each for one of a few hundred ideographs. */
const overlap = (calls: number) => `(async () => {
  const { IncrementalFont } = await import("/iftkit/iftkit.js");
  const font = await IncrementalFont.open("/fonts/${encoding.font}");
  const start = performance.now();
  await Promise.all(Array.from({ length: ${calls} }, (_, it) => font.extend(String.fromCodePoint(0x4e00 + (it % 300)))));
  return performance.now() - start;
})()`;

async function overlapping(browser: Browser) {
  const time = async (calls: number) =>
    (await (await visit(browser, "<!doctype html>")).evaluate(overlap(calls))) as number;
  const ratio = (await time(10_000)) / (await time(1000));
  console.log(
    `\n10,000 overlapping calls of extend() take ${ratio.toFixed(1)} times as long as 1,000`,
  );
}

console.log("\nWhat a page downloads of the loader, after brotli -q 11");
const [script, wasm] = [brotliSize("auto.js"), brotliSize("iftkit.wasm")];
console.table({ bytes: { "auto.js": script, "iftkit.wasm": wasm, total: script + wasm } });
console.log(`and ${brotliSize(DICTIONARY)} more for an encoding that needs ${DICTIONARY}`);

const browser = await launch();
try {
  console.log(`\nThe main thread, on ${RUNS} first visits to ${TEXT_NODES} text nodes in Japanese`);
  const runs = [];
  for (let run = 0; run < RUNS; run++) runs.push(await mainThread(browser));
  console.table(runs);
  await memory(browser);
  await overlapping(browser);
} finally {
  await browser.close();
  await server.close();
}
