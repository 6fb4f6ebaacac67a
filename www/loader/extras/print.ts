// Finds the text that print styles show or restyle.
//
// No script can ask for an element's style on paper, so this lays the print rules over the computed
// style. It ignores which rule would win, and so may load a little too much.

import { selectorOf, subjectsOf } from "../rules/restyle.ts";
import { select } from "../rules/style-index.ts";
import { pacer } from "../tasks.ts";
import type { Reader } from "../text/drawn.ts";
import { ownText, restyled } from "./restyled.ts";

type Declarations = ReadonlyMap<string, string>;

const INHERITED = /^(--|font|text-(transform|emphasis)|quotes|hyphen|list-style)/;
const NEVER_DRAWN = /^(head|script|style|noscript|template)$/;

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
export async function readPrinted(
  document: Document,
  rules: CSSRule[],
  reader: Reader,
): Promise<void> {
  const pace = pacer();
  /** The rules that match each element, with the pseudo-element that each is for. */
  const matched = new Map<Element, [string, CSSStyleRule][]>();
  for (const rule of rules as CSSStyleRule[]) {
    // The boxes in a page's margins have no selector, and inherit from the root.
    for (const { selector, pseudo } of subjectsOf(selectorOf(rule) || ":root::after")) {
      for (const it of select(document, selector))
        matched.set(it, [...(matched.get(it) ?? []), [pseudo, rule]]);
    }
    await pace();
  }

  const visited = new Set<Element>();
  const visit = async (element: Element, inherited: Declarations, isRevealed: boolean) => {
    visited.add(element);
    const matches = matched.get(element) ?? [];
    const own = matches.flatMap(([pseudo, rule]) => (pseudo ? [] : declarationsOf(rule)));
    const declarations = new Map([...inherited, ...own.filter(([name]) => INHERITED.test(name))]);
    const computed = getComputedStyle(element);
    const isHidden = computed.display === "none";
    if (NEVER_DRAWN.test(element.localName)) return;
    if (isHidden && !own.some(([name]) => name === "display")) return;
    for (const [pseudo, rule] of matches.filter(([pseudo]) => pseudo)) {
      const onPaper = new Map([...declarations, ...declarationsOf(rule)]);
      reader.readPseudo(element, pseudo, restyled(getComputedStyle(element, pseudo), onPaper));
    }
    isRevealed ||= isHidden;
    if (!isRevealed && declarations.size === 0) return;
    const style = restyled(computed, declarations);
    reader.penOf(style)?.(ownText(element), element);
    reader.readElement(element, style);
    for (const pseudo of ["::before", "::after"]) {
      reader.readPseudo(element, pseudo, restyled(getComputedStyle(element, pseudo), declarations));
    }
    await pace();
    for (const child of [...element.children, ...(element.shadowRoot?.children ?? [])]) {
      await visit(child, declarations, isRevealed);
    }
  };
  // In the order of the document, so that an element has the declarations of its ancestors.
  for (const element of select(document, "*")) {
    if (matched.has(element) && !visited.has(element)) await visit(element, new Map(), false);
  }
}
