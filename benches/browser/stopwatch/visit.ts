// Times how long a visitor waits until a page's text is in its web font.
//
// The fallback font of these pages has no width, so the width of their text tells how much of it
// the web font has drawn, whatever loaded it. A blank glyph would pass: the tests compare pixels.

import { setTimeout as sleep } from "node:timers/promises";
import puppeteer, { type Page } from "puppeteer-core";
import { AS_A_VISITOR, installBrowser } from "../../../scripts/lib/browser.ts";
import { emptyFont } from "../../../scripts/lib/empty-font.ts";
import type { Host, LinkName, Traffic } from "./link.ts";

/** A visit is over once the link and the text have both been still for this long. */
const STILL_MS = 1500;
const POLL_MS = 300;
const TIMEOUT_MS = 60_000;
const MOST = 0.8;

/** Times are in ms from the start of navigation until a frame. */
export interface Timing {
  /** The first frame. */
  paint: number;
  /** The first frame that has 80% of the text in the web font, and all of it. */
  most: number;
  all: number;
  bytes: number;
  requests: number;
  /** The final width of the text, which is the same whichever way the font came. */
  width: number;
}

/** Runs in the page before its own scripts. */
const WATCH = `
  const blank = new Uint8Array([${emptyFont(0, 0x10ffff).join()}]);
  document.fonts.add(new FontFace("Blank", blank));
  window.widths = [];
  requestAnimationFrame(function frame() {
    const width = document.getElementById("text")?.getBoundingClientRect().width;
    if (width !== undefined && width !== widths.at(-1)?.width) {
      widths.push({ at: performance.now(), width });
    }
    requestAnimationFrame(frame);
  });`;

/** A page of a text in a family, with `head` in its head. */
export function page(head: string, family: string, text: string): string {
  const escaped = text.replace(/[&<]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<!doctype html><html><head><meta charset="utf-8"><link rel="icon" href="data:,">${head}
<style>#text{font:400 16px/24px "${family}",Blank;white-space:pre;width:max-content}</style>
</head><body><div id="text">${escaped}</div></body></html>`;
}

/** Something to do on the open page. Its times are from its own start. */
export type Action = (tab: Page) => Promise<unknown>;

async function time(tab: Page, step: string | Action, traffic: Traffic): Promise<Timing> {
  Object.assign(traffic, { bytes: 0, requests: 0 });
  const start = typeof step === "string" ? 0 : await tab.evaluate(() => performance.now());
  if (typeof step !== "string") await step(tab);
  else await tab.goto(step, { waitUntil: "domcontentloaded", timeout: TIMEOUT_MS });
  let widths: { at: number; width: number }[] = [];
  let changedAt = performance.now();
  while (performance.now() < Math.max(changedAt, traffic.busyUntil) + STILL_MS) {
    await sleep(POLL_MS);
    const now = (await tab.evaluate("widths")) as typeof widths;
    if (now.length !== widths.length) [widths, changedAt] = [now, performance.now()];
  }
  const last = widths.at(-1);
  const most = widths.find(({ width }) => width >= MOST * (last?.width ?? 0));
  if (!last?.width || !most) throw new Error(`${tab.url()} never drew its text in the web font.`);
  const { bytes, requests } = traffic;
  const [paint, all] = [widths[0]?.at ?? NaN, last.at - start];
  return { paint, most: most.at - start, all, bytes, requests, width: last.width };
}

/** Opens pages in order in a new profile: the first with an empty cache, the rest with its own. */
export async function visit(
  host: Host,
  link: LinkName | "direct",
  steps: (string | Action)[],
): Promise<Timing[]> {
  const args = ["--disable-component-update", `--ignore-certificate-errors-spki-list=${host.pin}`];
  args.push(...AS_A_VISITOR.args);
  if (process.getuid?.() === 0) args.push("--no-sandbox");
  const browser = await puppeteer.launch({
    ...AS_A_VISITOR,
    executablePath: await installBrowser("chromium"),
    args,
  });
  try {
    const tab = await browser.newPage();
    await tab.evaluateOnNewDocument(WATCH);
    // A browser that has just started is busy with itself.
    if (link !== "direct") await sleep(STILL_MS);
    const timings = [];
    for (const step of steps) {
      const absolute = typeof step === "string" ? `${host.origins[link]}/${step}` : step;
      timings.push(await time(tab, absolute, host.traffic));
    }
    return timings;
  } finally {
    await browser.close();
  }
}
