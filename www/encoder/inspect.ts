// What an encoding holds. Its parts refer to each other by index.

import {
  type Bytes,
  type EncodingFile,
  type EncodingFiles,
  patchReader,
  toBytes,
} from "./files.ts";
import { call, callForJson } from "./instance.ts";
import type { DesignSpace } from "./plan.ts";

/** An encoding's patch graph, its glyph-keyed patches and their sizes. */
export interface Inspection {
  /** What the initial font says of itself. */
  font: FontSummary;
  initialBytes: number;
  patchCount: number;
  /** The size of all patches together. */
  patchBytes: number;
  /** The subset definitions that edges add, inferred from their conditions. */
  segments: {
    /** A short name that no other segment has, such as `Greek` or `smcp`. */
    name: string;
    /** Inclusive ranges. */
    codepoints: [number, number][];
    features: string[];
    designSpace: DesignSpace;
  }[];
  /** The states that table-keyed patches take the font through. The first is the initial font. */
  nodes: {
    /** The segments that it has beyond the initial font. */
    segments: number[];
    /** Its tables before any glyph-keyed patch. */
    tables: TableSize[];
    patchMaps: {
      tag: "IFT " | "IFTX";
      compatibilityId: string;
      entryCount: number;
      glyphPatchSet: number | null;
    }[];
  }[];
  /** Each table-keyed entry of each node: a way to another node in one round trip. */
  edges: {
    from: number;
    to: number;
    /** The segments that it adds. */
    segments: number[];
    /** When the entry matches, in words. */
    condition: string;
    /** There are several where the entry has a prefetch list. */
    jumps: number[];
    /** The entry's other URL strings, which load with the jumps. */
    prefetches: string[];
  }[];
  /** Each application of a table-keyed patch. */
  jumps: {
    from: number;
    to: number;
    /** The segments that it adds. */
    segments: number[];
    url: string;
    bytes: number;
    compatibilityId: string;
    /** Whether it invalidates both patch maps, and not only the one that lists it. */
    fullInvalidation: boolean;
    tables: TableChange[];
  }[];
  /** The glyph-keyed patches of each patch map. An encoding has a set for each design space. */
  glyphPatchSets: {
    compatibilityId: string;
    /** A `condition` is in words, such as `f AND i`, with long lists cut short. */
    patches: { url: string; bytes: number; condition: string; glyphs: number[] }[];
  }[];
  /** The patches that could not be read or applied. */
  problems: { url: string; message: string }[];
}

/** A font's name and coverage. */
export interface FontSummary {
  family: string;
  /** The number of glyphs, loaded or not. */
  glyphCount: number;
  /** The code points that cmap maps, as inclusive ranges. */
  codepoints: [number, number][];
  /** The layout features that are off unless asked for. */
  optionalFeatures: string[];
  axes: { tag: string; min: number; default: number; max: number }[];
}

/** The size of a table, or of a patch's data for it, uncompressed. */
export interface TableSize {
  tag: string;
  bytes: number;
}

/** What a table-keyed patch does to one table, in how many compressed bytes. */
export interface TableChange {
  tag: string;
  action: "change" | "replace" | "remove";
  bytes: number;
}

/** A patch file on its own. */
export type Patch = { bytes: number; compatibilityId: string } & (
  | { format: "tableKeyed"; tables: TableChange[] }
  | { format: "glyphKeyed"; tables: TableSize[]; glyphs: number[] }
);

/** Describes an encoding from any encoder. A missing or damaged patch is one of its `problems`. */
export function inspect(encoding: EncodingFiles): Promise<Inspection> {
  return callForJson((wasm) => wasm.inspect(toBytes(encoding.font.bytes), patchReader(encoding)));
}

/** Describes one patch file. */
export function inspectPatch(patch: Bytes): Promise<Patch> {
  return callForJson((wasm) => wasm.inspectPatch(toBytes(patch)));
}

/** Browsers refuse thousands of requests at once. */
const READS_AT_ONCE = 16;

/**
 * Gathers every patch that can be reached from an initial font, for `inspect` and `verify`.
 *
 * `read` is given each URL string once, and gives the patch, or nothing if there is none. The
 * string comes from the font and may be absolute or have `..` in it.
 */
export async function collectPatches(
  font: Bytes,
  read: (url: string) => Promise<Bytes | undefined>,
): Promise<EncodingFile[]> {
  const known = new Map<string, EncodingFile["bytes"] | undefined>();
  // Each table-keyed patch may list more, so each pass reaches one level further.
  for (;;) {
    const wanted = new Set<string>();
    const lookUp = (url: string) => {
      if (!known.has(url)) wanted.add(url);
      return known.get(url);
    };
    await call((wasm) => wasm.inspect(toBytes(font), lookUp));
    if (wanted.size === 0) break;

    for (const url of wanted) known.set(url, undefined);
    const queue = wanted.values();
    const readInTurn = async () => {
      try {
        for (const url of queue) {
          const bytes = await read(url);
          known.set(url, bytes && toBytes(bytes).slice());
        }
      } finally {
        // One failure ends the other readers too.
        wanted.clear();
      }
    };
    await Promise.all(Array.from({ length: READS_AT_ONCE }, readInTurn));
  }
  return [...known].flatMap(([path, bytes]) => (bytes ? [{ path, bytes }] : []));
}
