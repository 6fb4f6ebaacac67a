// Finds the text that print styles show or restyle.
//
// No script can ask for an element's style on paper, so this lays the print rules over the computed
// style. It ignores which rule would win, and so may load a little too much.

import type { Tools } from "../auto/foresight.ts";
import { pacer } from "../tasks.ts";
import { ownText, restyled } from "./restyled.ts";

type Declarations = ReadonlyMap<string, string>;

const INHERITED = /^(--|font|text-(transform|emphasis)|quotes|hyphen|list-style)/;
const NEVER_DRAWN = /^(head|script|style|noscript|template)$/;

/** A nested rule's selector, with those of the rules around it filled in. */
function selectorOf(rule: CSSRule | null): string {
  if (!rule) return "";
  const outer = selectorOf(rule.parentRule);
  if (!(rule instanceof CSSStyleRule)) return outer;
  return outer ? rule.selectorText.replaceAll("&", `:is(${outer})`) : rule.selectorText;
}

function declarationsOf({ style }: CSSStyleRule): [string, string][] {
  // A shorthand with var() in it leaves its longhands empty.
  const family: [string, string] = ["font-family", style.font.replace(/^.*\d\S*\s+/, "")];
  const longhands = Array.from(style, (name): [string, string] => [
    name,
    style.getPropertyValue(name),
  ]);
  return [family, ...longhands].filter(([, value]) => value);
}

/** Passes on what the page will print, given the rules by which paper differs from the screen. */
export async function collectPrinted(rules: CSSStyleRule[], tools: Tools): Promise<void> {
  const { sink, collect, collectExtras, generated, select } = tools;
  const pace = pacer();
  const [ofElements, ofPseudos] = [
    new Map<Element, CSSStyleRule[]>(),
    new Map<Element, CSSStyleRule[]>(),
  ];
  for (const rule of rules) {
    // The boxes in a page's margins inherit from the root.
    const selector = rule.parentRule instanceof CSSPageRule ? ":root::after" : selectorOf(rule);
    const matched = selector.includes("::") ? ofPseudos : ofElements;
    for (const it of select(selector)) matched.set(it, [...(matched.get(it) ?? []), rule]);
    await pace();
  }

  const visited = new Set<Element>();
  const visit = async (element: Element, inherited: Declarations, isRevealed: boolean) => {
    visited.add(element);
    const own = (ofElements.get(element) ?? []).flatMap(declarationsOf);
    const declarations = new Map([...inherited, ...own.filter(([name]) => INHERITED.test(name))]);
    const computed = getComputedStyle(element);
    const isHidden = computed.display === "none";
    if (
      NEVER_DRAWN.test(element.localName) ||
      (isHidden && !own.some(([name]) => name === "display"))
    )
      return;
    const style = restyled(computed, declarations);
    for (const rule of ofPseudos.get(element) ?? []) {
      const name = /::[\w-]+/.exec(selectorOf(rule))?.[0];
      const pseudo = restyled(
        getComputedStyle(element, name),
        new Map([...declarations, ...declarationsOf(rule)]),
      );
      collect(sink, element, pseudo, () =>
        name?.startsWith("::first")
          ? element.textContent
          : generated(pseudo.content, pseudo, element),
      );
    }
    isRevealed ||= isHidden;
    if (!isRevealed && declarations.size === 0) return;
    collect(sink, element, style, () => ownText(element));
    collectExtras(sink, element, style);
    await pace();
    for (const child of [...element.children, ...(element.shadowRoot?.children ?? [])]) {
      await visit(child, declarations, isRevealed);
    }
  };
  // In the order of the document, so that an element has the declarations of its ancestors.
  for (const element of select("*")) {
    const isMatched = ofElements.has(element) || ofPseudos.has(element);
    if (isMatched && !visited.has(element)) await visit(element, new Map(), false);
  }
}
