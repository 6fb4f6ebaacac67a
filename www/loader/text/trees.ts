// Keeps a style index for the document and each of its shadow trees, and says which elements a
// change to their rules, to an attribute or to any state may have restyled.

import { effectsOf, type Restyle, variablesIn } from "../rules/restyle.ts";
import {
  classTokens,
  indexOf,
  relevant,
  select,
  type StyleIndex,
  UNREADABLE,
} from "../rules/style-index.ts";
import type { Root, Sheets } from "../rules/watch.ts";
import { isElement, shadowOf } from "./walk.ts";

interface Tree {
  index: StyleIndex;
  /** The elements that each volatile selector matched when last we looked. */
  matched: Map<string, Set<Element>>;
}

/** With more keys than this to look for, walking everything is quicker. */
const MAX_KEYS = 32;
/** The attributes by which the browser itself chooses text or its font. */
const OF_TEXT =
  /^(value|placeholder|alt|label|type|lang|slot|part|face|size|selected|font.*|text-.*|mathvariant)$/;

/** The descendants that have one of some keys, or the whole scope where there is no quicker way. */
function byKeys(scope: Root | Element, keys: Set<string>): Element[] {
  if (keys.size > MAX_KEYS || keys.has("") || keys.has("*")) {
    // Not by `host` alone, which a link has too.
    return [isElement(scope) ? scope : "host" in scope ? scope.host : scope.documentElement];
  }
  return keys.size > 0 ? select(scope, [...keys].join()) : [];
}

export type Trees = ReturnType<typeof treesOf>;

/** `onNew` is called with each tree as it is first asked for. */
export function treesOf(sheets: Sheets, onNew: (root: Root) => void) {
  const trees = new WeakMap<Node, Tree>();
  const roots = new Set<WeakRef<Root>>();
  /** The custom properties that text depends on, and `animation` if any animation restyles it. */
  const used = new Set<string>();

  function restylesOf(root: Root): Set<Restyle> {
    const placed = sheets.of(root);
    const matter = relevant(
      placed.flatMap(({ summary }) => summary.restyles),
      used,
    );
    const inForce = placed.flatMap(({ summary, media }) =>
      summary.restyles.filter((it) => matter.has(it) && sheets.match([...media, ...it.media])),
    );
    return new Set(inForce);
  }

  function treeOf(root: Root): Tree {
    let tree = trees.get(root);
    if (!tree) {
      const index = indexOf(restylesOf(root));
      const matched = Array.from(index.volatile, (it) => [it, new Set(select(root, it))] as const);
      trees.set(root, (tree = { index, matched: new Map(matched) }));
      roots.add(new WeakRef(root));
      onNew(root);
    }
    return tree;
  }

  /** What a `style` attribute does to text. It takes note of the custom properties that it reads. */
  function inlineEffects(style: string | null): string {
    const { text, sets } = effectsOf(style);
    const effects = text + sets.filter(([name]) => used.has(name)).join();
    for (const name of variablesIn(effects)) used.add(name);
    return effects;
  }

  return {
    used,
    inlineEffects,
    has: (root: Node) => trees.has(root),
    indexOf: (root: Root) => treeOf(root).index,

    /** The trees that are in the page. */
    all: () =>
      [...roots]
        .flatMap((it) => it.deref() ?? (roots.delete(it), []))
        .filter((it) => it.isConnected),

    /** Brings a tree's index up to date, and gives what the rules that came, went or moved may restyle. */
    reindex(root: Root): Element[] | undefined {
      const tree = treeOf(root);
      const [old, now] = [tree.index.restyles, restylesOf(root)];
      const [before, after] = [
        [...old].filter((it) => now.has(it)),
        [...now].filter((it) => old.has(it)),
      ];
      const moved = before.filter((it, at) => it !== after[at]);
      const changed = [...[...old, ...now].filter((it) => old.has(it) !== now.has(it)), ...moved];
      if (changed.length === 0) return undefined;
      tree.index = indexOf(now);
      for (const selector of tree.matched.keys())
        if (!tree.index.volatile.has(selector)) tree.matched.delete(selector);
      return byKeys(root, new Set(changed.flatMap((it) => it.subjects().map(({ key }) => key))));
    },

    /** Gives, for each volatile selector of a kind, the elements that it has begun or ceased to match. */
    *compare(root: Root, kind: RegExp): Generator<Element[]> {
      const { index, matched } = treeOf(root);
      for (const selector of index.volatile) {
        if (matched.has(selector) && !kind.test(selector)) continue;
        const [old, now] = [matched.get(selector), new Set(select(root, selector))];
        matched.set(selector, now);
        // No script can ask which state of its host a shadow tree's selector matches.
        if (selector.includes(":host(") && "host" in root) yield [root.host];
        else yield old ? [...old, ...now].filter((it) => old.has(it) !== now.has(it)) : [];
      }
    },

    /** What a change to an attribute may have restyled. */
    restyledBy(element: Element, name: string, old: string | null): Element[] {
      const value = element.getAttribute(name);
      const [index, inner] = [element.getRootNode(), shadowOf(element)].map(
        (it) => it && trees.get(it)?.index,
      );
      if (!index || value === old) return [];
      const [before = [], after = []] = [old, value].map((it) =>
        name === "class" ? classTokens(it) : name === "id" && it ? [`#${CSS.escape(it)}`] : [],
      );
      const tokens = [
        `[${name}`,
        ...[...before, ...after].filter((it) => before.includes(it) !== after.includes(it)),
      ];
      const isRestyled =
        name === "style"
          ? inlineEffects(value) !== inlineEffects(old)
          : OF_TEXT.test(name) ||
            index.restyles.has(UNREADABLE) ||
            tokens.some((it) => inner?.triggers.has(it));
      return isRestyled
        ? [element]
        : byKeys(element, new Set(tokens.flatMap((it) => [...(index.triggers.get(it) ?? [])])));
    },
  };
}
