// Keeps our faces in the places of their rules.
//
// Of two faces that match, browsers try the later one first, and every face that a script adds
// counts as later than every rule. So our faces are added in the order of their rules, with a copy
// of each later rule that could compete with them, and then the page's own scripted faces again.

import { makeFace } from "../face.ts";
import { unhooked } from "../hooks.ts";
import { kindOf, unquote } from "../rules/css.ts";
import { describe, flatten, type Rule, toRule } from "../rules/font-face.ts";
import { readable } from "../rules/read.ts";
import type { Placed, View } from "../rules/watch.ts";

/** A source that fails without a request. */
export const NO_SOURCE = 'local("iftkit: no such font")';

/** The faces that we have added to a document. */
export const placed = new WeakSet<FontFace>();
/** The faces that cannot load, through no fault of the page's. */
export const hollow = new WeakSet<FontFace>();
/** The unicode-range that a face of the browser's had before we took it away. */
const formerRanges = new WeakMap<FontFace, string>();

/** WebKit is the only engine with this property. */
export const isWebKit = () => CSS.supports("-webkit-nbsp-mode:space");

/** Whether a document is still that of its window. A frame can go, or come to have another. */
export function isAlive(document: Document): boolean {
  try {
    return document.defaultView?.document === document;
  } catch {
    return false;
  }
}

export function isSameFamily(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

/** The faces in a document that are of a family. */
export function facesOf({ document }: View, family: string): FontFace[] {
  return [...document.fonts].filter((face) => isSameFamily(unquote(face.family), family));
}

/** Makes these our faces of a family, in this order. */
export function arrange(view: View, family: string, faces: FontFace[]): void {
  const { fonts } = view.document;
  const others = facesOf(view, family).filter((face) => {
    // This leaves the faces of rules alone. Firefox reads a face's descriptors only as it is added.
    const isScripted = fonts.delete(face);
    return !placed.delete(face) && isScripted;
  });
  for (const face of faces) placed.add(face);
  for (const face of [...faces, ...others]) fonts.add(face);
}

/** The face that the browser made of a rule. `rules` are all those in force. */
export function browsersFace(view: View, rule: Rule, rules: Rule[]): FontFace | undefined {
  const traitsOf = (face: FontFace) =>
    [face.weight, face.style, face.stretch, formerRanges.get(face) ?? face.unicodeRange]
      .join()
      .toLowerCase()
      .replaceAll("auto", "normal");
  const traits = traitsOf(makeFace(view, rule, NO_SOURCE));
  const alike = facesOf(view, rule.family).filter(
    (it) => !placed.has(it) && traitsOf(it) === traits,
  );
  // Rules that differ only in their sources can be told apart only by their order. Chromium makes
  // no face of a rule that has no source left.
  let twins = rules.filter((it) => describe(it) === describe(rule));
  if (twins.length > alike.length) {
    twins = twins.filter((it) => it.isWrapped === true || it.sources.some((s) => !s.isIncremental));
  }
  return twins.length === 1 || twins.length === alike.length
    ? alike[twins.indexOf(rule)]
    : undefined;
}

/** Stops a face of the browser's from drawing anything. This works in WebKit and Chromium. */
export function silence(face: FontFace | undefined): void {
  if (!face || formerRanges.has(face)) return;
  formerRanges.set(face, face.unicodeRange);
  face.unicodeRange = "U+0";
}

/** Keeps a face that has no source from failing a script that loads every face. */
export function excuse(face: FontFace): FontFace {
  hollow.add(face);
  return Object.assign(face, { load: () => Promise.resolve(face) });
}

/** A face that does what a rule with ordinary sources does. */
export function copyOf(view: View, rule: Rule, rules: Rule[]): FontFace {
  const sources = rule.sources.filter((it) => !it.isIncremental).map((it) => it.css);
  const copy = makeFace(view, rule, sources.join() || NO_SOURCE);
  // Text that the rule draws already must not fall back while its copy loads.
  if (browsersFace(view, rule, rules)?.status.startsWith("load"))
    copy.load().catch(() => undefined);
  return copy;
}

/**
 * Takes the sources from the page's own copy of a rule, so that the browser loads none of them.
 * Returns whether it could.
 */
export function disarm(wanted: Rule, sheets: Placed[]): boolean {
  const whole = wanted.sources.findLast((it) => !it.isIncremental)?.url;
  let isDone = false;
  for (const { sheet } of sheets) {
    for (const [rule] of [...flatten(readable(sheet) ?? [])]) {
      const found =
        kindOf(rule) === "FontFace" &&
        toRule(rule as CSSFontFaceRule, sheet.href ?? wanted.base, []);
      if (!found || found.sources.at(-1)?.url !== whole || describe(found) !== describe(wanted))
        continue;
      // Firefox lets no script change a descriptor, so a rule with no source takes the place.
      const parent = (rule.parentRule as CSSGroupingRule | null) ?? sheet;
      const index = [...parent.cssRules].indexOf(rule);
      unhooked(() => {
        parent.deleteRule(index);
        parent.insertRule(`@font-face{font-family:${CSS.escape(found.family)}}`, index);
      });
      isDone = true;
    }
  }
  return isDone;
}
