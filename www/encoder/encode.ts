// A font in, an encoding out.

import {
  type Bytes,
  type EncodingFile,
  type EncodingFiles,
  textToBytes,
  toBytes,
} from "./files.ts";
import { callForJson, callOnce, progressTo } from "./instance.ts";
import type { Plan } from "./plan.ts";

/** Options for `encode` and `plan`. The defaults suit any font. */
export interface EncodeOptions {
  /** The face of a collection, from 0. */
  face?: number;
  /** The name of the font and stylesheet files, without extension. By default, the font's own. */
  name?: string;
  /** The main audience as a BCP 47 tag, such as `ja` or `zh-Hant`. By default, a guess. */
  language?: string;
  /** Pages of the site that the font is for: HTML, Markdown or text, told apart by `path`. */
  corpus?: { path: string; bytes: string | Bytes }[];
  /** A plan to compile, in place of making one: an object, or the W3C encoder's text format. */
  plan?: Plan | string | Bytes;
  /** For tests and teaching: segments of this many code points, with exact conditions. */
  segmentSize?: number;
  /** What a request costs, in bytes. 200 by default. */
  requestCost?: number;
  /** The fewest code points that a condition groups. 4 by default. */
  minGroupSize?: number;
  /** The kinds of patch to use. */
  mode?: "mixed" | "table-keyed";
  /** Overrides the plan's `jumpAhead`. */
  jumpAhead?: number;
  /** Overrides the plan's `usePrefetchLists`. */
  usePrefetchLists?: boolean;
  /** Called as `encode` goes on. If it throws, `encode` stops and rejects with that. */
  onProgress?: (progress: EncodeProgress) => void;
}

/** How far an encoding has come. */
export interface EncodeProgress {
  /** The stage under way. They run in this order. */
  stage: "depend" | "segment" | "compile" | "measure";
  /** How many of the stage's `total` jobs are done. */
  done: number;
  total: number;
}

/** The files to host, in one folder. */
export interface Encoding extends EncodingFiles {
  /** The `@font-face` rule for the initial font. */
  stylesheet: EncodingFile;
  report: EncodeReport;
}

/** The sizes of an encoding, and what the user should know about it. */
export interface EncodeReport {
  /** The `font-family` of the stylesheet. */
  family: string;
  /** The main audience, or null for a font that serves many languages alike. */
  language: string | null;
  initialBytes: number;
  patchCount: number;
  /** The size of all patches together. */
  patchBytes: number;
  /** The mean over simulated first visits by the audience, the initial font included. */
  expectedVisit: { bytes: number; requests: number };
  /** The size of the whole font as an ordinary WOFF2, estimated for all but small fonts. */
  wholeWoff2Bytes: number;
  /** What limits the savings, was left out, or will not work everywhere. */
  warnings: string[];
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
  const [json, ...contents] = (await callOnce((wasm): unknown =>
    wasm.encode(toBytes(font), progressTo(options.onProgress), ...optionArguments(options)),
  )) as [string, ...EncodingFile["bytes"][]];
  const [report, paths] = JSON.parse(json) as [EncodeReport, string[]];
  const files = paths.map((path, index) => ({ path, bytes: contents[index] }));
  const [initial, stylesheet, ...patches] = files as [
    EncodingFile,
    EncodingFile,
    ...EncodingFile[],
  ];
  return { font: initial, stylesheet, patches, report };
}

/** The plan that `encode` would compile, to edit and hand back as its `plan` option. */
export function plan(
  font: Bytes,
  options: Omit<EncodeOptions, "onProgress"> = {},
): Promise<Required<Plan>> {
  return callForJson((wasm) => wasm.plan(toBytes(font), ...optionArguments(options)));
}

/** The faces of a font file, in the order that the `face` option counts. */
export function faces(font: Bytes): Promise<{ family: string; style: string }[]> {
  return callForJson((wasm) => wasm.faces(toBytes(font)));
}
