// What the loader costs the main thread of a busy page, over the same page with the whole font.
//
// SCENES is a pattern for the scenes to measure, and RUNS the number of which the quickest counts.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "puppeteer-core";
import { launch } from "../../scripts/lib/browser.ts";
import { encode, NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { dist, material } from "../../scripts/lib/paths.ts";
import { serve } from "../../scripts/lib/server.ts";

const RUNS = Number(process.env["RUNS"] ?? 3);
const ARTICLES = join(material, "articles/ja.txt");
const LATENCY_MS = 20;
/** A page is through once it has worked for less than `IDLE_MS` in this long. */
const STILL_MS = 2000;
const IDLE_MS = 10;

// These run in the page, where `text` has the articles.

const table = (cells: number) => `
  const flat = text.replace(/[\\n<&]/g, "");
  const cell = (index) => "<td>" + flat.substr((2 * index) % (flat.length - 4), 4);
  const row = (_, index) => "<tr>" + Array.from({ length: 10 }, (_, at) => cell(10 * index + at)).join("");
  document.body.innerHTML = "<table>" + Array.from({ length: ${cells / 10} }, row).join("");`;

const HISTORY = `
  for (let length = 0; length < 50_000; length += 200) {
    document.body.appendChild(document.createElement("p")).append(text.substr(length % 4000, 200));
  }`;

const CHAT = `
  for (let tick = 0, node; tick < 500; tick++) {
    if (tick % 60 === 0) node = document.body.appendChild(document.createElement("p")).appendChild(new Text());
    node.appendData(text.substr(20_000 + 40 * tick, 3));
    scrollTo(0, 1e9);
    await new Promise((done) => setTimeout(done, 20));
  }`;

/** As a sticky header does on scroll. No rule uses the class, and the text changes beside it. */
const TOGGLE = `
  const label = document.body.appendChild(document.createElement("p"));
  for (let count = 0; count < 5; count++) {
    label.textContent = document.body.classList.toggle("scrolled");
    await new Promise((done) => setTimeout(done, 300));
  }`;

const canvas = (family: string) => `
  const pen = document.body.appendChild(document.createElement("canvas")).getContext("2d");
  for (let frame = 0; frame < 30; frame++) {
    pen.clearRect(0, 0, 300, 150);
    for (let call = 0; call < 2000; call++) {
      pen.font = 12 + (call % 3) * 4 + 'px ${family}';
      pen.fillText(["攻撃", "回復", "勇者", "魔王の城"][call % 4] + (call % 100), call % 300, call % 150);
    }
    await new Promise(requestAnimationFrame);
  }`;

/** Each has a step that is not timed, one that is, and the most that our time may be over the whole font's. */
const SCENES: Record<string, [string, string, number]> = {
  "A table of 10,000 cells": ["", table(10_000), 3.5],
  "A table of 100,000 cells": ["", table(100_000), 3],
  "A class toggled on body": [table(10_000), TOGGLE, 1.5],
  "A streaming chat": [HISTORY, CHAT, 3],
  "Canvas text in our font": [canvas('"Noto Sans JP"'), canvas('"Noto Sans JP"'), 1.3],
  "Canvas text in another font": [canvas("monospace"), canvas("monospace"), 1.15],
};

async function taskTime(tab: Page): Promise<number> {
  for (let before = -Infinity; ;) {
    const now = ((await tab.metrics()).TaskDuration ?? NaN) * 1000;
    if (now - before < IDLE_MS) return now;
    before = now;
    await sleep(STILL_MS);
  }
}

async function main(text: string): Promise<void> {
  const encoding = encode(NOTO_SANS_JP);
  const heads = {
    whole: `<style>@font-face { font-family: "${encoding.family}"; src: url(/font.ttf) }</style>`,
    ours: `<link rel="stylesheet" href="/fonts/${encoding.stylesheet}">
      <script type="module" src="/iftkit/auto.js"></script>`,
  };
  const server = await serve({ "/iftkit/": dist, "/fonts/": encoding.folder });
  server.intercept = ({ url = "" }, response, next) => {
    const head = (heads as Record<string, string | undefined>)[url.slice(1)];
    const page = `<!doctype html><html lang="ja"><meta charset="utf-8">${head ?? ""}
      <body style='font: 16px/1.6 "${encoding.family}", serif'>あ`;
    setTimeout(() => {
      if (head) response.writeHead(200, { "content-type": "text/html" }).end(page);
      else if (url === "/font.ttf") response.end(readFileSync(NOTO_SANS_JP));
      // The usual server's work for each patch would take the processor from the page.
      else if (url.includes(".ift"))
        response.end(readFileSync(join(encoding.folder, url.slice("/fonts/".length))));
      else next();
    }, LATENCY_MS);
  };
  const browser = await launch();

  async function measure(head: string, steps: string[]): Promise<number> {
    const context = await browser.createBrowserContext();
    const tab = await context.newPage();
    await tab.goto(`${server.url}/${head}`);
    await tab.evaluate((all) => void Object.assign(window, { text: all }), text);
    const times = [];
    for (const step of steps) {
      await tab.evaluate(`(async () => { ${step} })()`);
      times.push(await taskTime(tab));
    }
    await context.close();
    return (times[1] ?? NaN) - (times[0] ?? NaN);
  }

  const rows = [];
  for (const [scene, [first, second, limit]] of Object.entries(SCENES)) {
    if (!new RegExp(process.env["SCENES"] ?? "").test(scene)) continue;
    let [whole, ours] = [Infinity, Infinity];
    for (let run = 0; run < RUNS; run++) {
      whole = Math.min(whole, await measure("whole", [first, second]));
      ours = Math.min(ours, await measure("ours", [first, second]));
    }
    const verdict = `${limit} ${ours / whole <= limit ? "holds" : "MISSED"}`;
    const ratio = (ours / whole).toFixed(2);
    rows.push({
      scene,
      "whole, ms": Math.round(whole),
      "ours, ms": Math.round(ours),
      ratio,
      "at most": verdict,
    });
  }
  console.log(`\nThe main thread's task time, as the least of ${RUNS} runs`);
  console.table(rows);
  await Promise.all([browser.close(), server.close()]);
}

if (existsSync(ARTICLES)) await main(readFileSync(ARTICLES, "utf8"));
else console.log("The busy pages need Wikipedia's articles: npm run material -- articles");
