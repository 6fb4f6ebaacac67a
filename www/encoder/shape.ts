// Preview shaping. Distances are in font units, and y points up.

import { type Bytes, toBytes } from "./files.ts";
import { callForJson } from "./instance.ts";

/** `harfrust` shapes every script. `trace` records steps and runs complex chain lookups. */
export type Engine = "harfrust" | "trace";

export type Direction = "ltr" | "rtl" | "ttb" | "btt";

/** What becomes of a mark after a later output of a multiple substitution. */
export type Behaviour = "harfbuzz" | "strict" | "directwrite";

/** How to shape a text. The default shapes as a browser would. */
export interface ShapeOptions {
  /** The face of a collection, from 0. */
  face?: number;
  /** By default, `trace` where `steps`, `behaviour` or a complex chain lookup needs it. */
  engine?: Engine;
  /** In HarfBuzz's syntax: `smcp`, `-liga`, `salt=2`, or `smcp[3:5]` for some clusters. */
  features?: string[];
  /** A position in the design space, in user coordinates by axis tag. */
  axes?: Record<string, number>;
  /** By default, that of the script. */
  direction?: Direction;
  /** An ISO 15924 code such as `Latn`. By default, that of the first letter. */
  script?: string;
  /** A BCP 47 tag such as `tr`. */
  language?: string;
  behaviour?: Behaviour;
  /** Whether to record each lookup that applies. */
  steps?: boolean;
  /** Whether to return the names and outlines of the glyphs. */
  outlines?: boolean;
}

/** A shaped text. */
export interface Shaped {
  engine: Engine;
  direction: Direction;
  unitsPerEm: number;
  ascender: number;
  /** Negative where it is below the baseline. */
  descender: number;
  /** In the order in which they are drawn: left to right, or top to bottom. */
  glyphs: Glyph[];
  /** What each lookup did, if steps were asked for. */
  steps: Step[];
  /** Every glyph of the result and of the steps, with SVG path data, if outlines were asked for. */
  outlines: { glyph: number; name: string; path: string }[];
  /** Reasons why the result may not be what was meant. */
  warnings: string[];
}

/** A positioned glyph. */
export interface Glyph {
  glyph: number;
  /** The index of the first code point that the glyph stands for. */
  cluster: number;
  xAdvance: number;
  yAdvance: number;
  xOffset: number;
  yOffset: number;
}

/** One lookup applied at one place. Its strings are in the order in which lookups read them. */
export interface Step {
  table: "GSUB" | "GPOS" | "kern";
  /** The lookup's index in its table. */
  lookup: number;
  /** The lookup's type in words, such as `ligature` or `complex chain`. */
  kind: string;
  /** The feature that turned the lookup on, or the lookup that called it. */
  feature: string;
  /** How many lookups called this one in turn. A step comes before the steps that it calls. */
  depth: number;
  /** The indices in `before` of the glyphs that matched. */
  matched: number[];
  before: StepGlyph[];
  /** The string after the step and those that it called. */
  after: StepGlyph[];
  /** What the strings do not show, such as why a mark did not attach. */
  note: string | null;
}

/** A glyph in the course of shaping, with its position so far. */
export interface StepGlyph extends Glyph {
  /** The number that a ligature shares with the marks on it, or 0. */
  ligatureId: number;
  /** Its place in a multiple substitution from 0, or for a mark, its ligature component from 1. */
  component: number;
  /** Whether it was formed from more than one glyph. */
  ligatureBase: boolean;
  /** The index of the glyph that it is attached to, as a mark or cursively. */
  attachedTo: number | null;
}

/** Shapes a text with a source font, or with one that is partly extended. */
export function shape(font: Bytes, text: string, options: ShapeOptions = {}): Promise<Shaped> {
  return callForJson((wasm) => wasm.shape(toBytes(font), text, JSON.stringify(options)));
}
