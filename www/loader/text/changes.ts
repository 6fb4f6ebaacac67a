// Notices whatever may have changed a document's text or its style, and has that part walked again.

import type * as Extras from "../extras.ts";
import { hook } from "../hooks.ts";
import { withExtras } from "../on-demand.ts";
import { effectsOf, type Restyle, selectorOf, subjectsOf, variablesIn } from "../rules/restyle.ts";
import {
  classTokens,
  indexOf,
  relevant,
  select,
  type StyleIndex,
  UNREADABLE,
} from "../rules/style-index.ts";
import type { Root, Sheets, View } from "../rules/watch.ts";
import { watchCanvases } from "./canvas.ts";
import { noteSecret, readerOf } from "./drawn.ts";
import type { Sink } from "./style.ts";
import { closedRoots, isElement, isText, walkerOf } from "./walk.ts";

/** A document or a shadow tree that is being watched. */
interface Tree {
  index: StyleIndex;
  /** The elements that each volatile selector matched when last we looked. */
  matched: Map<string, Set<Element>>;
}

/** Five texts, and the comments that server rendering puts between them. */
const MAX_NAME_NODES = 9;
/** With more keys than this to look for, walking everything is quicker. */
const MAX_KEYS = 32;
const RESIZE_PAUSE_MS = 150;
/** A page that keeps changing is searched for text that only prints no more often than this. */
const PRINT_PAUSE_MS = 2000;
/** The attributes by which the browser itself chooses text or its font. */
const OF_TEXT =
  /^(value|placeholder|alt|label|type|lang|slot|part|face|size|selected|font.*|text-.*|mathvariant)$/;
/** Events after which a pseudo-class may match differently. */
const STATE_EVENTS = "focusin focusout pointerdown pointerup pointerover pointerout";
/** Those after which their target may also draw other text. */
const TEXT_EVENTS = "change error input reset slotchange toggle";
const ANIMATED = /font|content|textTr|--/;

export type TextWatcher = ReturnType<typeof watchText>;

/** Passes a document's text on to a sink, now and as it changes. `onFrame` is shown its frames. */
export function watchText(
  view: View,
  sheets: Sheets,
  sink: Sink,
  signal: AbortSignal,
  onFrame: (frame: Element) => void,
) {
  const { document } = view;
  const trees = new WeakMap<Root, Tree>();
  const roots = new Set<WeakRef<Root>>();
  /** The trees that have changed since the last pass. */
  const stirred = new Set<Root>();
  /** Those that the pass under way is for. */
  let passed: Root[] = [];
  /** The custom properties that text depends on, and how many of them the indexes know of. */
  const used = new Set<string>();
  let usedCount = 0;
  const summaries = () => sheets.of(document).map(({ summary }) => summary);
  const named = () => summaries().flatMap((it) => it.named);

  const walker = walkerOf(view, sink, {
    indexOf: (root) => treeOf(root).index,
    named,
    meet(element, computed) {
      const { localName } = element;
      if (localName === "iframe") onFrame(element);
      if (
        /^(animate|set)$/.test(localName) &&
        element.getAttribute("attributeName")?.startsWith("font")
      ) {
        foresee((it) => it.readSmil(element, reader));
      }
      if (computed.containerType.includes("size") && !measured.has(element)) {
        measured.add(element);
        containers.observe(element);
      }
      useInline(element.getAttribute("style"));
    },
    before() {
      for (const root of stirred) {
        if (root !== document) reindex(root);
        compare(root, treeOf(root));
      }
      passed = [...stirred];
      stirred.clear();
    },
    after() {
      if (used.size > usedCount) restyle();
      for (const root of used.has("animation") ? [...passed, ...stirred] : []) animate(root);
      passed = [];
      lookAtPrint();
    },
  });
  const { add } = walker;
  /** Takes text that will be drawn, whether or not its element is shown now. */
  const reader = readerOf(sink, () => true, named);
  const foresee = (work: (extras: typeof Extras) => unknown) =>
    withExtras(async (extras) => {
      await work(extras);
      sink.flush();
    });

  function stir(node: Node): void {
    const root = node.getRootNode() as Root;
    if (trees.has(root)) stirred.add(root);
    walker.schedule();
  }

  /** Queues the descendants that have one of some keys, or all where there is no quicker way. */
  function addByKeys(scope: Root | Element, keys: Set<string>): void {
    const isAll = keys.size > MAX_KEYS || keys.has("") || keys.has("*");
    const whole =
      scope === document
        ? document.documentElement
        : ((scope as Partial<ShadowRoot>).host ?? scope);
    for (const it of isAll ? [whole] : keys.size > 0 ? select(scope, [...keys].join()) : [])
      add(it);
  }

  /** Brings a tree's index up to date, and queues what the rules that came or went may restyle. */
  function reindex(root: Root): void {
    const tree = treeOf(root);
    const [old, now] = [tree.index.restyles, restylesOf(root)];
    const changed = [...old, ...now].filter((it) => old.has(it) !== now.has(it));
    if (changed.length === 0) return;
    tree.index = indexOf(now);
    addByKeys(root, new Set(changed.flatMap((it) => it.subjects().map(({ key }) => key))));
    stir(root);
  }

  function restylesOf(root: Root): Set<Restyle> {
    const placed = sheets
      .of(root)
      .flatMap(({ summary, media }) => summary.restyles.map((it) => [it, media] as const));
    const matter = relevant(
      placed.map(([it]) => it),
      used,
    );
    return new Set(
      placed.flatMap(([it, media]) =>
        matter.has(it) && sheets.match([...media, ...it.media]) ? it : [],
      ),
    );
  }

  /** Queues the elements that a volatile selector has begun or ceased to match. */
  function compare(root: Root, tree: Tree): void {
    const { matched } = tree;
    tree.matched = new Map();
    for (const selector of tree.index.volatile) {
      const [old, now] = [matched.get(selector), new Set(select(root, selector))];
      tree.matched.set(selector, now);
      for (const it of old ? [...old, ...now] : []) if (old?.has(it) !== now.has(it)) add(it);
      // No script can ask which state of its host a shadow tree's selector matches.
      if (selector.includes(":host(") && "host" in root) add(root.host);
    }
  }

  function restyle(): void {
    do {
      usedCount = used.size;
      for (const reference of roots) {
        const root = reference.deref();
        if (!root) roots.delete(reference);
        else if (root.isConnected) reindex(root);
      }
    } while (used.size > usedCount);
    lookAtPrint();
  }

  /** What a `style` attribute does to text. It takes note of the custom properties that it reads. */
  function useInline(style: string | null): string {
    const { text, sets } = effectsOf(style);
    const effects = text + sets.filter(([name]) => used.has(name)).join();
    for (const name of variablesIn(effects)) used.add(name);
    return effects;
  }

  function onAttribute(element: Element, name: string, old: string | null): void {
    const value = element.getAttribute(name);
    if (name === "type" && old?.toLowerCase() === "password")
      noteSecret(element as HTMLInputElement);
    const root = element.getRootNode() as Root;
    const index = trees.get(root)?.index;
    if (!index || value === old) return;
    const shadow = element.shadowRoot ?? closedRoots.get(element);
    const [before, after] = [old, value].map((it) =>
      name === "class" ? classTokens(it) : name === "id" && it ? [`#${CSS.escape(it)}`] : [],
    );
    const tokens = [
      `[${name}`,
      ...[before, after].flat().filter((it) => it && before?.includes(it) !== after?.includes(it)),
    ];
    const keys = new Set(tokens.flatMap((it = "") => [...(index.triggers.get(it) ?? [])]));
    const isRestyled =
      name === "style"
        ? useInline(value) !== useInline(old)
        : OF_TEXT.test(name) ||
          index.restyles.has(UNREADABLE) ||
          (shadow && tokens.some((it = "") => trees.get(shadow)?.index.triggers.has(it)));
    if (isRestyled || walker.hidden.has(element)) keys.add("");
    addByKeys(element, keys);
    // Animation scripts set these on every frame, and no selector is likely to ask for them.
    if (keys.size > 0 || !(name === "style" || element.namespaceURI?.endsWith("svg")))
      stir(element);
  }

  function onMutations(records: MutationRecord[]): void {
    for (const { target, attributeName, oldValue, addedNodes, type } of records) {
      watcher.isStirred ||= !!attributeName || [...addedNodes].some(isElement);
      if (attributeName) {
        onAttribute(target as Element, attributeName, oldValue);
        continue;
      }
      if (target === document) listen(document);
      const parent = type === "childList" ? target : target.parentNode;
      // A template may write an icon's name as a few text nodes, which must be read together.
      const children = parent?.childNodes;
      for (const node of children && !children[MAX_NAME_NODES] ? children : [])
        if (isText(node)) add(node);
      for (const node of type === "childList" ? addedNodes : [target]) add(node);
      if (isElement(parent) && /^(textarea|select|option)$/.test(parent.localName)) add(parent);
      stir(target);
    }
  }

  function onEvent({ type, target, propertyName = "" }: Event & { propertyName?: string }): void {
    if (!isElement(target)) return;
    watcher.isStirred = true;
    const isOfFont = propertyName.startsWith("font") || used.has(propertyName);
    const isUnknown =
      trees.get(document)?.index.restyles.has(UNREADABLE) &&
      !target.firstElementChild?.firstElementChild;
    if (type === "load" && target.localName === "iframe") onFrame(target);
    if (type === "transitionrun" && isOfFont) animate(target);
    if (TEXT_EVENTS.includes(type) || isOfFont || isUnknown) add(target);
    if (type !== "load" || "sheet" in target) stir(target);
  }

  function listen(root: Root): void {
    // Not all events bubble or leave a shadow tree, so each root captures its own.
    for (const type of `${STATE_EVENTS} ${TEXT_EVENTS} load transitionrun transitionend`.split(
      " ",
    )) {
      root.addEventListener(type, onEvent, { capture: true, passive: true, signal });
    }
  }

  const observer = new MutationObserver(onMutations);
  signal.addEventListener("abort", () => observer.disconnect());

  function treeOf(root: Root): Tree {
    let tree = trees.get(root);
    if (!tree) {
      trees.set(root, (tree = { index: indexOf(restylesOf(root)), matched: new Map() }));
      roots.add(new WeakRef(root));
      stirred.add(root);
      compare(root, tree);
      observer.observe(root, {
        subtree: true,
        childList: true,
        characterData: true,
        attributeOldValue: true,
      });
      listen(root);
    }
    return tree;
  }

  // Container queries, and sizes that follow the viewport.
  let resizeTimer: number | undefined;
  const [resized, measured] = [new Set<Element>(), new WeakSet<Element>()];
  function onResize(elements: Element[]): void {
    for (const it of elements) resized.add(it);
    clearTimeout(resizeTimer);
    resizeTimer = window.setTimeout(() => {
      resized.forEach((it) => add(it));
      resized.clear();
    }, RESIZE_PAUSE_MS);
  }
  const containers = new view.ResizeObserver((entries) => onResize(entries.map((it) => it.target)));
  view.addEventListener("resize", () => onResize([document.documentElement]), { signal });
  view.addEventListener("hashchange", () => stir(document), { signal });

  /** Loads the styles that the animations within a scope will pass through. */
  function animate(scope: Root | Element): void {
    foresee((it) => it.readAnimations(scope, named(), reader));
  }

  let printTimer: number | undefined;
  let isPrintDue = false;
  /** Loads the text that only prints, since a print job does not wait for it. */
  function lookAtPrint(): void {
    isPrintDue = true;
    const printed = printTimer ? [] : summaries().flatMap((it) => it.printed);
    if (printed.length === 0) return;
    isPrintDue = false;
    printTimer = window.setTimeout(() => {
      printTimer = undefined;
      if (isPrintDue) lookAtPrint();
    }, PRINT_PAUSE_MS);
    // Style libraries have many print rules that a page does not use.
    const rules = printed.filter((it) =>
      subjectsOf(selectorOf(it) || ":root").some(
        ({ selector }) => select(document, selector).length > 0,
      ),
    );
    if (rules.length > 0) foresee((it) => it.readPrinted(document, rules, reader));
  }

  // Scripts can change these with no event and no mutation.
  const onValue = (control: Element) => {
    add(control);
    stir(control);
  };
  for (const type of [
    view.HTMLInputElement,
    view.HTMLTextAreaElement,
    view.HTMLSelectElement,
    view.HTMLOptionElement,
  ]) {
    hook<Element>(
      type,
      "value checked selected selectedIndex setRangeText stepUp stepDown",
      onValue,
    );
  }
  hook(view.Element, "attachShadow", (host, _, root) => {
    closedRoots.set(host, root as ShadowRoot);
    add(host);
  });
  hook(view.CustomElementRegistry, "define", () => stir(document));
  for (const part of [undefined, "get"] as const)
    hook(view.ShadowRoot, "adoptedStyleSheets", stir, part);
  const onEffect = (effect: AnimationEffect | null) => {
    const { target } = (effect ?? {}) as Partial<KeyframeEffect>;
    if (
      target &&
      ANIMATED.test((effect as KeyframeEffect).getKeyframes().flatMap(Object.keys).join())
    )
      animate(target);
  };
  hook(view.Element, "animate", (_, __, animation) => onEffect((animation as Animation).effect));
  hook(view.Animation, "play pause reverse effect", ({ effect }) => onEffect(effect));
  hook(view.KeyframeEffect, "setKeyframes", onEffect);
  const forgetCanvases = watchCanvases(view, sink);

  const watcher = {
    /** Whether anything but text has changed since this was last reset. */
    isStirred: false,
    /** Called when the stylesheets have changed. */
    restyle(): void {
      watcher.isStirred = true;
      restyle();
    },
    /** Passes on all text again, as for a new font. */
    rescan(): void {
      forgetCanvases();
      add(document.documentElement);
      stir(document);
    },
    /** Starts on the changes so far at once, and returns whether all is known that they can draw. */
    hurry(): boolean {
      onMutations(observer.takeRecords());
      const { isStirred } = watcher;
      watcher.isStirred = false;
      return walker.hurry() && !(isStirred && walker.hasHidden);
    },
  };
  treeOf(document);
  return watcher;
}
