// Compares a page of any site with how it looks in whole fonts.

import { readFileSync } from "node:fs";
import { PNG } from "pngjs";

/** Opens a page, and keeps the requests that it makes and the faults that it meets. */
export async function visit(t, browser, url) {
  const page = await browser.newPage();
  t.after(() => page.close());
  await page.setViewport({ width: 640, height: 900 });
  const [requests, faults] = [[], []];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("response", (response) => {
    const url = response.url();
    if (url.endsWith("/favicon.ico")) return;
    requests.push(url);
    if (response.status() >= 400) faults.push(`${response.status()} ${url}`);
  });
  await page.goto(url);
  return { page, requests, faults };
}

/** Waits until the loader that the page has, wherever that is, is through. One that is for later text is started. */
export async function settle({ page, requests: answered }) {
  // Puppeteer can tell of a response only after the page has loaded, so the page is asked too.
  const timed = await page.evaluate(
    `performance.getEntriesByType("resource").map((it) => it.name)`,
  );
  const requests = [...answered, ...timed];
  const own = requests.filter(
    (url) => /\/auto\.js($|\?)/.test(url) && !url.includes("/iftkit-site/"),
  );
  const later = requests
    .filter((url) => url.endsWith("/site.js"))
    .map((url) => new URL("auto.js", url).href);
  const loaders = new Set(own.length > 0 ? own : later);
  if (loaders.size !== 1) throw new Error(`The page has these loaders: [${[...loaders]}]`);
  await page.evaluate(`import(${JSON.stringify([...loaders][0])}).then((auto) => auto.ready())`);
  await page.evaluate("document.fonts.ready.then(() => {})");
}

/**
 * Gives the id, or else the tag, of each element that changes its pixels when all text is set in
 * whole fonts. Those are given as paths by weight.
 */
export async function differingFromWhole(page, wholeFonts, selector = "html") {
  const shoot = async () => PNG.sync.read(Buffer.from(await page.screenshot()));
  const actual = await shoot();
  const rules = Object.entries(wholeFonts).map(([weight, path]) => {
    const data = readFileSync(path).toString("base64");
    return `@font-face { font-family: Whole; font-weight: ${weight}; src: url(data:font/ttf;base64,${data}) }`;
  });
  const boxes = await page.evaluate(`(async () => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(${JSON.stringify(`${rules.join("")} body, body * { font-family: Whole, monospace !important }`)});
    document.adoptedStyleSheets = [sheet];
    await Promise.all(${JSON.stringify(Object.keys(wholeFonts))}.map((it) => document.fonts.load(it + " 1em Whole")));
    return [...document.querySelectorAll(${JSON.stringify(selector)})].map((element) => {
      const { top, bottom } = element.getBoundingClientRect();
      return { name: element.id || element.localName, top, bottom };
    });
  })()`);
  const expected = await shoot();
  await page.evaluate("document.adoptedStyleSheets = []");

  if (boxes.length === 0) throw new Error(`The page has no ${selector}.`);
  return boxes.flatMap(({ name, top, bottom }) => {
    const rows = ({ data, width }) =>
      data.subarray(4 * width * Math.floor(top), 4 * width * Math.ceil(bottom));
    if (rows(expected).every((byte) => byte === 0xff)) throw new Error(`${name} is blank.`);
    return rows(actual).equals(rows(expected)) ? [] : [name];
  });
}
