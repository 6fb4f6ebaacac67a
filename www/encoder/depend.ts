// The dependency graph: which code points and glyphs bring in which.

import { type Bytes, toBytes } from "./files.ts";
import { callForJson } from "./instance.ts";

/** One end of an edge. */
export type DependItem = { codepoint: number } | { glyph: number };

/** One way in which a code point or a glyph brings in another. */
export interface DependEdge {
  /** What the rule applies to. For a ligature, that is its first component. */
  source: DependItem;
  target: DependItem;
  /** The kind of rule, such as `mapping`, `ligature` or `colorLayer`. */
  rule: string;
  /** The tag of the table that has the rule, or null for what shapers do by themselves. */
  table: string | null;
  /** The index of the GSUB lookup that makes the substitution. */
  lookup: number | null;
  /** Every feature that reaches the lookup in this way. One of them must be on. */
  features: string[];
  /** The id of a set whose members must all be there: a ligature's components. */
  ligatureSet: number | null;
  /** The ids of sets that must each have a member there: the rule's context. */
  contextSets: number[];
  /** Whether it may over-approximate because its calling rule has several positions or lookups. */
  fromContextPosition: boolean;
  /** Whether it may over-approximate because the context of an outer rule is not recorded. */
  fromNestedContext: boolean;
}

/** A font's whole dependency graph. */
export interface DependGraph {
  glyphCount: number;
  edges: DependEdge[];
  /** The sets that edges name, by id. */
  sets: Record<number, DependItem[]>;
  /** Each group of color glyphs that paint one another, which is invalid. */
  colorCycles: number[][];
  /** What could not be analysed, and what was done instead. */
  warnings: string[];
}

/** The glyphs that a text can need, with a reason for each. */
export interface Explanation {
  glyphs: {
    glyph: number;
    name: string | null;
    /** Whether it is there only through an edge that may over-approximate. */
    approximate: boolean;
    /** The rules that lead to it, each `with` the other items that made it hold. */
    chain: (DependEdge & { with: DependItem[] })[];
  }[];
  /** Whether any of the glyphs is approximate. */
  approximate: boolean;
}

/** The closure of a text, with `features` on beside the default ones, and why each glyph is in it. */
export function depend(
  font: Bytes,
  options: { face?: number; text: string; features?: string[] },
): Promise<Explanation>;
/** A font's dependency graph. */
export function depend(font: Bytes, options?: { face?: number }): Promise<DependGraph>;
export function depend(font: Bytes, options = {}): Promise<DependGraph | Explanation> {
  return callForJson((wasm) => wasm.depend(toBytes(font), JSON.stringify(options)));
}
