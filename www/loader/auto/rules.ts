// Reads the @font-face rules that have tech(incremental) out of a stylesheet's text.
//
// Chromium drops such a source as it parses, so the page's own copy of the rule is of no use. We
// turn the tech into a mark on the URL, and leave the parsing of the result to the browser.

import { STRING, unquote } from "./css.ts";

/** An @font-face rule whose font is incremental. */
export interface Rule {
  url: string;
  family: string;
  descriptors: FontFaceDescriptors;
  /** The local() sources that come before the incremental one. */
  localSources: string;
  /** Whether a later source names a whole font, which the browser would turn to. */
  hasWholeFont: boolean;
  /** The media queries that must all match. */
  media: string[];
}

const MARK = "incremental:";
const URL_TOKEN = String.raw`url\(\s*(${STRING}|[^)\s]*)\s*\)`;
const SOURCE = new RegExp(String.raw`${URL_TOKEN}(\s*format\([^)]*\))?\s*tech\(([^)]*)\)`, "gi");
const IMPORT = new RegExp(String.raw`@import\s*(?:${URL_TOKEN}|(${STRING}))([^;]*)`, "gi");

const DESCRIPTORS = {
  ascentOverride: "ascent-override",
  descentOverride: "descent-override",
  featureSettings: "font-feature-settings",
  lineGapOverride: "line-gap-override",
  sizeAdjust: "size-adjust",
  stretch: "font-stretch",
  style: "font-style",
  unicodeRange: "unicode-range",
  variant: "font-variant",
  variationSettings: "font-variation-settings",
  weight: "font-weight",
};

function mark(source: string, url: string, format: string | undefined, techs: string): string {
  const all = techs.toLowerCase().match(/[\w-]+/g) ?? [];
  const others = all.filter((tech) => tech !== "incremental");
  if (others.length === all.length) return source;
  const marked = `url("${MARK}${encodeURIComponent(unquote(url))}")${format ?? ""}`;
  return others.length > 0 ? `${marked} tech(${others.join()})` : marked;
}

/** Parses a stylesheet without applying it or loading anything. */
export function parse(css: string): CSSRuleList {
  const sheet = new CSSStyleSheet();
  // Browsers warn about an @import here, but pass over an unknown rule in silence.
  sheet.replaceSync(css.replace(IMPORT, "@unknown").replace(SOURCE, mark));
  return sheet.cssRules;
}

/** What a stylesheet's text imports, each with its media query. */
export function imports(css: string, base: string): { url: string; query: string }[] {
  return [...css.matchAll(IMPORT)].flatMap(([, url, string = "", conditions = ""]) => {
    const reference = unquote(url ?? string);
    const query = conditions.replace(/(layer|supports)(\((\([^)]*\)|[^()])*\))?/gi, "").trim();
    return URL.canParse(reference, base) ? [{ url: new URL(reference, base).href, query }] : [];
  });
}

/** The rules in a list and in its conditional groups, each with the media queries around it. */
export function* flatten(rules: CSSRuleList, media: string[] = []): Generator<[CSSRule, string[]]> {
  for (const rule of rules) {
    if (rule instanceof CSSStyleRule || !(rule instanceof CSSGroupingRule)) yield [rule, media];
    else if (rule instanceof CSSMediaRule) {
      yield* flatten(rule.cssRules, [...media, rule.media.mediaText]);
    } else if (!(rule instanceof CSSSupportsRule) || CSS.supports(rule.conditionText)) {
      yield* flatten(rule.cssRules, media);
    }
  }
}

/** A rule's family and its other descriptors, as the FontFace constructor takes them. */
export function describe({ style }: CSSFontFaceRule): Pick<Rule, "family" | "descriptors"> {
  const values = Object.entries(DESCRIPTORS).map(([key, css]) => [
    key,
    style.getPropertyValue(css),
  ]);
  return {
    family: unquote(style.getPropertyValue("font-family")),
    descriptors: Object.fromEntries(values.filter(([, value]) => value)) as FontFaceDescriptors,
  };
}

/** Reads a rule that came from {@link parse}, if the first URL that it offers is incremental. */
export function toRule(rule: CSSFontFaceRule, base: string, media: string[]): Rule | undefined {
  const src = rule.style.getPropertyValue("src");
  const [first, ...others] = src.matchAll(new RegExp(URL_TOKEN, "g"));
  const marked = unquote(first?.[1] ?? "");
  if (!marked.startsWith(MARK)) return undefined;
  const reference = decodeURIComponent(marked.slice(MARK.length));
  if (!URL.canParse(reference, base)) return undefined;
  return {
    ...describe(rule),
    url: new URL(reference, base).href,
    localSources: src.slice(0, first?.index).replace(/,\s*$/, ""),
    hasWholeFont: others.some(([token]) => !token.includes(MARK)),
    media,
  };
}
