// Ordinary fonts with only what some text needs.

import { type Bytes, toBytes } from "./files.ts";
import { call } from "./instance.ts";
import type * as Rust from "./types.ts";

/** What to keep of a font. */
export interface SubsetOptions extends Partial<Omit<Rust.SubsetOptions, "text" | "axes">> {
  /** The text to draw. Its characters may then stand in any order, except in the names of icons. */
  text: string;
  /** The value or the inclusive range that text will have on each axis. Other axes stay whole. */
  axes?: Record<string, number | readonly [number, number]>;
}

/** A subset, and what its user should know. */
export interface Subset extends Rust.SubsetReport {
  /** The font file. */
  font: Uint8Array<ArrayBuffer>;
}

/** Makes a font that draws a text exactly as the source does. It is WOFF2 unless `format` is set. */
export async function subset(
  font: Bytes,
  { text, axes = {}, ...others }: SubsetOptions,
): Promise<Subset> {
  const ranges = Object.entries(axes).map(([tag, value]) => {
    const [start, end] = Array.isArray(value) ? (value as number[]) : [value, value];
    return [tag, { start, end }] as const;
  });
  // Text that was cut within a surrogate pair is no valid JSON to Rust.
  const whole = typeof text === "string" ? text.replace(/\p{Cs}/gu, "\uFFFD") : text;
  const options = JSON.stringify({ ...others, text: whole, axes: Object.fromEntries(ranges) });
  return call((wasm) => wasm.subset(toBytes(font), options));
}
