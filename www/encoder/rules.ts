// Complex chain rules.

import { type Bytes, textToBytes, toBytes } from "./files.ts";
import { call } from "./instance.ts";
import type * as Rust from "./types.ts";

export type { ChainGraph } from "./types.ts";

/** A font with rules added, and what they compiled to. */
export interface AddedRules extends Rust.AddedRules {
  /** A plain TrueType or OpenType file. */
  font: Uint8Array<ArrayBuffer>;
}

/**
 * Compiles rules and adds them to a font's GSUB table. An error gives the line and column.
 *
 * The complex chain lookup is a proposal, and browsers reject a font that has one. Its type number
 * and binary layout are iftkit's own reading of the proposal, and no part of OpenType.
 */
export function addRules(
  font: Bytes,
  rules: string | Bytes,
  { face = 0 }: { face?: number } = {},
): Promise<AddedRules> {
  return call((wasm) => wasm.addRules(toBytes(font), face, textToBytes(rules)));
}
