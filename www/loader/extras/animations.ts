// Finds the weights, widths and other styles that animated text will pass through.

import { pacer } from "../tasks.ts";
import type { Reader } from "../text/drawn.ts";
import { ownText, restyled } from "./restyled.ts";

/** Between keyframes an easing can overshoot, so the animation is also sampled at even steps. */
const STEPS = 8;
/** A font loads one range for all its text, so a few elements tell all that there is to know. */
const MAX_ELEMENTS = 48;
const DURATION = 1000;

/** An element's animations are looked at each time, and those of a whole tree only once. */
const seen = new WeakSet<Animation>();

/** An element, and the first of its descendants that have text in an incremental font. */
function elementsOf(root: Element, reader: Reader): Element[] {
  const elements = [root];
  for (const element of [root, root.shadowRoot].flatMap((it) => [
    ...(it?.querySelectorAll("*") ?? []),
  ])) {
    if (elements.length > MAX_ELEMENTS) break;
    if (ownText(element).trim() && reader.penOf(getComputedStyle(element))) elements.push(element);
  }
  return elements;
}

/** The custom properties of an @keyframes rule, which some browsers leave out of its effect. */
function customKeyframesOf(rule: CSSKeyframesRule | undefined): Keyframe[] {
  return ([...(rule?.cssRules ?? [])] as CSSKeyframeRule[]).flatMap(({ keyText, style }) => {
    const names = [...style].filter((name) => name.startsWith("--"));
    const values = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(name)]));
    const offsets = keyText.split(",").map((key) => parseFloat(key) / 100);
    return offsets.filter((offset) => offset >= 0).map((offset) => ({ ...values, offset }));
  });
}

/**
 * For the transition of a font property, Chromium reports the present value at both ends. This
 * reads the true ends off the element, by holding the transition's easing at each in turn.
 */
function endsOf(effect: KeyframeEffect, property: string): Keyframe[] {
  const { target, pseudoElement } = effect;
  const key = property.replace(/-./g, (it) => it.slice(1).toUpperCase());
  const [from, to] = effect.getKeyframes().map((it) => it[key]);
  if (!target || !property.startsWith("font") || from !== to) return [];
  const { easing } = effect.getTiming();
  try {
    return [0, 1].map((offset) => {
      effect.updateTiming({ easing: `linear(${offset}, ${offset})` });
      return { offset, [key]: getComputedStyle(target, pseudoElement).getPropertyValue(property) };
    });
  } catch {
    // The browser is too old to know this easing.
    return [];
  } finally {
    effect.updateTiming({ easing });
  }
}

function keyframesOf(animation: Animation, effect: KeyframeEffect, named: CSSRule[]): Keyframe[] {
  const { animationName = "", transitionProperty = "" } = animation as Partial<
    CSSAnimation & CSSTransition
  >;
  const ends = endsOf(effect, transitionProperty);
  if (ends.length > 0) return ends;
  const own = effect.getKeyframes().map((it) => ({ ...it, offset: it.computedOffset }));
  const custom = customKeyframesOf(
    (named as CSSKeyframesRule[]).findLast((it) => "findRule" in it && it.name === animationName),
  );
  return [...own, ...custom].sort((a, b) => (a.offset ?? 0) - (b.offset ?? 0));
}

/** Plays an effect's keyframes within one task, so that nothing of them is drawn. */
function sample(effect: KeyframeEffect, keyframes: Keyframe[], reader: Reader): void {
  const { target, pseudoElement } = effect;
  const elements = target ? elementsOf(target, reader) : [];
  // A copy of the effect itself would fire the page's animation events in Chromium.
  const { easing } = effect.getTiming();
  const timing = { easing, pseudoElement, duration: DURATION, fill: "both" } as const;
  const copy = new KeyframeEffect(target, keyframes, timing);
  const player = new Animation(copy);
  const visit = (offset: number) => {
    player.currentTime = offset * DURATION;
    for (const element of elements) {
      const style = getComputedStyle(element);
      reader.penOf(style)?.(ownText(element), element);
      reader.readElement(element, style, ["::before", "::after"]);
    }
  };
  try {
    for (let step = 0; step <= STEPS; step++) visit(step / STEPS);
    copy.updateTiming({ easing: "linear" });
    for (const { computedOffset } of copy.getKeyframes()) visit(computedOffset);
  } finally {
    // Cancelling rejects this promise, which is nobody's concern.
    player.finished.catch(() => undefined);
    player.cancel();
  }
}

/** Reads an SVG `<animate>` or `<set>`. */
export function readSmil(animate: Element, reader: Reader): void {
  const target = (animate as Partial<SVGAnimationElement>).targetElement;
  const name = animate.getAttribute("attributeName") ?? "";
  const values = ["from", "to", "values"].flatMap(
    (it) => animate.getAttribute(it)?.split(";") ?? [],
  );
  for (const element of target ? elementsOf(target, reader) : []) {
    for (const value of values) {
      const style = restyled(getComputedStyle(element), new Map([[name, value.trim()]]));
      reader.penOf(style)?.(ownText(element), element);
    }
  }
}

/** Passes on the text that a scope's animations restyle, in each of the styles that they give it. */
export async function readAnimations(
  scope: Element | DocumentOrShadowRoot,
  named: CSSRule[],
  reader: Reader,
): Promise<void> {
  const pace = pacer();
  const animations =
    "localName" in scope
      ? scope.getAnimations({ subtree: true })
      : scope.getAnimations().filter((it) => !seen.has(it));
  for (const animation of animations) {
    seen.add(animation);
    const effect = animation.effect as KeyframeEffect | null;
    const keyframes = effect ? keyframesOf(animation, effect, named) : [];
    const properties = keyframes.flatMap(Object.keys).join();
    if (effect && /font|content|textTr|--/.test(properties)) sample(effect, keyframes, reader);
    await pace();
  }
}
