// A font in, an encoding out.

import {
  type Bytes,
  type EncodingFile,
  type EncodingFiles,
  textToBytes,
  toBytes,
} from "./files.ts";
import { call, callOnce } from "./instance.ts";
import type { Plan } from "./plan.ts";
import { endOfPause } from "./sharing.ts";
import type * as Rust from "./types.ts";

export type { EncodeProgress, EncodeReport } from "./types.ts";

/** Options for `encode` and `plan`. The defaults suit any font. */
export interface EncodeOptions extends Partial<Omit<Rust.EncodeOptions, "plan">> {
  /** Pages of the site that the font is for: HTML, Markdown or text, told apart by `path`. */
  corpus?: { path: string; bytes: string | Bytes }[];
  /** A plan to compile, in place of making one: an object, or the W3C encoder's text format. */
  plan?: Plan | string | Bytes;
  /** Called as `encode` goes on. If it throws, `encode` stops and rejects with that. */
  onProgress?: (progress: Rust.EncodeProgress) => void;
}

/** The files to host, in one folder. */
export interface Encoding extends EncodingFiles {
  /** The `@font-face` rule for the initial font. */
  stylesheet: EncodingFile;
  /** For an icon font, the whole font, which browsers without scripts load. */
  whole?: EncodingFile;
  /** Every file. One more is a copy of `font`, which is `NAME.HASH.woff2`, as `NAME.woff2`. */
  files: EncodingFile[];
  report: Rust.EncodeReport;
}

/** Sets the options that are files apart from those that go as JSON. */
function optionArguments({ plan, corpus = [], ...others }: EncodeOptions) {
  const isText =
    typeof plan === "string" || plan instanceof ArrayBuffer || ArrayBuffer.isView(plan);
  const names: string[] = corpus.map(({ path }) => path);
  const pages: Uint8Array[] = corpus.map(({ bytes }) => textToBytes(bytes));
  const json = JSON.stringify(isText ? others : { ...others, plan });
  return [json, isText ? textToBytes(plan) : undefined, names, pages] as const;
}

/**
 * Encodes a TTF, OTF, WOFF, WOFF2 or collection. It holds its thread for some seconds, so in a
 * page, call it from a worker.
 */
export async function encode(font: Bytes, options: EncodeOptions = {}): Promise<Encoding> {
  const onProgress = options.onProgress ?? (() => undefined);
  let encoded = await callOnce((wasm) => {
    wasm.startEncoding(toBytes(font), onProgress, ...optionArguments(options));
    return wasm.resumeEncoding();
  });
  while (!encoded)
    encoded = await endOfPause().then(() => callOnce((wasm) => wasm.resumeEncoding()));
  const [report, ...files] = encoded;
  const [initial, stylesheet, , ...patches] = files;
  const [whole] = patches.splice(0, patches.length - report.patchCount);
  return { font: initial, stylesheet, patches, ...(whole && { whole }), files, report };
}

/** The plan that `encode` would compile, to edit and hand back as its `plan` option. */
export function plan(
  font: Bytes,
  options: Omit<EncodeOptions, "onProgress"> = {},
): Promise<Required<Plan>> {
  return call((wasm) => wasm.plan(toBytes(font), ...optionArguments(options)));
}

/** The faces of a font file, in the order that the `face` option counts. */
export function faces(font: Bytes): Promise<Rust.Face[]> {
  return call((wasm) => wasm.faces(toBytes(font)));
}
