// Reads @font-face rules, and among them those that have tech(incremental).
//
// A browser without IFT drops such a source as it parses, so the page's own copy of the rule is of
// little use. We wrap the whole `src` in a local() name, which every browser keeps and none loads,
// and leave the parsing of the result to the browser.

import { unhooked } from "../hooks.ts";
import { kindOf, STRING, unquote, withoutComments } from "./css.ts";

/** One of the places that a rule's `src` offers. */
export interface Source {
  /** As the FontFace constructor takes it. */
  css: string;
  /** Absolute. A local() source has none. */
  url?: string;
  isIncremental?: boolean;
}

/** An @font-face rule. */
export interface Rule {
  family: string;
  descriptors: FontFaceDescriptors;
  sources: Source[];
  /** The media queries that must all match. */
  media: string[];
  /** Whether the page's own copy is wrapped, so that the browser can load none of its sources. */
  isWrapped?: boolean;
  /** Which patch each likely character loads, as our stylesheets say. */
  patchIndex?: string;
  /** The URL of its stylesheet, or else of its page. */
  base: string;
  /** Its descriptors as CSS. */
  declarations: string;
}

const MARK = "incremental:";
const URL_TOKEN = String.raw`url\(\s*(${STRING}|[^)\s]*)\s*\)`;
const SRC = new RegExp(String.raw`\bsrc\s*:((?:${URL_TOKEN}|${STRING}|[^;}"'])*)`, "gi");
const SOURCE = new RegExp(
  String.raw`${URL_TOKEN}(\s*format\([^)]*\))?(?:\s*tech\(([^)]*)\))?|local\((?:${STRING}|[^)])*\)`,
  "gi",
);
const IMPORT = new RegExp(String.raw`@import\s*(?:${URL_TOKEN}|(${STRING}))([^;]*)`, "gi");
const INCREMENTAL = /tech\([^)]*incremental/i;
/** The condition by which our stylesheets hide the rule from browsers that claim every tech. */
const OUR_CONDITION = /^not.*features-graphite/i;
const PATCH_INDEX = /--iftkit-patches:\s*["']([^"']*)/;

/** How the URL of a face says that it is a part of an incremental font, as a page's own subset is. */
const PART = /#iftkit$|\.iftkit\./;

/** Such a browser keeps an incremental source, whether or not it fetches any patch. */
export const claimsSupport = () => CSS.supports("font-tech(incremental)");

/** Wraps each `src` of some CSS that has an incremental source. */
export function wrapSources(css: string): string {
  if (!INCREMENTAL.test(css)) return css;
  return css.replace(SRC, (declaration, value: string) => {
    // With its brackets escaped as well, it is not wrapped a second time.
    const escaped = encodeURIComponent(value).replaceAll("(", "%28");
    return INCREMENTAL.test(value) ? `src:local("${MARK}${escaped}")` : declaration;
  });
}

/** Parses a stylesheet without applying it or loading anything. */
export function parse(css: string): CSSRuleList {
  const sheet = new CSSStyleSheet();
  // Browsers warn about an @import here, but pass over an unknown rule in silence.
  unhooked(() => sheet.replaceSync(wrapSources(withoutComments(css).replace(IMPORT, "@unknown"))));
  return sheet.cssRules;
}

/** What a stylesheet's text imports, each with its media query. */
export function imports(css: string, base: string): { url: string; query: string }[] {
  // An @import counts only before the first block.
  const [start = ""] = withoutComments(css).split("{", 1);
  return [...start.matchAll(IMPORT)].flatMap(([, url, string = "", conditions = ""]) => {
    const reference = unquote(url ?? string);
    const query = conditions.replace(/(layer|supports)(\((\([^)]*\)|[^()])*\))?/gi, "").trim();
    return URL.canParse(reference, base) ? [{ url: new URL(reference, base).href, query }] : [];
  });
}

function isOurGroup(rule: CSSRule | null): boolean {
  return kindOf(rule) === "Supports" && OUR_CONDITION.test((rule as CSSSupportsRule).conditionText);
}

/** The rules in a list and all those within them, each with the media queries around it. */
export function* flatten(
  rules: Iterable<CSSRule>,
  media: string[] = [],
): Generator<[CSSRule, string[]]> {
  for (const rule of rules) {
    const { cssRules, conditionText = "" } = rule as Partial<CSSConditionRule>;
    const kind = conditionText && kindOf(rule);
    if (kind === "Supports" && !CSS.supports(conditionText) && !isOurGroup(rule)) continue;
    yield [rule, media];
    if (cssRules?.length)
      yield* flatten(cssRules, kind === "Media" ? [...media, conditionText] : media);
  }
}

function sourcesOf(src: string, base: string): Source[] {
  return [...src.matchAll(SOURCE)].flatMap(([css, token, format = "", list]): Source[] => {
    if (token === undefined) return [{ css }];
    const techs: string[] = list?.toLowerCase().match(/[\w-]+/g) ?? [];
    const isUsable = (tech: string) => tech === "incremental" || CSS.supports(`font-tech(${tech})`);
    const reference = unquote(token);
    if (!URL.canParse(reference, base) || !techs.every(isUsable)) return [];
    const url = new URL(reference, base).href;
    const isIncremental = techs.includes("incremental");
    return [{ css: `url(${JSON.stringify(url)})${format}`, url, isIncremental }];
  });
}

/** Reads a rule. `previous` is the one before it in its stylesheet. */
export function toRule(
  rule: CSSFontFaceRule,
  base: string,
  media: string[],
  previous?: Rule,
): Rule {
  const values: Record<string, string> = {};
  const { style } = rule;
  for (const name of style) {
    // The names that the FontFace constructor has for the descriptors.
    const key = name
      .replace("font-", "")
      .replace("width", "stretch")
      .replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    values[key] = style.getPropertyValue(name);
  }
  const { family: quoted = "", src = "", ...descriptors } = values;
  const family = unquote(quoted);
  const wrapped = new RegExp(`^local\\("${MARK}(.*)"\\)$`).exec(src)?.[1];
  let sources = sourcesOf(wrapped ? decodeURIComponent(wrapped) : src, base);
  // In our stylesheets the source that the browser dropped is that of the plain rule before it.
  if (!src && isOurGroup(rule.parentRule) && previous?.family === family) {
    sources = previous.sources.map((source) => ({ ...source, isIncremental: true }));
  }
  const { conditionText = "" } = (rule.parentRule ?? {}) as Partial<CSSConditionRule>;
  const patchIndex = PATCH_INDEX.exec(conditionText)?.[1];
  return {
    family,
    descriptors,
    sources,
    media,
    isWrapped: !!wrapped,
    patchIndex,
    base,
    declarations: style.cssText,
  };
}

/** The @font-face rules in the text of a stylesheet that has an incremental one. */
export function fontsIn(css: string, base: string): Rule[] {
  const fonts: Rule[] = [];
  for (const [rule, media] of INCREMENTAL.test(css) ? flatten(parse(css)) : []) {
    // Only our copy of them is wrapped.
    if (kindOf(rule) === "FontFace") {
      fonts.push({
        ...toRule(rule as CSSFontFaceRule, base, media, fonts.at(-1)),
        isWrapped: false,
      });
    }
  }
  return fonts;
}

/** The URL of a rule's font, if the first URL that it offers is incremental. */
export function incrementalUrl({ sources }: Rule): string | undefined {
  const first = sources.find((source) => source.url);
  return first?.isIncremental ? first.url : undefined;
}

/** Whether a rule lets the browser itself draw with the initial font of an incremental one. */
export function isPlainRuleOf(incremental: Rule, { family, sources: [first] }: Rule): boolean {
  const url = first?.isIncremental ? undefined : first?.url;
  return !!url && family === incremental.family && url === incrementalUrl(incremental);
}

/** Whether a rule is one that iftkit has added for a part of an incremental font. */
export function isPart({ sources }: Rule): boolean {
  return sources.some(({ url = "" }) => PART.test(url));
}

/** Which face of which family a rule is for. */
export function faceOf({ family, descriptors: { weight, stretch, style } }: Rule): string {
  return [family, weight, stretch, style].join().toLowerCase();
}

/** What a rule says beside its sources. */
export function describe({ family, descriptors }: Rule): string {
  return JSON.stringify([family, Object.entries(descriptors).sort()]);
}
