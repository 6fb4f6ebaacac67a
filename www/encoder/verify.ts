// The round trip: whether an encoding renders as its source does.

import { type Bytes, type EncodingFiles, patchReader, toBytes } from "./files.ts";
import { callOnce, progressTo } from "./instance.ts";
import type { Direction } from "./shape.ts";

/** What to verify with, beside the texts that are generated from the font's own rules. */
export interface VerifyOptions {
  /** The source's face, if it is a collection. */
  face?: number;
  /** Texts of your own. */
  texts?: string[];
  /** Features to set those texts with. */
  features?: string[];
  /** A position in the design space to set them at. */
  axes?: Record<string, number>;
  /** The most texts to generate. */
  maxTexts?: number;
  /** Called as `verify` goes on. If it throws, `verify` stops and rejects with that. */
  onProgress?: (progress: { done: number; total: number }) => void;
}

/** The verdict, and how much was checked. */
export interface VerifyReport {
  passed: boolean;
  /** The first of `failureCount` failures. */
  failures: VerifyFailure[];
  failureCount: number;
  patchCount: number;
  nodeCount: number;
  textCount: number;
  extensionCount: number;
  glyphCount: number;
  /** What could not be checked. */
  warnings: string[];
}

/** One way in which an encoding differs from its source. */
export interface VerifyFailure {
  check: "patch" | "compatibility" | "order" | "expansion" | "rendering";
  /** The whole failure in a sentence. */
  message: string;
  /** The text that shows it, when it is set as the next four fields say. */
  text?: string;
  features: string[];
  axes: Record<string, number>;
  direction?: Direction;
  language?: string;
  /** The source's id of the glyph that differs. */
  glyph?: number;
  /** The URL string of the patch that is at fault, or that should have loaded. */
  patch?: string;
}

/** Checks an encoding from any encoder against its source. One that fails is no error. */
export async function verify(
  source: Bytes,
  encoding: EncodingFiles,
  { face = 0, onProgress, ...options }: VerifyOptions = {},
): Promise<VerifyReport> {
  const [font, read] = [toBytes(encoding.font.bytes), patchReader(encoding)];
  const json = await callOnce((wasm) =>
    wasm.verify(toBytes(source), face, font, read, JSON.stringify(options), progressTo(onProgress)),
  );
  return JSON.parse(json) as VerifyReport;
}
