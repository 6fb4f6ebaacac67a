// What an encoding holds. Its parts refer to each other by index.

import {
  type Bytes,
  type EncodingFile,
  type EncodingFiles,
  patchReader,
  toBytes,
} from "./files.ts";
import { call } from "./instance.ts";
import type { Inspection, Patch } from "./types.ts";

export type { FontSummary, Inspection, Patch, TableChange, TableSize } from "./types.ts";

/** Describes an encoding from any encoder. A missing or damaged patch is one of its `problems`. */
export function inspect(encoding: EncodingFiles): Promise<Inspection> {
  return call((wasm) => wasm.inspect(toBytes(encoding.font.bytes), patchReader(encoding)));
}

/** Describes one patch file. */
export function inspectPatch(patch: Bytes): Promise<Patch> {
  return call((wasm) => wasm.inspectPatch(toBytes(patch)));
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
    const urls = await call((wasm) =>
      wasm.patchUrls(toBytes(font), (url: string) => known.get(url)),
    );
    const wanted = new Set(urls.filter((url) => !known.has(url)));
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
