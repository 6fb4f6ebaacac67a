// Plans, as typed objects and in the W3C encoder's text format.

import { type Bytes, textToBytes } from "./files.ts";
import { call, callForJson } from "./instance.ts";

/** An inclusive range for each axis, by tag, in user coordinates. */
export type DesignSpace = Record<string, { start: number; end: number }>;

/**
 * How a font is cut into an initial font and patches. With `glyphPatches` it is in mixed mode, and
 * without them table-keyed only.
 */
export interface Plan {
  /** The segments that the other fields refer to, by id. One matches on any of its members. */
  segments?: Record<number, { codepoints?: number[]; features?: string[] }>;
  /** The glyph ids of each glyph-keyed patch, by patch id. */
  glyphPatches?: Record<number, number[]>;
  /** A patch loads when each group of segment ids in one of its conditions has a match. */
  glyphPatchConditions?: { requiredSegments: number[][]; activatedPatch: number }[];
  /** The most non-glyph segments that one edge adds. 0 means 1. */
  jumpAhead?: number;
  /** Whether a multi-segment edge lists single-segment patches instead of having its own. */
  usePrefetchLists?: boolean;
  /** The most edges between the initial font and any node. 0 means no limit. */
  maxDepth?: number;
  /** Whether every node has an edge that adds all remaining segments. */
  includeAllSegmentPatches?: boolean;
  /** Code points that the initial font covers. */
  initialCodepoints?: number[];
  /** Glyphs whose outlines are in the initial font, beyond those that it needs. */
  initialGlyphs?: number[];
  /** Ids of segments that the initial font covers. */
  initialSegments?: number[];
  /** Features that the initial font covers, beyond the default ones. */
  initialFeatures?: string[];
  /** The design space of the initial font. An axis that is not named is covered whole. */
  initialDesignSpace?: DesignSpace;
  /** Non-glyph segments, as sets of code points. */
  nonGlyphCodepointSegmentation?: number[][];
  /** Non-glyph segments, as unions of `segments`. */
  nonGlyphSegments?: number[][];
  /** Non-glyph segments, as sets of features. */
  nonGlyphFeatureSegmentation?: string[][];
  /** Non-glyph segments, as parts of the design space. */
  nonGlyphDesignSpaceSegmentation?: DesignSpace[];
  /** URL template bytes for patch names, without the file extension. */
  overrideUrlTemplatePrefix?: number[] | null;
}

/** Reads a plan in the W3C encoder's text format. An error gives the line and the field. */
export function parsePlan(text: string | Bytes): Promise<Required<Plan>> {
  return callForJson((wasm) => wasm.parsePlan(textToBytes(text)));
}

/** Writes a plan in the W3C encoder's text format. */
export function planToText(plan: Plan): Promise<string> {
  return call((wasm) => wasm.planToText(JSON.stringify(plan)));
}
