// Writes the rules that a page needs for one font: the encoder's, with the author's descriptors.

import { type AtRule, type ChildNode, parse, type Root } from "postcss";
import { parseRanges } from "../loader/unicode-range.ts";
import {
  descriptor,
  formatSources,
  isIncremental,
  type Source,
  sourcesOf,
  withUrl,
} from "./sources.ts";

/** The `unicode-range` of the characters that are in both. It is empty if there are none. */
function intersect(ours: string, theirs: string): string {
  const hex = (codepoint: number) => codepoint.toString(16).toUpperCase();
  const limits = parseRanges(theirs);
  const parts = parseRanges(ours).flatMap(([first, last]) =>
    limits.flatMap(([min, max]) => {
      const [start, end] = [Math.max(first, min), Math.min(last, max)];
      return start > end ? [] : `U+${hex(start)}${start < end ? `-${hex(end)}` : ""}`;
    }),
  );
  return parts.join(", ");
}

/** Where a font stands in the author's `src` list, and where it will be served. */
export interface Placement {
  url: string;
  /** For an icon font, the file name of its whole font, and where that will be served. */
  whole?: { path: string; url: string };
  /** The technologies that the author asks of the browser, other than `incremental`. */
  techs: string[];
  before: Source[];
  after: Source[];
}

function place(source: Source, { url: initial, whole, techs }: Placement): Source {
  if (!source.url) return source;
  const url = source.url === whole?.path ? whole.url : initial;
  const all = [...new Set([...source.techs, ...techs])];
  const text = withUrl(source, url).text.replace(/\s*tech\([^)]*\)\s*$/i, "");
  return { url, techs: all, text: all.length > 0 ? `${text} tech(${all.join(", ")})` : text };
}

/** Gives a rule of the encoder's the author's descriptors. */
function apply(rule: AtRule, author: AtRule, src: Source[]): void {
  const ours = new Map<string, string>();
  rule.walkDecls(({ prop, value }) => void ours.set(prop, value));
  rule.removeAll().append(author.clone().nodes ?? []);
  rule.walkDecls(/^src$/i, (declaration) => void declaration.remove());
  for (const [prop, value] of ours) {
    const theirs = descriptor(rule, prop);
    if (!theirs) rule.append({ prop, value: prop === "src" ? formatSources(src) : value });
    else if (prop === "unicode-range") theirs.value = intersect(value, theirs.value);
  }
  if (descriptor(rule, "unicode-range")?.value === "") rule.remove();
}

export function fontFaces(root: Root): AtRule[] {
  const rules: AtRule[] = [];
  root.walkAtRules(/^font-face$/i, (rule) => void rules.push(rule));
  return rules;
}

/**
 * What takes the place of the author's rule: all of the stylesheet that the encoder wrote for the
 * font. That has a plain rule for the characters of the initial font, and then the incremental one.
 */
export function expand(stylesheet: string, author: AtRule, placement: Placement): ChildNode[] {
  const root = parse(stylesheet, { map: { prev: false } });
  // Source maps then lead to the author's rule.
  root.walk((node) => void (node.source = author.source));
  const rules = fontFaces(root);
  for (const rule of rules) {
    const own = sourcesOf(rule).map((source) => place(source, placement));
    const { before, after } = placement;
    const isForAllText = rule === rules.at(-1) || own.some(isIncremental);
    apply(rule, author, isForAllText ? [...before, ...own, ...after] : own);
  }
  return [...root.nodes];
}
