// What the page's other CSS rules tell of text that can appear or change with no event.

import { learnCounterStyle } from "./counters.ts";

/** Rules that may show or restyle text on paper alone. */
export const printRules = new Set<CSSStyleRule>();
/** Selectors by which a change to one element can restyle the text of another, far from it. */
export const farSelectors = new Set<string>();
/** The @keyframes that animate a custom property, which some browsers do not tell scripts of. */
export const customKeyframes = new Map<string, CSSKeyframesRule>();
/** Fires `change` when any media query that the page uses does. */
export const mediaChanges = new EventTarget();

const queries = new Map<string, MediaQueryList>();
const CHANGES_GLYPHS = / (font(?!-size)[\w-]*|content|text-transform):/;

/** Whether a media query matches. It is watched from then on. */
export function matches(query: string): boolean {
  let list = queries.get(query);
  if (!list) {
    queries.set(query, (list = matchMedia(query)));
    list.onchange = () => mediaChanges.dispatchEvent(new Event("change"));
  }
  return list.matches;
}

function differsInPrint(rule: CSSRule, media: string[]): boolean {
  const isForScreens = media.some((query) => /^(only )?screen$|^not print$/.test(query));
  if (isForScreens) return rule.cssText.includes(" display: none");
  const isPrinted = rule.parentRule instanceof CSSPageRule || /print|not screen/.test(media.join());
  return (
    isPrinted && (/ display: (?!none)/.test(rule.cssText) || CHANGES_GLYPHS.test(rule.cssText))
  );
}

/** Takes note of a rule that is under some media queries. */
export function learn(rule: CSSRule, media: string[]): void {
  learnCounterStyle(rule);
  media.forEach(matches);
  if (rule instanceof CSSKeyframesRule && rule.cssText.includes(" --"))
    customKeyframes.set(rule.name, rule);
  if (!("style" in rule) || rule instanceof CSSFontFaceRule) return;
  const { selectorText = "" } = rule as Partial<CSSStyleRule>;
  if (differsInPrint(rule, media)) printRules.add(rule as CSSStyleRule);
  else if (/[~+]|:has/.test(selectorText) && CHANGES_GLYPHS.test(rule.cssText)) {
    farSelectors.add(selectorText);
  }
}

/** The elements that a selector styles, or whose pseudo-elements it does. */
export function select(selector: string): Element[] {
  try {
    const ofElements = selector.replace(/(^|[ >+~])(?=::)/g, "$1*").replace(/::[\w-]+/g, "");
    return [...document.querySelectorAll(ofElements)];
  } catch {
    // Not all that a stylesheet can select, a script can.
    return [];
  }
}
