// The dependency graph: which code points and glyphs bring in which.

import { type Bytes, toBytes } from "./files.ts";
import { call } from "./instance.ts";
import type { DependGraph, Explanation } from "./types.ts";

export type { DependEdge, DependGraph, DependItem, Explanation } from "./types.ts";

/** The closure of a text, with `features` on beside the default ones, and why each glyph is in it. */
export function depend(
  font: Bytes,
  options: { face?: number; text: string; features?: string[] },
): Promise<Explanation>;
/** A font's dependency graph. */
export function depend(font: Bytes, options?: { face?: number }): Promise<DependGraph>;
export function depend(font: Bytes, options = {}): Promise<DependGraph | Explanation> {
  return call((wasm) => wasm.depend(toBytes(font), JSON.stringify(options)));
}
