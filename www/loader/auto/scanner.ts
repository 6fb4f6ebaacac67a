// Walks the parts of the page that may have changed, a slice of time at a go.

import { nextTask, startSlice } from "../tasks.ts";
import { nextFrame, trackWork } from "./report.ts";
import { collect, collectExtras, type TextSink } from "./text.ts";

export interface Listener extends TextSink {
  /** Called when a batch of text is complete. */
  flush(): void;
  /** Called for every shadow root that a scan meets. */
  shadowRoot(root: ShadowRoot): void;
  /** Called for every element that container queries can ask about. */
  container(element: Element): void;
}

/** The shadow roots that were attached while we watched, which may be closed, by their hosts. */
export const closedRoots = new WeakMap<Element, ShadowRoot>();

function shadowOf(element: Element): ShadowRoot | undefined {
  return element.shadowRoot ?? closedRoots.get(element);
}

/**
 * How long a scan goes on before what it has found so far starts to load. Each batch makes the
 * browser lay out a large page again, so each is several times as long as the last.
 */
const FIRST_BATCH_MS = 250;
const BATCH_GROWTH = 8;
const LONGEST_BATCH_MS = 4000;
/** The most elements under one that we call small. */
const SMALL = 48;
/** A long text is read in pieces, which overlap so that no cluster or icon is lost at a cut. */
const PIECE_LENGTH = 8192;
const PIECE_OVERLAP = 64;
/** Elements whose children are not drawn as text, whatever their `display`. */
const OPAQUE =
  /^(head|script|style|noscript|title|desc|metadata|textarea|iframe|canvas|video|audio)$/;

/** The parent in the flat tree, from which a node inherits its style. */
function parentOf(node: Node): Element | null {
  const parent = (node as Partial<Slottable>).assignedSlot ?? node.parentNode;
  if (parent instanceof ShadowRoot) return parent.host;
  return parent instanceof Element ? parent : null;
}

/** Lists the children in the flat tree, with pauses, since there may be many thousands. */
function* childrenOf(element: Element): Generator<void, Node[]> {
  const children = element instanceof HTMLSlotElement ? element.assignedNodes() : [];
  if (children.length > 0) return children;
  const parent = shadowOf(element) ?? element;
  for (let child = parent.firstChild; child; child = child.nextSibling) {
    if (children.push(child) % SMALL === 0) yield;
    // The page has taken away our place in the list.
    if (child.parentNode !== parent) return [...parent.childNodes];
  }
  return children;
}

export function isSmall(node: Node): boolean {
  return !(node instanceof Element && node.getElementsByTagName("*").item(SMALL));
}

export class Scanner {
  readonly #listener: Listener;
  /** The nodes to scan, each with whether its descendants are to be scanned too. */
  readonly #queue = new Map<Node, boolean>();
  #isRunning = false;
  #isFirst = true;
  /** CSS can reveal an element with no change to the DOM, as in a menu that opens on hover. */
  readonly #hidden = new IntersectionObserver(
    (entries) => {
      for (const { isIntersecting, target } of entries) {
        if (!isIntersecting) continue;
        this.#hidden.unobserve(target);
        this.add(target);
      }
    },
    { rootMargin: "10000%" },
  );

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  /** Queues a node. The scan starts before the next frame, so a small change is never drawn blank. */
  add(node: Node, isDeep = true): void {
    if (!this.#queue.get(node)) this.#queue.set(node, isDeep);
    if (!this.#isRunning) void trackWork(this.#run());
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    try {
      // Later scans wait to collect a frame's changes, but the first is what the font waits for.
      await (this.#isFirst ? Promise.resolve() : nextFrame());
      // Reading style now forces the frame's own work on it, which for a large change is long.
      const nodes = this.#queue.size > SMALL ? undefined : [...this.#queue.keys()];
      if (!nodes?.every(isSmall)) await (this.#isFirst ? nextFrame().then(nextTask) : nextTask());
      this.#isFirst = false;
      const steps = this.#steps();
      let isOver = startSlice();
      let batch = FIRST_BATCH_MS;
      let flushAt = performance.now() + batch;
      while (!steps.next().done) {
        if (!isOver()) continue;
        if (performance.now() > flushAt) {
          this.#listener.flush();
          batch = Math.min(batch * BATCH_GROWTH, LONGEST_BATCH_MS);
          flushAt = performance.now() + batch;
        }
        await nextTask();
        isOver = startSlice();
      }
    } finally {
      this.#isRunning = false;
      this.#listener.flush();
    }
  }

  *#steps(): Generator<void> {
    for (const [node, isDeep] of this.#queue) {
      this.#queue.delete(node);
      if (this.#isDue(node)) yield* this.#walk(node, isDeep);
      yield;
    }
  }

  /** Whether a node is drawn, and is not about to be scanned as a part of another. */
  #isDue(node: Node): boolean {
    if (!node.isConnected) return false;
    const parent = parentOf(node);
    const isParentDrawn = (parent as Partial<Element> | null)?.checkVisibility?.();
    for (let ancestor = parent; ancestor; ancestor = parentOf(ancestor)) {
      if (this.#queue.get(ancestor) || OPAQUE.test(ancestor.localName)) return false;
      if (!isParentDrawn && this.#isHidden(ancestor, getComputedStyle(ancestor))) return false;
    }
    return true;
  }

  #isHidden(element: Element, style: CSSStyleDeclaration): boolean {
    const isHidden = style.display === "none";
    if (isHidden && !OPAQUE.test(element.localName)) this.#hidden.observe(element);
    return isHidden;
  }

  *#walk(root: Node, isDeep: boolean): Generator<void> {
    const parent = parentOf(root);
    if (root instanceof Text && parent) yield* this.#text(root, parent, getComputedStyle(parent));
    const stack = root instanceof Element ? [root] : [];
    for (let element; (element = stack.pop()); yield) {
      // Whatever made it queue has happened by now, so this scan will do for it.
      if (isDeep) this.#queue.delete(element);
      const shadow = shadowOf(element);
      if (shadow) this.#listener.shadowRoot(shadow);
      const style = getComputedStyle(element);
      if (this.#isHidden(element, style)) continue;
      if (style.containerType.includes("size")) this.#listener.container(element);
      collectExtras(this.#listener, element, style);
      if (OPAQUE.test(element.localName)) continue;
      const children = yield* childrenOf(element);
      // Texts go in their order, since an icon's name may run on from one to the next.
      for (const child of children) {
        if (child instanceof Text) yield* this.#text(child, element, style);
      }
      for (const child of children.reverse()) {
        if (isDeep && child instanceof Element) stack.push(child);
      }
    }
  }

  *#text({ data }: Text, parent: Element, style: CSSStyleDeclaration): Generator<void> {
    if (!/[^ \t\r\n]/.test(data)) return;
    for (let start = 0; start < data.length; start += PIECE_LENGTH, yield) {
      const end = start + PIECE_LENGTH + PIECE_OVERLAP;
      collect(this.#listener, parent, style, () => data.slice(start, end));
    }
  }
}
