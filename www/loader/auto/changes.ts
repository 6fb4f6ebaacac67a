// Notices whatever may have changed the page's text or its style, and says where.

import { isSmall } from "./scanner.ts";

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
/** Declarations that can change what text is drawn, or with which glyphs. */
const TEXT_DECLARATION = /(--|font|text-|content|display|list|quotes|hyphen|clamp|all:)[^;]*/g;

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
    else rescan(parent instanceof HTMLTextAreaElement ? parent : node);
  }
}

/** Setting a control's value from a script fires no event and changes no attribute. */
function watchValues(rescan: Rescan): void {
  for (const { prototype } of [HTMLInputElement, HTMLTextAreaElement]) {
    const original = Object.getOwnPropertyDescriptor(prototype, "value");
    Object.defineProperty(prototype, "value", {
      set(this: Element, value: unknown) {
        original?.set?.call(this, value);
        rescan(this);
      },
    });
  }
}

/** Nor does anything announce a shadow root on an element that is already in the page. */
function watchShadowRoots(rescan: Rescan): void {
  const attach = Reflect.get<Element, "attachShadow">(Element.prototype, "attachShadow");
  Element.prototype.attachShadow = function (init) {
    rescan(this);
    return attach.call(this, init);
  };
}

/** Starts to watch the document. Returns the function that adds a shadow root to the watch. */
export function watchChanges(rescan: Rescan): (root: ShadowRoot) => void {
  const observer = new MutationObserver((records) => {
    for (const record of records) rescanMutation(record, rescan);
  });
  const roots = new WeakSet<Node>();

  function watch(root: Document | ShadowRoot): void {
    if (roots.has(root)) return;
    roots.add(root);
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
    on("transitionend", (element, event) => {
      if ((event as TransitionEvent).propertyName.startsWith("font")) rescan(element);
    });
    on("load", (element) => {
      if (root instanceof ShadowRoot && "sheet" in element) rescan(root.host);
    });
  }

  watch(document);
  watchValues(rescan);
  watchShadowRoots(rescan);
  // Media and container queries, and sizes that follow the viewport.
  let timer: number | undefined;
  addEventListener("resize", () => {
    clearTimeout(timer);
    timer = window.setTimeout(() => rescan(document.documentElement), RESIZE_PAUSE_MS);
  });
  addEventListener("hashchange", () => {
    for (const target of document.querySelectorAll(":target")) rescan(target);
  });
  return watch;
}
