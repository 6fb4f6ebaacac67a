// Decides when to look at the text that animations and printing will draw, which cannot wait for its
// patches. The looking is done by the part that loads on demand, as few pages have such text.

import type * as Extras from "../extras.ts";
import { hook } from "../hooks.ts";
import { withExtras } from "../on-demand.ts";
import { selectorOf, subjectsOf } from "../rules/restyle.ts";
import { select } from "../rules/style-index.ts";
import type { Root, Sheets, View } from "../rules/watch.ts";
import { readerOf } from "./drawn.ts";
import type { Sink } from "./style.ts";

/** A page that keeps changing is searched for text that only prints no more often than this. */
const PRINT_PAUSE_MS = 2000;
const OF_TEXT = /font|content|textTr|--/;

export function lookAhead(view: View, sheets: Sheets, sink: Sink) {
  const { document } = view;
  const summaries = () => sheets.of(document).map(({ summary }) => summary);
  const named = () => summaries().flatMap((it) => it.named);
  /** Takes text whether or not its element is shown now. */
  const reader = readerOf(sink, () => true, named);
  let printTimer: number | undefined;
  let isPrintDue = false;

  function look(work: (extras: typeof Extras) => unknown): void {
    withExtras(async (extras) => {
      await work(extras);
      sink.flush();
    });
  }

  function atAnimations(scope: Root | Element): void {
    look((it) => it.readAnimations(scope, named(), reader));
  }

  function atPrint(): void {
    isPrintDue = true;
    const printed = printTimer ? [] : summaries().flatMap((it) => it.printed);
    if (printed.length === 0) return;
    isPrintDue = false;
    printTimer = window.setTimeout(() => {
      printTimer = undefined;
      if (isPrintDue) atPrint();
    }, PRINT_PAUSE_MS);
    // Style libraries have many print rules that a page does not use.
    const rules = printed.filter((it) =>
      subjectsOf(selectorOf(it) || ":root").some(({ selector }) => select(document, selector)[0]),
    );
    if (rules.length > 0) look((it) => it.readPrinted(document, rules, reader));
  }

  const onEffect = (effect: AnimationEffect | null) => {
    const keyframed = effect as KeyframeEffect | null;
    const properties = keyframed?.getKeyframes().flatMap(Object.keys).join() ?? "";
    if (keyframed?.target && OF_TEXT.test(properties)) atAnimations(keyframed.target);
  };
  hook(view.Element, "animate", (_, __, animation) => onEffect((animation as Animation).effect));
  hook(view.Animation, "play pause reverse effect", ({ effect }) => onEffect(effect));
  hook(view.KeyframeEffect, "setKeyframes", onEffect);

  return {
    named,
    atAnimations,
    atPrint,
    /** Looks at an element if it is an SVG animation of a font. */
    atSmil(element: Element): void {
      if (element.getAttribute("attributeName")?.startsWith("font"))
        look((it) => it.readSmil(element, reader));
    },
  };
}
