// Notices whatever may have changed a document's text or its style, and has that part walked again.

import { hook } from "../hooks.ts";
import { UNREADABLE } from "../rules/style-index.ts";
import type { Root, Sheets, View } from "../rules/watch.ts";
import { lookAhead } from "./ahead.ts";
import { watchCanvases } from "./canvas.ts";
import { noteSecret } from "./drawn.ts";
import type { Sink } from "./style.ts";
import { treesOf } from "./trees.ts";
import { closedRoots, isElement, isText, walkerOf } from "./walk.ts";

/** Five texts, and the comments that server rendering puts between them. */
const MAX_NAME_NODES = 9;
const RESIZE_PAUSE_MS = 150;
/** Events after which their target may draw other text. */
const TEXT_EVENTS = "change error input reset slotchange toggle";
/** Those and the events after which a pseudo-class may match differently, or a font be in transition. */
const EVENTS = `${TEXT_EVENTS} focusin focusout pointerdown pointerup pointerover pointerout load transitionrun transitionend`;
/** The volatile selectors that any change can concern, and those that a pointer can. */
const ANY = /^/;
const POINTED = /:hover|:active/;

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
  const ahead = lookAhead(view, sheets, sink);
  const forgetCanvases = watchCanvases(view, sink);
  const observer = new MutationObserver(onMutations);
  /** The trees that have changed since the last pass, with the selectors that this can concern. */
  const stirred = new Map<Root, RegExp>();
  const trees = treesOf(sheets, (root) => {
    observer.observe(root, {
      subtree: true,
      childList: true,
      characterData: true,
      attributeOldValue: true,
    });
    listen(root);
    if (trees.used.has("animation")) ahead.atAnimations(root);
  });
  /** How many custom properties the indexes know text to depend on. */
  let usedCount = 0;
  /** Whether anything but text has changed since somebody last hurried. */
  let hasChanged = false;

  const walker = walkerOf(view, sink, {
    indexOf: trees.indexOf,
    named: ahead.named,
    meet(element, computed) {
      if (element.localName === "iframe") onFrame(element);
      ahead.atSmil(element);
      if (computed.containerType.includes("size") && !measured.has(element)) {
        measured.add(element);
        containers.observe(element);
      }
      trees.inlineEffects(element.getAttribute("style"));
    },
    *before() {
      for (const [root, kind] of [...stirred]) {
        stirred.delete(root);
        if (root !== document) trees.reindex(root)?.forEach(add);
        for (const elements of trees.compare(root, kind)) {
          elements.forEach(add);
          yield;
        }
        if (trees.used.has("animation")) ahead.atAnimations(root);
      }
    },
    after() {
      if (trees.used.size > usedCount) restyle();
      ahead.atPrint();
    },
  });
  const { add } = walker;

  function stir(node: Node, kind = ANY): void {
    const root = node.getRootNode() as Root;
    if (trees.has(root) && stirred.get(root) !== ANY) stirred.set(root, kind);
    walker.schedule();
  }

  function restyle(): void {
    do {
      usedCount = trees.used.size;
      for (const root of trees.all()) {
        const restyled = trees.reindex(root);
        restyled?.forEach(add);
        if (restyled) stir(root);
      }
    } while (trees.used.size > usedCount);
    hasChanged = true;
    ahead.atPrint();
  }

  function onAttribute(element: Element, name: string, old: string | null): void {
    if (name === "type" && old?.toLowerCase() === "password")
      noteSecret(element as HTMLInputElement);
    const restyled = walker.hidden.has(element) ? [element] : trees.restyledBy(element, name, old);
    restyled.forEach(add);
    // Animation scripts set these on every frame, and no volatile selector is likely to ask for them.
    if (restyled.length > 0 || !(name === "style" || element.namespaceURI?.endsWith("svg")))
      stir(element);
  }

  function onMutations(records: MutationRecord[]): void {
    for (const { target, attributeName, oldValue, addedNodes, type } of records) {
      hasChanged ||= !!attributeName || [...addedNodes].some(isElement);
      if (attributeName) {
        onAttribute(target as Element, attributeName, oldValue);
        continue;
      }
      // `document.open()` takes the listeners away.
      if (target === document) listen(document);
      const isData = type === "characterData";
      const parent = (isData ? target.parentNode : target) as Element | null;
      (isData ? [target] : addedNodes).forEach(add);
      // A template may write an icon's name as a few text nodes, which must be read together.
      const siblings =
        parent && !parent.childNodes[MAX_NAME_NODES] ? [...parent.childNodes].filter(isText) : [];
      siblings.forEach(add);
      if (parent && /^(textarea|select|option)$/.test(parent.localName)) add(parent);
      if (!isData || parent?.localName === "style") stir(target);
    }
  }

  function onEvent({ type, target, propertyName = "" }: Event & { propertyName?: string }): void {
    if (!isElement(target)) return;
    hasChanged = true;
    const isOfFont = propertyName.startsWith("font") || trees.used.has(propertyName);
    const isSmall = !target.firstElementChild?.firstElementChild;
    const isUnknown = isSmall && trees.indexOf(document).restyles.has(UNREADABLE);
    if (type === "load" && target.localName === "iframe") onFrame(target);
    if (type === "transitionrun" && isOfFont) ahead.atAnimations(target);
    if (TEXT_EVENTS.includes(type) || isOfFont || isUnknown) add(target);
    if (!propertyName && (type !== "load" || "sheet" in target))
      stir(target, type.startsWith("pointer") ? POINTED : ANY);
  }

  function listen(root: Root): void {
    // Not all events bubble or leave a shadow tree, so each root captures its own.
    for (const type of EVENTS.split(" "))
      root.addEventListener(type, onEvent, { capture: true, passive: true, signal });
  }

  // Container queries, and sizes that follow the viewport.
  let resizeTimer: number | undefined;
  const [resized, measured] = [new Set<Element>(), new WeakSet<Element>()];
  function onResize(elements: Element[]): void {
    for (const it of elements) resized.add(it);
    clearTimeout(resizeTimer);
    resizeTimer = window.setTimeout(() => {
      resized.forEach(add);
      resized.clear();
    }, RESIZE_PAUSE_MS);
  }
  const containers = new view.ResizeObserver((entries) => onResize(entries.map((it) => it.target)));
  view.addEventListener("resize", () => onResize([document.documentElement]), { signal });
  view.addEventListener("hashchange", () => stir(document), { signal });

  // Scripts can change these with no event and no mutation.
  const { HTMLInputElement, HTMLTextAreaElement, HTMLSelectElement, HTMLOptionElement } = view;
  for (const type of [
    HTMLInputElement,
    HTMLTextAreaElement,
    HTMLSelectElement,
    HTMLOptionElement,
  ]) {
    hook<Element>(
      type,
      "value checked selected selectedIndex setRangeText stepUp stepDown",
      (it) => {
        add(it);
        stir(it);
      },
    );
  }
  hook(view.Element, "attachShadow", (host, _, root) => {
    closedRoots.set(host, root as ShadowRoot);
    add(host);
  });
  hook(view.CustomElementRegistry, "define", () => stir(document));
  for (const part of [undefined, "get"] as const)
    hook(view.ShadowRoot, "adoptedStyleSheets", (it) => stir(it), part);

  signal.addEventListener("abort", () => observer.disconnect());
  trees.indexOf(document);
  return {
    /** Called when the stylesheets have changed. */
    restyle,

    /** Passes on all text again, as for a new font. */
    rescan(): void {
      forgetCanvases();
      add(document.documentElement);
    },

    /** Starts on the changes so far at once, and returns whether all is known that they can draw. */
    hurry(): boolean {
      onMutations(observer.takeRecords());
      const mayHaveRevealed = hasChanged && walker.hasHidden;
      hasChanged = false;
      return walker.hurry() && !mayHaveRevealed;
    },
  };
}
