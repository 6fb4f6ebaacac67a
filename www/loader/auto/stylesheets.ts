// Finds the incremental fonts in a stylesheet of the page, and in those that it imports.

import { type Download, Network } from "../network.ts";
import { loadFile } from "../retry.ts";
import { pacer } from "../tasks.ts";
import { learnCounterStyle } from "./counters.ts";
import { report } from "./report.ts";
import { describe, flatten, imports, parse, type Rule, toRule } from "./rules.ts";

const MAX_IMPORT_DEPTH = 8;
/** The browser has just loaded the stylesheet, so its cache has the very same text. */
const FROM_CACHE: RequestInit = { cache: "force-cache" };

const network = new Network({});
const ownRules = new WeakMap<CSSStyleSheet, Promise<Rule[]>>();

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

function textOf({ bytes }: Download): string {
  return new TextDecoder().decode(bytes);
}

function readText(css: string, base: string): Rule[] {
  if (!/incremental|@counter-style/i.test(css)) return [];
  return [...flatten(parse(css))].flatMap(([rule, media]) => {
    learnCounterStyle(rule);
    return (rule instanceof CSSFontFaceRule && toRule(rule, base, media)) || [];
  });
}

/** Reads a stylesheet of another origin, which works if its server allows CORS. */
async function readForeign(url: string, importers: string[] = []): Promise<Rule[]> {
  if (importers.includes(url) || importers.length > MAX_IMPORT_DEPTH) return [];
  // Most such stylesheets have nothing to do with us, so a refusal is not worth a report.
  const file = await network.download(url, FROM_CACHE).catch(() => undefined);
  if (!file) return [];
  const css = textOf(file);
  const imported = imports(css, file.url).map(async (it) =>
    within(it.query, await readForeign(it.url, [...importers, url])),
  );
  return [...(await Promise.all(imported)).flat(), ...readText(css, file.url)];
}

async function readOwn(sheet: CSSStyleSheet): Promise<Rule[]> {
  const { href, ownerNode } = sheet;
  const rules = readable(sheet);
  if (!rules) return readForeign(href ?? "");

  const pace = pacer();
  let hasFonts = false;
  for (const [rule] of flatten(rules)) {
    hasFonts ||= rule instanceof CSSFontFaceRule;
    learnCounterStyle(rule);
    await pace();
  }
  if (!hasFonts) return [];
  if (!href) return readText(ownerNode?.textContent ?? "", document.baseURI);
  const read = (file: Download) => readText(textOf(file), file.url);
  return loadFile(network, href, read, { init: FROM_CACHE }).catch((error: unknown) => {
    report(error);
    ownRules.delete(sheet);
    return [];
  });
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

/** The incremental fonts of a stylesheet, in order. Each stylesheet is read only once. */
export async function findRules(sheet: CSSStyleSheet, query: string): Promise<Rule[]> {
  const own = ownRules.get(sheet) ?? readOwn(sheet);
  ownRules.set(sheet, own);
  const imported = importedSheets(sheet).map((it) => findRules(...it));
  return within(query, (await Promise.all([...imported, own])).flat());
}

/** Deletes the page's own copy of a rule, and returns whether it could. */
export function deleteRule({ family, descriptors }: Rule): boolean {
  const wanted = JSON.stringify({ family, descriptors });
  const sheets = [...document.styleSheets];
  let isDeleted = false;
  for (const sheet of sheets) {
    sheets.push(...importedSheets(sheet).map(([imported]) => imported));
    const rules = readable(sheet);
    for (const [rule] of rules ? [...flatten(rules)] : []) {
      if (!(rule instanceof CSSFontFaceRule) || JSON.stringify(describe(rule)) !== wanted) continue;
      const parent = (rule.parentRule as CSSGroupingRule | null) ?? sheet;
      parent.deleteRule([...parent.cssRules].indexOf(rule));
      isDeleted = true;
    }
  }
  return isDeleted;
}
