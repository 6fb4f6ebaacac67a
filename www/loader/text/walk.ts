// Walks the parts of the page that may have changed, a slice of time at a go.
//
// It reads an element's style only where a rule, an attribute or the browser's own stylesheet can
// have restyled its text. All other text is in the style of the nearest such ancestor.

import { nextFrame, scans, track } from "../jobs.ts";
import { effectsOf } from "../rules/restyle.ts";
import { lookUp, type StyleIndex } from "../rules/style-index.ts";
import type { Root, View } from "../rules/watch.ts";
import { nextTask, startSlice } from "../tasks.ts";
import { type Pen, readerOf } from "./drawn.ts";
import type { Sink } from "./style.ts";

/** What the walk asks of the page around it, and tells it. */
export interface Surroundings {
  indexOf(root: Root): StyleIndex;
  /** The page's @counter-style and @keyframes rules. */
  named(): CSSRule[];
  /** Is shown each element that has a style of its own. */
  meet(element: Element, computed: CSSStyleDeclaration): void;
  /** Called as a pass starts, and may add to it. */
  before(): Generator<void>;
  after(): void;
}

/** The nearest element that has a style of its own. Its pen is made once there is text for it. */
interface Context {
  element: Element;
  index: StyleIndex;
  /** Whether its children are styled by other rules than it is, as slotted ones are. */
  isBorder?: boolean;
  pen?: Pen | false;
}

/** The browser's own stylesheet does nothing to the text of these, nor to that of custom elements. */
const PLAIN =
  /^(div|span|p|a|t[dr]|tbody|thead|[uo]l|d[ldt]|section|article|main|nav|aside|header|footer|label|figure|blockquote|form|br|hr|u|s|path|circle|rect|line)$|-/;
/** Elements whose children are not drawn as text, whatever their `display`. */
const OPAQUE =
  /^(head|script|style|noscript|title|desc|metadata|textarea|iframe|canvas|video|audio)$/;
/** A long text is read in pieces, which overlap so that no cluster or icon is lost at a cut. */
const PIECE_LENGTH = 8192;
const PIECE_OVERLAP = 64;
/** The most elements of a page that is not large. */
const LARGE = 2000;
/** Looking at the clock costs as much as a plain node does. */
const STEPS_A_LOOK = 16;

/** The shadow roots that were attached while we watched, which may be closed, by their hosts. */
export const closedRoots = new WeakMap<Element, ShadowRoot>();

export const shadowOf = (element: Element) => element.shadowRoot ?? closedRoots.get(element);
export const isElement = (node: Node | EventTarget | null): node is Element =>
  (node as Node | null)?.nodeType === 1;
export const isText = (node: Node): node is Text => node.nodeType === 3 || node.nodeType === 4;

/** The parent in the flat tree, from which a node inherits its style. */
function parentOf(node: Node): Element | undefined {
  const parent = (node as Partial<Slottable>).assignedSlot ?? node.parentNode;
  return isElement(parent) ? parent : (parent as Partial<ShadowRoot> | null)?.host;
}

export type Walker = ReturnType<typeof walkerOf>;

export function walkerOf(view: View, sink: Sink, around: Surroundings) {
  let queue = new Set<Node>();
  let [isDue, isFirst] = [false, true];
  /** What the pass that is under way has left to do. */
  let steps: Generator<void> | undefined;

  /** Hidden elements with text that would load something. CSS can reveal one with no change to the DOM. */
  const hidden = new WeakSet<Element>();
  let lastHidden: Element | undefined;
  const revealed = new view.IntersectionObserver(
    (entries) => {
      for (const { isIntersecting, target } of entries) {
        if (!isIntersecting) continue;
        revealed.unobserve(target);
        hidden.delete(target);
        add(target);
      }
    },
    { root: view.document, rootMargin: "10000%" },
  );

  function isShown(element: Element): boolean {
    if (lastHidden?.contains(element)) return false;
    // This is false too for some elements that do draw their text, so it only spares the climb.
    if ((element as Partial<Element>).checkVisibility?.()) return true;
    for (let it: Element | undefined = element; it; it = parentOf(it)) {
      if (getComputedStyle(it).display !== "none") continue;
      hidden.add((lastHidden = it));
      revealed.observe(it);
      walker.hasHidden = true;
      return false;
    }
    return true;
  }

  const reader = readerOf(sink, isShown, () => around.named());

  function* walk(root: Node, outer: Context): Generator<void> {
    const [nodes, contexts] = [[root], [outer]];
    for (let node, count = 1; (node = nodes.pop()); count++) {
      let context = contexts.pop() as Context;
      if (count % STEPS_A_LOOK === 0) yield;
      if (isText(node)) {
        const { data, parentElement } = node;
        const pen =
          /[^ \t\r\n]/.test(data) &&
          (context.pen ??= reader.penOf(getComputedStyle(context.element)) ?? false);
        for (let start = 0; pen && start < data.length; start += PIECE_LENGTH) {
          if (start > 0) yield;
          pen(
            data.slice(start, start + PIECE_LENGTH + PIECE_OVERLAP),
            parentElement ?? context.element,
          );
        }
      }
      if (!isElement(node)) continue;
      const { localName } = node;
      const shadow = shadowOf(node);
      const assigned = localName === "slot" ? (node as HTMLSlotElement).assignedNodes() : undefined;
      let { index } = context;
      if (context.isBorder) index = around.indexOf(node.getRootNode() as Root);
      let pseudos = lookUp(index, node);
      // Rules of another tree reach these.
      if (shadow || node.hasAttribute("part"))
        pseudos = [...(pseudos ?? []), "::before", "::after"];
      const inline = node.getAttribute("style");
      if (
        pseudos ||
        context.isBorder ||
        !PLAIN.test(localName) ||
        (inline && effectsOf(inline).text)
      ) {
        const computed = getComputedStyle(node);
        around.meet(node, computed);
        reader.readElement(node, computed, pseudos);
        if (OPAQUE.test(localName)) continue;
        context = {
          element: node,
          index: shadow ? around.indexOf(shadow) : index,
          isBorder: !!assigned?.length,
        };
      }
      // Backwards, so that texts come in their order: an icon's name may run on from one to the next.
      if (assigned?.length)
        for (const child of assigned.reverse()) contexts[nodes.push(child) - 1] = context;
      else
        for (let child = (shadow ?? node).lastChild; child; child = child.previousSibling)
          contexts[nodes.push(child) - 1] = context;
    }
  }

  function* pass(): Generator<void> {
    // What changes from here on needs another pass.
    isDue = false;
    yield* around.before();
    const roots = queue;
    queue = new Set();
    /** Nothing for an element that is not drawn, or that is walked as a part of another. */
    const contexts = new Map<Element | undefined, Context | undefined>();
    for (const root of roots) {
      if (!root.isConnected) continue;
      const parent = parentOf(root);
      if (!contexts.has(parent)) {
        let it = parent;
        while (it && !roots.has(it) && !OPAQUE.test(it.localName)) it = parentOf(it);
        const element = parent ?? view.document.documentElement;
        const index = around.indexOf(root.getRootNode() as Root);
        contexts.set(
          parent,
          it ? undefined : { element, index, isBorder: parent !== root.parentNode },
        );
      }
      const context = contexts.get(parent);
      if (context) yield* walk(root, context);
      yield;
    }
    around.after();
  }

  /** Works for a slice of time, and returns whether all is done. */
  function slice(): boolean {
    const isOver = startSlice();
    lastHidden = undefined;
    try {
      while (steps && !isOver()) if (steps.next().done) steps = undefined;
    } catch (error) {
      steps = undefined;
      throw error;
    } finally {
      lastHidden = undefined;
      sink.flush();
    }
    return !steps;
  }

  async function run(): Promise<void> {
    // Later passes wait to collect a frame's changes, but the first is what the font waits for.
    // A tool that prints may ask for the fonts before the next frame.
    await (isFirst || navigator.webdriver ? Promise.resolve() : nextFrame());
    // Reading style would force the first frame's own work on us, which for a large page is long.
    if (isFirst && view.document.getElementsByTagName("*")[LARGE]) await nextFrame().then(nextTask);
    isFirst = false;
    // One that is under way ends first. It may be this one, if somebody has hurried it.
    const earlier = steps;
    while (steps && steps === earlier && !slice()) await nextTask();
    const own = (steps ??= isDue ? pass() : undefined);
    while (steps && steps === own && !slice()) await nextTask();
  }

  /** Has a pass run before the next frame, so that a small change is never drawn blank. */
  function schedule(): void {
    if (!isDue) void track(run(), scans);
    isDue = true;
  }

  /** Queues a node with its descendants. */
  function add(node: Node): void {
    // To the end, since texts must be read in their order.
    queue.delete(node);
    queue.add(node);
    schedule();
  }

  const walker = {
    hidden,
    hasHidden: false,
    add,
    schedule,
    /** Starts on what is queued at once, and returns whether that is done. */
    hurry(): boolean {
      if (isDue) steps ??= pass();
      return slice() && !isDue;
    },
  };
  return walker;
}
