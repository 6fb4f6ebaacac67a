// The round trip: whether an encoding renders as its source does.

import { type Bytes, type EncodingFiles, patchReader, toBytes } from "./files.ts";
import { callOnce } from "./instance.ts";
import type * as Rust from "./types.ts";

export type { VerifyFailure, VerifyReport } from "./types.ts";

/** What to verify with, beside the texts that are generated from the font's own rules. */
export interface VerifyOptions extends Partial<Rust.VerifyOptions> {
  /** The source's face, if it is a collection. */
  face?: number;
  /** Called as `verify` goes on. If it throws, `verify` stops and rejects with that. */
  onProgress?: (progress: { done: number; total: number }) => void;
}

/** Checks an encoding from any encoder against its source. One that fails is no error. */
export async function verify(
  source: Bytes,
  encoding: EncodingFiles,
  { face = 0, onProgress, ...options }: VerifyOptions = {},
): Promise<Rust.VerifyReport> {
  const [font, read] = [toBytes(encoding.font.bytes), patchReader(encoding)];
  const report = onProgress ?? (() => undefined);
  return callOnce((wasm) =>
    wasm.verify(toBytes(source), face, font, read, JSON.stringify(options), report),
  );
}
