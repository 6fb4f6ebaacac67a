// An index of the rules that can restyle text in one document or shadow tree.
//
// Font properties are inherited, so an element that no such rule matches has its parent's, and
// nobody need ask the browser for them. Likewise, a class that no such rule names can come and go
// without a second look at the page.

import { type Restyle, type Subject, subjectsOf, variablesIn } from "./restyle.ts";

export interface StyleIndex {
  restyles: Set<Restyle>;
  /** By key, and then by pseudo-element or "": a selector list of the elements that are restyled. */
  subjects: Map<string, Map<string, string>>;
  /** By `.class`, `#id` or `[attribute`: the keys of the descendants that it restyles, or "" for its element. */
  triggers: Map<string, Set<string>>;
  /** The selectors that may match differently after any change or event. */
  volatile: Set<string>;
}

const standIn = (selectors: string, text: string): Restyle => {
  const subjects = subjectsOf(selectors);
  return { text, sets: [], media: [], subjects: () => subjects };
};

/** Stands for a stylesheet that is still being read, and for one that cannot be. */
export const NOT_READ_YET = standIn("*", "all:");
export const UNREADABLE = standIn(
  "*,::before,::after,::marker,::first-line,::first-letter",
  "content:",
);

/** The pseudo-element that a rule gives text or a font of its own, or else "". */
function pseudoOf({ pseudo }: Subject, { text }: Restyle): string {
  if (/before|after/.test(pseudo)) return /content:(?! (""|none);)/.test(text) ? pseudo : "";
  return /first|marker/.test(pseudo) ? pseudo : "";
}

/**
 * Those of some rules that matter to text. `used` has the custom properties that text depends on
 * anywhere in the page, and `animation` if any animation restyles text. This adds to it.
 */
export function relevant(all: Restyle[], used: Set<string>): Set<Restyle> {
  const use = (value: string) => variablesIn(value).map((name) => used.add(name));
  for (const { text } of all) use(text);
  for (let size = -1; size < used.size;) {
    size = used.size;
    for (const { sets } of all) for (const [name, value] of sets) if (used.has(name)) use(value);
  }
  return new Set(all.filter(({ text, sets }) => text || sets.some(([name]) => used.has(name))));
}

export function indexOf(restyles: Set<Restyle>): StyleIndex {
  const index: StyleIndex = {
    restyles,
    subjects: new Map(),
    triggers: new Map(),
    volatile: new Set(),
  };
  const trigger = (token: string, key: string) =>
    index.triggers.set(token, (index.triggers.get(token) ?? new Set<string>()).add(key));
  for (const restyle of restyles) {
    for (const subject of restyle.subjects()) {
      const { key, selector, own, above, isVolatile } = subject;
      const [lists, pseudo] = [
        index.subjects.get(key) ?? new Map<string, string>(),
        pseudoOf(subject, restyle),
      ];
      const list = lists.get(pseudo);
      index.subjects.set(key, lists.set(pseudo, list ? `${list},${selector}` : selector));
      for (const name of restyle.text.match(/(?<=attr\()[\w-]+/g) ?? []) trigger(`[${name}`, "");
      if (isVolatile) index.volatile.add(selector);
      for (const token of own) trigger(token, "");
      for (const token of above) trigger(token, key);
    }
  }
  return index;
}

/** The `.class` of each name in a `class` attribute. */
export function classTokens(names: string | null): string[] {
  return names?.match(/\S+/g)?.map((name) => `.${CSS.escape(name)}`) ?? [];
}

const keysByClass = new Map<string | null, string[]>();
const MAX_CLASS_LISTS = 1000;

/** The pseudo-elements of an element that rules restyle, and "" for itself. Nothing if no rule matches. */
export function lookUp({ subjects }: StyleIndex, element: Element): string[] | undefined {
  const { id, localName } = element;
  const names = element.getAttribute("class");
  let keys = keysByClass.get(names);
  if (!keys) {
    if (keysByClass.size > MAX_CLASS_LISTS) keysByClass.clear();
    keysByClass.set(names, (keys = ["*", ...classTokens(names)]));
  }
  let found: string[] | undefined;
  for (const key of [localName, id && `#${CSS.escape(id)}`, ...keys]) {
    const lists = subjects.get(key);
    if (!lists) continue;
    for (const [pseudo, list] of lists) {
      try {
        if (!element.matches(list)) continue;
      } catch {
        // Not all that a stylesheet can select, a script can.
      }
      (found ??= []).push(pseudo);
    }
  }
  return found;
}

/** The elements within a scope that a selector matches. */
export function select(scope: ParentNode, selector: string): Element[] {
  try {
    return [...scope.querySelectorAll(selector)];
  } catch {
    return [];
  }
}
