// What the inspector needs from the module beyond the public API.

import { type EncodingFiles, patchReader } from "./files.ts";
import { call } from "./instance.ts";
import type { FontSummary, Outline, Picture, VerifyOptions } from "./types.ts";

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
  /** The patches of each round trip after that of the initial font. A missing one has no size. */
  roundTrips: { url: string; bytes: number }[][];
  error: string | null;
}

/** Runs the client from the initial font, for some content or else to an ordinary whole font. */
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

/** Does a job that an encoding in another worker has shared. */
export function compress(jobs: Uint8Array[]): Promise<(Uint8Array | undefined)[]> {
  return call((wasm) => jobs.map((job) => wasm.compressPacked(job)));
}

/** Checks some visits of a verification. `take` is told how many there are, and gives the next. */
export function checkVisits(
  source: Uint8Array,
  encoding: EncodingFiles,
  options: Partial<VerifyOptions>,
  visits: { take(count: number): number | undefined; pass(visit: number): void },
): Promise<void> {
  const [font, read] = [encoding.font.bytes, patchReader(encoding)];
  return call((wasm) => wasm.checkVisits(source, 0, font, read, JSON.stringify(options), visits));
}

export function outlines(font: Uint8Array, glyphs: number[]): Promise<Outline[]> {
  return call((wasm) => wasm.outlines(font, Uint32Array.from(glyphs)));
}
