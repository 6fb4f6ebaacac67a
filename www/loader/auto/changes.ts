// Notices whatever may have changed the page's text or its style, and says where.

import { TEXT_DECLARATION } from "./css.ts";
import { hook } from "./hooks.ts";
import { farSelectors, matches, select } from "./lessons.ts";
import { closedRoots, isSmall } from "./scanner.ts";

/** Five texts, and the comments that server rendering puts between them. */
const MAX_NAME_NODES = 9;

/** Takes a node to look at again, with its descendants or alone. */
export type Rescan = (node: Node, isDeep?: boolean) => void;

const RESIZE_PAUSE_MS = 150;

/** Events after which a pseudo-class may match differently, or a control hold other text. */
const STATE_EVENTS = [
  "animationend",
  "change",
  "error",
  "focusin",
  "focusout",
  "input",
  "pointerdown",
  "pointerover",
];
/** These are watched even in stylesheets that we cannot read. */
const USUAL_QUERIES = [
  "(prefers-color-scheme:dark)",
  "(prefers-contrast)",
  "(forced-colors)",
  "print",
];

export interface Watcher {
  /** Adds a shadow root to the watch. */
  shadowRoot(root: ShadowRoot): void;
  /** Adds an element whose size container queries ask about. */
  container(element: Element): void;
  /** Rescans the elements that a far-reaching selector has begun or ceased to match. */
  checkSelectors(): void;
}

/**
 * Selectors such as `+`, `:has()` and `:hover` let one element restyle others, nearly always within
 * one component. So this rescans the widest ancestor that is small.
 */
function rescanAround(element: Element, rescan: Rescan): void {
  let top = element;
  while (top.parentElement && isSmall(top.parentElement)) top = top.parentElement;
  rescan(top, isSmall(top));
  const next = element.nextElementSibling;
  if (top === element && next) rescan(next, isSmall(next));
}

/** Animation scripts set attributes on every frame, and few of them concern text. */
function concernsText(
  element: Element,
  { attributeName: name, oldValue }: MutationRecord,
): boolean {
  const value = element.getAttribute(name ?? "");
  if (name === "style") {
    return value?.match(TEXT_DECLARATION)?.join() !== oldValue?.match(TEXT_DECLARATION)?.join();
  }
  const isGeometry = element instanceof SVGElement && /^([crd]?[xy]?\d?|points|transform)$/;
  return !isGeometry || !isGeometry.test(name ?? "");
}

function rescanMutation(record: MutationRecord, rescan: Rescan): void {
  const { type, target, addedNodes } = record;
  if (type === "attributes" && target instanceof Element) {
    if (!concernsText(target, record)) return;
    rescan(target);
    rescanAround(target, rescan);
    return;
  }
  for (const node of type === "childList" ? addedNodes : [target]) {
    const parent = node.parentElement;
    // A shadow tree's own stylesheet restyles all of it.
    const isStyle = node instanceof HTMLStyleElement || parent instanceof HTMLStyleElement;
    const root = isStyle && node.getRootNode();
    if (root instanceof ShadowRoot) rescan(root.host);
    // A template may write an icon's name as a few text nodes, which must be read together.
    else if (node instanceof Text && parent?.childNodes[1] && !parent.childNodes[MAX_NAME_NODES]) {
      rescan(parent, false);
    } else rescan(parent instanceof HTMLTextAreaElement ? parent : node);
  }
}

/** Scripts can change these with no event and no mutation. */
function watchScripts(rescan: Rescan, animate: (element: Element) => void): void {
  const around = (element: Element) => rescanAround(element, rescan);
  const values = "value checked selected selectedIndex setRangeText stepUp stepDown";
  for (const type of [
    HTMLInputElement,
    HTMLTextAreaElement,
    HTMLSelectElement,
    HTMLOptionElement,
  ]) {
    hook<Element>(type.prototype, values, around);
  }
  hook(Element.prototype, "attachShadow", (host, root) => {
    closedRoots.set(host, root as ShadowRoot);
    rescan(host);
  });
  // Defining an element makes `:defined` match.
  hook(CustomElementRegistry.prototype, "define", (_, __, [name]) => {
    for (const element of select(String(name))) rescan(element);
  });
  const adopted = ({ host }: ShadowRoot) => rescan(host);
  hook(ShadowRoot.prototype, "adoptedStyleSheets", adopted);
  hook(ShadowRoot.prototype, "adoptedStyleSheets", adopted, undefined, "get");
  hook(Element.prototype, "animate", animate);
  const ofEffect = (effect: AnimationEffect | null) => {
    if (effect instanceof KeyframeEffect && effect.target) animate(effect.target);
  };
  hook(Animation.prototype, "play pause reverse effect", ({ effect }) => ofEffect(effect));
  hook(KeyframeEffect.prototype, "setKeyframes", ofEffect);
}

/** Starts to watch the document. `animate` is told of elements that may have a new animation. */
export function watchChanges(rescan: Rescan, animate: (element: Element) => void): Watcher {
  const observer = new MutationObserver((records) => {
    for (const record of records) rescanMutation(record, rescan);
  });
  const watched = new WeakSet<Node>();

  function watch(root: Document | ShadowRoot): void {
    if (watched.has(root)) return;
    watched.add(root);
    const options = { subtree: true, childList: true, characterData: true };
    observer.observe(root, { ...options, attributeOldValue: true });
    // Not all events bubble or leave a shadow tree, so each root captures its own.
    const on = (type: string, action: (element: Element, event: Event) => void) => {
      const listener = (event: Event) => {
        if (event.target instanceof Element) action(event.target, event);
      };
      root.addEventListener(type, listener, { capture: true, passive: true });
    };
    for (const type of STATE_EVENTS) on(type, (element) => rescanAround(element, rescan));
    for (const type of ["reset", "slotchange", "toggle"]) on(type, (element) => rescan(element));
    for (const type of ["animationstart", "transitionrun"]) on(type, animate);
    on("transitionend", (element, event) => {
      if (/^(font|--)/.test((event as TransitionEvent).propertyName)) rescan(element);
    });
    on("load", (element) => {
      if (root instanceof ShadowRoot && "sheet" in element) rescan(root.host);
    });
  }

  watch(document);
  watchScripts(rescan, animate);
  USUAL_QUERIES.forEach(matches);
  // Container queries, and sizes that follow the viewport.
  let timer: number | undefined;
  const resized = new Set<Element>();
  const rescanSoon = (element: Element) => {
    resized.add(element);
    clearTimeout(timer);
    timer = window.setTimeout(() => {
      for (const it of resized) rescan(it);
      resized.clear();
    }, RESIZE_PAUSE_MS);
  };
  addEventListener("resize", () => rescanSoon(document.documentElement));
  const containers = new ResizeObserver((entries) => {
    for (const { target } of entries) rescanSoon(target);
  });
  addEventListener("hashchange", () => {
    for (const target of select(":target")) rescan(target);
  });

  const matched = new Map<string, Set<Element>>();
  return {
    shadowRoot: watch,
    container(element) {
      if (!watched.has(element)) containers.observe(element);
      watched.add(element);
    },
    checkSelectors() {
      for (const selector of farSelectors) {
        const [old, now] = [matched.get(selector), new Set(select(selector))];
        matched.set(selector, now);
        for (const it of old ? [...old, ...now] : []) if (old?.has(it) !== now.has(it)) rescan(it);
      }
    },
  };
}
