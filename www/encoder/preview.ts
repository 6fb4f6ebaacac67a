// What the inspector needs from the module beyond the public API.

import { type EncodingFiles, patchReader } from "./files.ts";
import type { FontSummary } from "./inspect.ts";
import { callForFont, callForJson } from "./instance.ts";
import type { Shaped } from "./shape.ts";

/** A face as a plain font, with what it says of itself. */
export function describe(
  file: Uint8Array,
  face = 0,
): Promise<{ font: Uint8Array; summary: FontSummary; incremental: boolean }> {
  return callForFont((wasm) => wasm.describe(file, face));
}

export interface Extension {
  /** The font as far as it got. */
  font: Uint8Array;
  /** The patches of each round trip after that of the initial font. */
  roundTrips: { url: string; bytes: number }[][];
  error?: string;
}

/** Runs the client from the initial font, for some content or else to full expansion. */
export function extend(
  encoding: EncodingFiles,
  content?: { text: string; features: string[]; axes: Record<string, number> },
): Promise<Extension> {
  return callForFont((wasm) =>
    wasm.extend(encoding.font.bytes, patchReader(encoding), JSON.stringify(content ?? null)),
  );
}

export function outlines(font: Uint8Array, glyphs: number[]): Promise<Shaped["outlines"]> {
  return callForJson((wasm) => wasm.outlines(font, Uint32Array.from(glyphs)));
}
