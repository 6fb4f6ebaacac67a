// Finds a font in the site's present deployment, when the page is of one whose files have gone.

import { checksum } from "../grow/patches.ts";
import type { FontSource } from "../grow/start.ts";
import type { Origin } from "../grow/store.ts";
import { faceOf, fontsIn, imports, incrementalUrl, type Rule } from "../rules/font-face.ts";

const MAX_IMPORT_DEPTH = 4;
const TIMEOUT_MS = 10_000;

/** A file as the server has it now, which also puts that in the browser's cache for the next page. */
async function fresh(url: string, accept = "*/*"): Promise<Response | undefined> {
  const init: RequestInit = {
    cache: "no-cache",
    headers: { accept },
    signal: AbortSignal.timeout(TIMEOUT_MS),
  };
  const response = await fetch(url, init);
  return response.ok ? response : undefined;
}

async function rulesIn(css: string, base: string, depth = 0): Promise<Rule[]> {
  const imported =
    depth < MAX_IMPORT_DEPTH ? imports(css, base).map(({ url }) => rulesAt(url, depth + 1)) : [];
  return [...(await Promise.all(imported)).flat(), ...fontsIn(css, base)];
}

async function rulesAt(url: string, depth = 0): Promise<Rule[]> {
  const response = await fresh(url, "text/css,*/*;q=0.1").catch(() => undefined);
  // Some hosts answer with their index.html for whatever they lack.
  const isCss = response?.headers.get("content-type")?.includes("css");
  return response && isCss ? rulesIn(await response.text(), response.url, depth) : [];
}

async function rulesOfPage(): Promise<Rule[]> {
  const response = await fresh(location.href, "text/html");
  if (!response) return [];
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const base = new URL(page.querySelector("base")?.getAttribute("href") ?? "", response.url).href;
  const found = Array.from(page.querySelectorAll("link[rel~=stylesheet][href], style"), (it) => {
    const href = it.getAttribute("href");
    return href === null ? rulesIn(it.textContent, base) : rulesAt(new URL(href, base).href);
  });
  return (await Promise.all(found)).flat();
}

async function search(
  old: Rule & FontSource,
  origin?: Origin,
): Promise<(Rule & FontSource) | undefined> {
  const isSame = (rule: Rule) =>
    incrementalUrl(rule) &&
    faceOf(rule) === faceOf(old) &&
    rule.descriptors.unicodeRange === old.descriptors.unicodeRange;
  // A stylesheet that a bundler names by its content is gone too, and only the page knows the new one.
  for (const read of [() => rulesAt(old.base), rulesOfPage]) {
    const rule = (await read()).findLast(isSame);
    const url = rule && incrementalUrl(rule);
    if (!url) continue;
    if (url !== old.url) return { ...rule, url };
    // The same name may stand for a new font.
    const file = origin && (await (await fresh(url))?.arrayBuffer());
    return file && checksum(new Uint8Array(file)) !== origin[2] ? { ...rule, url } : undefined;
  }
  return undefined;
}

/** The rule that has taken an old one's place, if its font is another. `origin` is the old font. */
export function findRedeployed(old: Rule & FontSource, origin?: Origin): ReturnType<typeof search> {
  return search(old, origin).catch(() => undefined);
}
