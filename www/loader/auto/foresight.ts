// Decides when to look ahead at what animations and printing will draw. The looking is done by a
// part that loads on demand, as few pages have such text.

import { customKeyframes, printRules, select } from "./lessons.ts";
import { extras } from "./on-demand.ts";
import { settled, track } from "./report.ts";
import { collect, collectExtras, generated, type TextSink } from "./text.ts";

/** A page that keeps changing is searched for text that only prints no more often than this. */
const PRINT_PAUSE_MS = 2000;

/** What the part that loads on demand needs of the loader. */
export interface Tools {
  sink: TextSink;
  collect: typeof collect;
  collectExtras: typeof collectExtras;
  generated: typeof generated;
  select: typeof select;
  customKeyframes: typeof customKeyframes;
}

function mayChangeGlyphs(animation: Animation): boolean {
  const {
    effect,
    animationName = "",
    transitionProperty = "",
  } = animation as Partial<CSSAnimation & CSSTransition>;
  if (!(effect instanceof KeyframeEffect)) return false;
  const properties = transitionProperty + effect.getKeyframes().flatMap(Object.keys).join();
  return /font|content|textTr|--/.test(properties) || customKeyframes.has(animationName);
}

export class Foresight {
  readonly #tools: Tools;
  readonly #flush: () => void;
  readonly #scopes = new Set<Element | DocumentOrShadowRoot>();
  readonly #seen = new WeakSet<Animation>();
  #printTimer: number | undefined;
  #isPrintDue = false;

  /** `flush` starts to load what the sink was given. */
  constructor(sink: TextSink, flush: () => void) {
    this.#tools = { sink, collect, collectExtras, generated, select, customKeyframes };
    this.#flush = flush;
  }

  /** Looks for animations that change glyphs. An element's are looked at even if they were before. */
  animations(scope: Element | DocumentOrShadowRoot): void {
    if (this.#scopes.size === 0) void track(settled().then(() => this.#lookAtAnimations()));
    this.#scopes.add(scope);
  }

  /** Loads the text that only prints, since a print job does not wait for it. */
  print(): void {
    this.#isPrintDue = true;
    if (this.#printTimer || printRules.size === 0) return;
    this.#isPrintDue = false;
    this.#printTimer = window.setTimeout(() => {
      this.#printTimer = undefined;
      if (this.#isPrintDue) this.print();
    }, PRINT_PAUSE_MS);
    const look = async () => {
      await settled();
      // Style libraries have many print rules that a page does not use.
      const rules = [...printRules].filter(
        ({ selectorText = "&" }: Partial<CSSStyleRule>) =>
          selectorText.includes("&") || select(selectorText).length > 0,
      );
      if (rules.length > 0) await (await extras())?.collectPrinted(rules, this.#tools);
      this.#flush();
    };
    void track(look());
  }

  async #lookAtAnimations(): Promise<void> {
    const found = [...this.#scopes].flatMap((scope) =>
      scope instanceof Element
        ? scope.getAnimations({ subtree: true })
        : scope.getAnimations().filter((it) => !this.#seen.has(it)),
    );
    this.#scopes.clear();
    for (const animation of found) this.#seen.add(animation);
    const animations = [...new Set(found)].filter(mayChangeGlyphs);
    const svg = select("svg [attributeName^=font]");
    if (animations.length + svg.length === 0) return;
    await (await extras())?.collectAnimated(animations, svg, this.#tools);
    this.#flush();
  }
}
