// Finds the @font-face rules in a stylesheet of the page, and in those that it imports.

import { type Download, Network } from "../network.ts";
import { loadFile } from "../retry.ts";
import { pacer } from "../tasks.ts";
import { learn } from "./lessons.ts";
import { CLAIMS_SUPPORT } from "./native.ts";
import { report } from "./report.ts";
import {
  describe,
  flatten,
  imports,
  incrementalUrl,
  isPlainRuleOf,
  parse,
  type Rule,
  toRule,
} from "./rules.ts";

const MAX_IMPORT_DEPTH = 8;
/**
 * A stylesheet of no more rules than this is read in one task, however busy the machine. A pause
 * would let the browser lay the page out, and fetch the family's other fonts in place of ours.
 */
const UNPACED_RULES = 50;
/**
 * The browser has just loaded the stylesheet, so its cache has the very same text. Vite's
 * development server answers with a script unless it is asked for CSS.
 */
const AS_CSS: RequestInit = { cache: "force-cache", headers: { accept: "text/css,*/*;q=0.1" } };
/** How far into a stylesheet its byte order mark or @charset can reach. */
const CHARSET_BYTES = 1024;

const network = new Network({});
/** The rules as the browser has them, until a script changes the stylesheet. */
export const liveRules = new WeakMap<CSSStyleSheet, Promise<Rule[]>>();
/** The rules as they are written. */
const writtenRules = new WeakMap<CSSStyleSheet, Promise<Rule[]>>();
/** The stylesheets of other origins that we may not read. */
export const unreadable = new Set<string>();

function within(query: string, rules: Rule[]): Rule[] {
  return query ? rules.map((rule) => ({ ...rule, media: [query, ...rule.media] })) : rules;
}

/** What the browser lets us read of a stylesheet: nothing, if it is from another origin. */
function readable(sheet: CSSStyleSheet): CSSRuleList | undefined {
  try {
    return sheet.cssRules;
  } catch {
    return undefined;
  }
}

/** https://drafts.csswg.org/css-syntax-3/#determine-the-fallback-encoding */
function decode({ bytes, headers }: Download): string {
  const start = String.fromCharCode(...bytes.subarray(0, CHARSET_BYTES));
  const labels = [
    /^\xef\xbb\xbf/.test(start)
      ? "utf-8"
      : { "\xff\xfe": "utf-16", "\xfe\xff": "utf-16be" }[start.slice(0, 2)],
    /charset="?([^";]+)/i.exec(headers.get("content-type") ?? "")?.[1],
    // A file that says this in ASCII is not in UTF-16.
    /^@charset "([^"]*)";/.exec(start)?.[1]?.replace(/utf-16.*/i, "utf-8"),
    document.characterSet,
  ];
  for (const label of labels) {
    try {
      if (label) return new TextDecoder(label).decode(bytes);
    } catch {
      // An unknown charset leaves it to the next.
    }
  }
  return "";
}

/** Reads a list's @font-face rules. `query` holds for all of it. */
async function readList(list: CSSRuleList, base: string, query = ""): Promise<Rule[]> {
  const pace = pacer();
  const rules: Rule[] = [];
  let count = 0;
  for (const [rule, media] of flatten(list)) {
    learn(rule, query ? [query, ...media] : media);
    if (rule instanceof CSSFontFaceRule) rules.push(toRule(rule, base, media, rules.at(-1)));
    if (++count > UNPACED_RULES) await pace();
  }
  return rules;
}

async function readText(css: string, base: string, worthReading: RegExp, query?: string) {
  const rules = worthReading.test(css) ? await readList(parse(css), base, query) : [];
  // Only our copy of them is wrapped.
  return rules.map((rule) => ({ ...rule, isWrapped: false }));
}

/** Reads a stylesheet of another origin, which works if its server allows CORS. */
async function readForeign(url: string, query: string, importers: string[] = []): Promise<Rule[]> {
  if (importers.includes(url) || importers.length > MAX_IMPORT_DEPTH) return [];
  const file = await network.download(url, AS_CSS).catch(() => void unreadable.add(url));
  if (!file) return [];
  const css = decode(file);
  const imported = imports(css, file.url).map(async (it) =>
    within(it.query, await readForeign(it.url, it.query, [...importers, url])),
  );
  const own = readText(css, file.url, query ? /^/ : /@font-face|@counter-style|print/i, query);
  return (await Promise.all([...imported, own])).flat();
}

async function readWritten(sheet: CSSStyleSheet): Promise<Rule[]> {
  const { href, ownerNode } = sheet;
  if (!href) return readText(ownerNode?.textContent ?? "", document.baseURI, /incremental/i);
  const read = (file: Download) => readText(decode(file), file.url, /incremental/i);
  return loadFile(network, href, read, { init: AS_CSS }).catch((error: unknown) => {
    report(error);
    writtenRules.delete(sheet);
    return [];
  });
}

function once(cache: typeof liveRules, sheet: CSSStyleSheet, read: () => Promise<Rule[]>) {
  const rules = cache.get(sheet) ?? read();
  cache.set(sheet, rules);
  return rules;
}

async function ownRules(sheet: CSSStyleSheet, query: string): Promise<Rule[]> {
  const list = readable(sheet);
  if (!list) return once(writtenRules, sheet, () => readForeign(sheet.href ?? "", query));
  const live = await once(liveRules, sheet, () =>
    readList(list, sheet.href ?? document.baseURI, query),
  );
  // Any other rule may have lost a source. So a stylesheet of ours needs no second look, unless
  // a redirect has moved it, which only its text's URL would tell.
  const isWhole = (rule: Rule) =>
    live.some((it) => incrementalUrl(it) && (it === rule || isPlainRuleOf(it, rule)));
  if (live.length === 0 || (live.every(isWhole) && !CLAIMS_SUPPORT && !isRedirected(sheet)))
    return live;
  const written = await once(writtenRules, sheet, () => readWritten(sheet));
  if (written.length === 0) return live;
  // Scripts may have deleted some rules since, and added others.
  const kept = written.filter(({ family }) => live.some((it) => it.family === family));
  const added = live.filter((it) => it.isWrapped);
  return [...kept, ...added];
}

function isRedirected({ href }: CSSStyleSheet): boolean {
  if (!href) return false;
  const [timing] = performance.getEntriesByName(href) as PerformanceResourceTiming[];
  // Timing says nothing of the redirects of another origin.
  return !timing?.requestStart || timing.redirectEnd > 0;
}

function importedSheets(sheet: CSSStyleSheet): [CSSStyleSheet, string][] {
  const sheets: [CSSStyleSheet, string][] = [];
  for (const rule of readable(sheet) ?? []) {
    if (rule instanceof CSSStyleRule) break;
    if (rule instanceof CSSImportRule && rule.styleSheet) {
      sheets.push([rule.styleSheet, rule.media.mediaText]);
    }
  }
  return sheets;
}

/** The @font-face rules of a stylesheet, in order. Each stylesheet is read only once. */
export async function findRules(sheet: CSSStyleSheet, query: string): Promise<Rule[]> {
  // A common way to load CSS without blocking is as "print", which its `onload` then changes.
  const isLazy = (sheet.ownerNode as HTMLElement | null)?.onload;
  const imported = importedSheets(sheet).map((it) => findRules(...it));
  return within(
    query,
    (await Promise.all([...imported, ownRules(sheet, isLazy ? "" : query)])).flat(),
  );
}

/** The stylesheets that apply to the document, in order. */
export function pageSheets(): CSSStyleSheet[] {
  return [...document.styleSheets, ...document.adoptedStyleSheets].filter((it) => !it.disabled);
}

/**
 * Takes the sources from the page's own copy of a rule, so that the browser loads none of them.
 * Returns whether it could.
 */
export function disarm(wanted: Rule): boolean {
  const sheets = pageSheets();
  let isDone = false;
  for (const sheet of sheets) {
    sheets.push(...importedSheets(sheet).map(([imported]) => imported));
    const list = readable(sheet);
    for (const [rule] of list ? [...flatten(list)] : []) {
      if (!(rule instanceof CSSFontFaceRule)) continue;
      const found = toRule(rule, sheet.href ?? document.baseURI, []);
      const isSame =
        found.sources.at(-1)?.url === wanted.sources.findLast((it) => !it.isIncremental)?.url;
      if (!isSame || describe(found) !== describe(wanted)) continue;
      // Firefox lets no script change a descriptor, so a rule with no source takes the place.
      const parent = (rule.parentRule as CSSGroupingRule | null) ?? sheet;
      const index = [...parent.cssRules].indexOf(rule);
      parent.deleteRule(index);
      parent.insertRule(`@font-face{font-family:${CSS.escape(found.family)}}`, index);
      isDone = true;
    }
  }
  return isDone;
}
