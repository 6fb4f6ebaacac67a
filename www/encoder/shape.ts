// Preview shaping. Distances are in font units, and y points up.

import { type Bytes, toBytes } from "./files.ts";
import { call } from "./instance.ts";
import type * as Rust from "./types.ts";

export type { Behaviour, Direction, Engine, Glyph, Shaped, Step, StepGlyph } from "./types.ts";

/** How to shape a text. The default shapes as a browser would. */
export type ShapeOptions = Partial<Rust.ShapeOptions>;

/** Shapes a text with a source font, or with one that is partly extended. */
export function shape(font: Bytes, text: string, options: ShapeOptions = {}): Promise<Rust.Shaped> {
  return call((wasm) => wasm.shape(toBytes(font), text, JSON.stringify(options)));
}
