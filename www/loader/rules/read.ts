// Reads a stylesheet once, into the little of it that concerns fonts and text.

import { type Download, Network } from "../grow/network.ts";
import { loadFile } from "../grow/retry.ts";
import { unhooked } from "../hooks.ts";
import { report } from "../jobs.ts";
import { nextTask, startSlice } from "../tasks.ts";
import { kindOf } from "./css.ts";
import {
  claimsSupport,
  flatten,
  fontsIn,
  imports,
  incrementalUrl,
  isPlainRuleOf,
  parse,
  type Rule,
  toRule,
} from "./font-face.ts";
import { effectsOf, type Restyle, restyleOf } from "./restyle.ts";
import { NOT_READ_YET, UNREADABLE } from "./style-index.ts";

export interface Summary {
  fonts: Rule[];
  restyles: Restyle[];
  /** The rules that may show or restyle text on paper alone. */
  printed: CSSRule[];
  /** The @keyframes and @counter-style rules. */
  named: CSSRule[];
  /** The URLs of the stylesheets of other origins that we may not read. */
  unreadable: string[];
  /** Is there until all has been read. */
  reading?: Promise<void>;
}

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
/** How far into a stylesheet its @charset can reach. */
const CHARSET_BYTES = 1024;

const network = new Network({});
/** The @font-face rules as they are written, which a script's edits leave alone. */
const writtenRules = new WeakMap<CSSStyleSheet, Rule[]>();

const blank = (): Summary => ({ fonts: [], restyles: [], printed: [], named: [], unreadable: [] });

/** What the browser lets us read of a stylesheet: nothing, if it is from another origin. */
export function readable(sheet: CSSStyleSheet): CSSRuleList | undefined {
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
    { "\xef\xbb": "utf-8", "\xff\xfe": "utf-16", "\xfe\xff": "utf-16be" }[start.slice(0, 2)],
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

function differsInPrint(rule: CSSRule, media: string[], restyle?: Restyle): boolean {
  if (media.some((query) => /^(only )?screen$|^not print$/.test(query))) {
    return kindOf(rule) === "Style" && rule.cssText.includes(" display: none");
  }
  if (kindOf(rule.parentRule) === "Page") return rule.cssText.includes(" content:");
  const isPrinted = /print|not screen/.test(media.join()) && kindOf(rule) === "Style";
  return (
    isPrinted &&
    (/ display: (?!none)/.test(rule.cssText) ||
      /font(?!-size)|content|text-tr/.test(restyle?.text ?? ""))
  );
}

/** Adds a rule to a summary. `outer` is the media query of its whole stylesheet. */
function addRule(summary: Summary, rule: CSSRule, media: string[], base: string, outer = ""): void {
  const kind = kindOf(rule);
  const restyle = restyleOf(rule, media);
  if (restyle) summary.restyles.push({ ...restyle, rule });
  if (kind === "FontFace")
    summary.fonts.push(toRule(rule as CSSFontFaceRule, base, media, summary.fonts.at(-1)));
  else if (kind === "Keyframes" || kind === "CounterStyle") summary.named.push(rule);
  else if (kind === "Keyframe") {
    const { text, sets } = effectsOf((rule as CSSKeyframeRule).style.cssText);
    // Whatever starts an animation matters to text if such a keyframe does.
    const uses = `var(animation) ${text}`;
    const subjects = () => [];
    summary.restyles.push({
      text: text && uses,
      sets: sets.map(([name]) => [name, uses]),
      media,
      subjects,
      rule,
    });
  } else if (differsInPrint(rule, [outer, ...media], restyle)) summary.printed.push(rule);
}

/**
 * Takes in some new or edited rules, and drops those that have left the stylesheet. Returns false
 * if that is not enough, and all must be read again.
 */
export function amend(
  summary: Summary,
  edited: CSSRule[],
  outer: string,
  isNew?: boolean,
): boolean {
  const media = [];
  for (let it = edited[0]?.parentRule; it; it = it.parentRule) {
    if (kindOf(it) === "Media") media.push((it as CSSMediaRule).conditionText);
  }
  const fresh = new Map(flatten(edited, media));
  const isOfFonts =
    edited.length > 0 ? /@font-face|@import/.test(edited[0]?.cssText ?? "") : summary.fonts[0];
  if (summary.reading || isOfFonts) return false;
  if (!isNew) {
    const stays = (rule?: CSSRule) => !!rule?.parentStyleSheet && !fresh.has(rule);
    summary.restyles = summary.restyles.filter(({ rule }) => stays(rule));
    summary.printed = summary.printed.filter(stays);
    summary.named = summary.named.filter(stays);
  }
  for (const [rule, queries] of fresh) unhooked(() => addRule(summary, rule, queries, "", outer));
  return true;
}

/** Reads a list of rules a slice of time at a go, the first of which is at once. */
function readList(
  list: CSSRuleList,
  base: string,
  outer?: string,
  media?: string[],
): Summary | Promise<Summary> {
  const [summary, rules] = [blank(), flatten(list, media)];
  const slice = (): Summary | Promise<Summary> => {
    const isOver = startSlice();
    for (let count = 0; count < UNPACED_RULES || !isOver(); count++) {
      const next = rules.next();
      if (next.done) return summary;
      unhooked(() => addRule(summary, ...next.value, base, outer));
    }
    return nextTask().then(slice);
  };
  return slice();
}

/** Reads a stylesheet of another origin and those that it imports, which works if they allow CORS. */
async function readForeign(
  url: string,
  outer: string,
  media: string[],
  importers: string[],
): Promise<Summary[]> {
  if (importers.includes(url) || importers.length > MAX_IMPORT_DEPTH) return [];
  const file = await network.download(url, AS_CSS).catch(() => undefined);
  if (!file) return [{ ...blank(), restyles: [UNREADABLE], unreadable: [url] }];
  const css = decode(file);
  const imported = imports(css, file.url).map((it) =>
    readForeign(it.url, outer, it.query ? [...media, it.query] : media, [...importers, url]),
  );
  const own = await readList(parse(css), file.url, outer, media);
  for (const rule of own.fonts) rule.isWrapped = false;
  return [...(await Promise.all(imported)).flat(), own];
}

function isRedirected(href: string): boolean {
  const [timing] = performance.getEntriesByName(href) as PerformanceResourceTiming[];
  // Timing says nothing of the redirects of another origin.
  return !timing?.requestStart || timing.redirectEnd > 0;
}

/** The browser drops an incremental source as it parses, so this puts it back from the text. */
async function withSources(live: Rule[], sheet: CSSStyleSheet, base: string): Promise<Rule[]> {
  const { href, ownerNode } = sheet;
  // A stylesheet of ours needs no second look, unless a redirect has moved it, which only its
  // text's URL would tell.
  const isWhole = (rule: Rule) =>
    live.some((it) => incrementalUrl(it) && (it === rule || isPlainRuleOf(it, rule)));
  if (live.every(isWhole) && !claimsSupport() && !(href && isRedirected(href))) return live;
  const read = (file: Download) => fontsIn(decode(file), file.url);
  const written =
    writtenRules.get(sheet) ??
    (href
      ? await loadFile(network, href, read, { init: AS_CSS })
      : fontsIn(ownerNode?.textContent ?? "", base));
  writtenRules.set(sheet, written);
  if (written.length === 0) return live;
  // Scripts may have deleted some rules since, and added others.
  const kept = written.filter(({ family }) => live.some((it) => it.family === family));
  return [...kept, ...live.filter((it) => it.isWrapped)];
}

/** Starts to read a stylesheet, and gives the summary that this fills. `outer` is its media query. */
export function readSheet(sheet: CSSStyleSheet, base: string, outer: string): Summary {
  const list = readable(sheet);
  const first = list ? readList(list, base, outer) : readForeign(base, outer, [], []);
  if ("fonts" in first && first.fonts.length === 0) return first;
  const summary: Summary =
    "fonts" in first ? { ...first, fonts: [] } : { ...blank(), restyles: [NOT_READ_YET] };
  const read = async () => {
    const parts = [await first].flat();
    const all = <Key extends "fonts" | "restyles" | "printed" | "named" | "unreadable">(key: Key) =>
      parts.flatMap<Summary[Key][number]>((part) => part[key]);
    let fonts = all("fonts");
    Object.assign(summary, {
      restyles: all("restyles"),
      printed: all("printed"),
      named: all("named"),
      unreadable: all("unreadable"),
    });
    if (list && fonts.length > 0) fonts = await withSources(fonts, sheet, base);
    summary.fonts = fonts;
  };
  summary.reading = read()
    .catch(report)
    .finally(() => delete summary.reading);
  return summary;
}
