// What the inspector needs from the module beyond the public API.

import { type EncodingFiles, patchReader } from "./files.ts";
import { call } from "./instance.ts";
import type { FontSummary, Outline, Picture } from "./types.ts";

export type { Picture };

/** A face as a plain font, with what it says of itself. */
export function describe(
  file: Uint8Array,
  face = 0,
): Promise<{ font: Uint8Array; summary: FontSummary; incremental: boolean }> {
  return call((wasm) => wasm.describe(file, face));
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
  return call((wasm) =>
    wasm.extend(encoding.font.bytes, patchReader(encoding), JSON.stringify(content ?? null)),
  );
}

/** The names that fonts get in one folder. The same font gets the same, and a damaged one none. */
export function nameFonts(fonts: Uint8Array[], face: number): Promise<(string | null)[]> {
  return call((wasm) => wasm.nameFonts(fonts, face));
}

/** The one stylesheet for several encodings. */
export function combineStylesheets(
  stylesheets: [name: string, text: string][],
): Promise<{ path: string; text: string; warnings: string[] }> {
  return call((wasm) => wasm.combineStylesheets(JSON.stringify(stylesheets)));
}

/** The pictures of those glyphs that have colour. */
export function pictures(
  font: Uint8Array,
  glyphs: number[],
  axes: Record<string, number> = {},
): Promise<Picture[]> {
  return call((wasm) => wasm.pictures(font, Uint32Array.from(glyphs), JSON.stringify(axes)));
}

export function outlines(font: Uint8Array, glyphs: number[]): Promise<Outline[]> {
  return call((wasm) => wasm.outlines(font, Uint32Array.from(glyphs)));
}
