// Keeps our faces in the places of their rules.
//
// Of two faces that match, browsers try the later one first, and every face that a script adds
// counts as later than every rule. So our faces are added in the order of their rules, with a copy
// of each later rule that could compete with them, and then the page's own scripted faces again.

import { makeFace } from "../face.ts";
import { unquote } from "./css.ts";
import { describe, type Rule } from "./rules.ts";

/** A source that fails without a request. */
export const NO_SOURCE = 'local("iftkit: no such font")';

/**
 * WebKit, the only engine with this property, makes the faces of all rules anew when any stylesheet
 * changes. They then count as later than ours, until ours are added again.
 */
export const RULES_OVERTAKE = typeof CSS !== "undefined" && CSS.supports("-webkit-nbsp-mode:space");

/** The faces that we have added to the document. */
export const placed = new Set<FontFace>();
/** The unicode-range that a face of the browser's had before we took it away. */
const formerRanges = new WeakMap<FontFace, string>();

export function isSameFamily(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

/** The faces in the document that are of a family. */
export function facesOf(family: string): FontFace[] {
  return [...document.fonts].filter((face) => isSameFamily(unquote(face.family), family));
}

/** Makes these our faces of a family, in this order. */
export function arrange(family: string, faces: FontFace[]): void {
  const { fonts } = document;
  const others = facesOf(family).filter((face) => {
    // This leaves the faces of rules alone. Firefox reads a face's descriptors only as it is added.
    const isScripted = fonts.delete(face);
    return !placed.delete(face) && isScripted;
  });
  for (const face of faces) placed.add(face);
  for (const face of [...faces, ...others]) fonts.add(face);
}

/** The face that the browser made of a rule. `rules` are all those in force. */
export function browsersFace(rule: Rule, rules: Rule[]): FontFace | undefined {
  const traitsOf = (face: FontFace) =>
    [face.weight, face.style, face.stretch, formerRanges.get(face) ?? face.unicodeRange]
      .join()
      .toLowerCase()
      .replaceAll("auto", "normal");
  const traits = traitsOf(makeFace(rule.family, NO_SOURCE, rule.descriptors));
  const alike = facesOf(rule.family).filter((it) => !placed.has(it) && traitsOf(it) === traits);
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
export function silence(face: FontFace): void {
  if (formerRanges.has(face)) return;
  formerRanges.set(face, face.unicodeRange);
  face.unicodeRange = "U+0";
}

/** A face that does what a rule with ordinary sources does. */
export function copyOf(rule: Rule, rules: Rule[]): FontFace {
  const sources = rule.sources.filter((it) => !it.isIncremental).map((it) => it.css);
  const copy = makeFace(rule.family, sources.join() || NO_SOURCE, rule.descriptors);
  // Text that the rule draws already must not fall back while its copy loads.
  if (browsersFace(rule, rules)?.status.startsWith("load")) copy.load().catch(() => undefined);
  return copy;
}
