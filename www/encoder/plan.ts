// Plans, as typed objects and in the W3C encoder's text format.

import { type Bytes, textToBytes } from "./files.ts";
import { call } from "./instance.ts";
import type * as Rust from "./types.ts";

/** An inclusive range for each axis, by tag, in user coordinates. */
export type DesignSpace = Record<string, Rust.AxisRange>;

/**
 * How a font is cut into an initial font and patches. With `glyphPatches` it is in mixed mode, and
 * without them table-keyed only.
 */
export interface Plan extends Partial<Omit<Rust.Plan, "segments">> {
  /** The segments that the other fields refer to, by id. One matches on any of its members. */
  segments?: Record<number, Partial<Rust.PlanSegment>>;
}

/** Reads a plan in the W3C encoder's text format. An error gives the line and the field. */
export function parsePlan(text: string | Bytes): Promise<Required<Plan>> {
  return call((wasm) => wasm.parsePlan(textToBytes(text)));
}

/** Writes a plan in the W3C encoder's text format. */
export function planToText(plan: Plan): Promise<string> {
  return call((wasm) => wasm.planToText(JSON.stringify(plan)));
}
