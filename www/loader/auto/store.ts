// Keeps extended fonts in Cache Storage, so that the next page need not build them again.
//
// An entry is one line of JSON and then the font. It is used only with the initial font that it
// grew from, and only if its checksum holds. Storage may fail at any step, which costs time and
// nothing else.

import type { Snapshot } from "../growing-font.ts";
import type { Download } from "../network.ts";
import { type SubsetDefinition, textOf, toSubset } from "../subset.ts";
import { sleep } from "../tasks.ts";
import type { Range } from "../unicode-range.ts";

/** The number is that of the entries' layout. */
const CACHE = "iftkit-1";
/** A font that has grown past this is dropped, and the next page starts from the initial font. */
const MAX_FONT_BYTES = 4 << 20;
const MAX_FONTS = 8;
/** Storage that takes longer than this to answer counts as empty. */
const READ_TIMEOUT_MS = 1000;
/** In localStorage, the patches that earlier pages asked for, which a stored font most likely has. */
const PATCH_LIST = "iftkit-patches";
/** Room for some 2,000 names. The oldest go first. */
const MAX_PATCH_LIST_LENGTH = 40_000;
const NEWLINE = 10;

/** The initial font that an entry grew from. Its URL is that after any redirect. */
export type Origin = [url: string, size: number, checksum: number];

export interface Stored extends Snapshot {
  origin: Origin;
}

/** The last is the offsets and bytes in which the face's file differs from the font's. */
type Header = [origin: Origin, ready: SubsetDefinition, drawn: Range[], changes: Range[]];

/** Takes bytes that start their buffer. */
function checksum(bytes: Uint8Array): number {
  const words = new Int32Array(bytes.buffer, 0, bytes.length >> 2);
  let sum = bytes.length;
  for (const values of [words, Int32Array.from(bytes.subarray(words.byteLength))]) {
    // This runs once a page, before the browser has optimised it, and an index is then quickest.
    for (let index = 0; index < values.length; index++) {
      // A shift and an odd multiplier, so that every bit comes to count in every other.
      sum = Math.imul(sum ^ (sum >>> 15) ^ (values[index] ?? 0), 0x2c1b3c6d);
    }
  }
  return sum;
}

export function originOf({ url, bytes }: Download): Origin {
  return [url, bytes.length, checksum(bytes)];
}

/**
 * Whether the browser has just taken a file of an origin's size from its cache, without a word from
 * the server. A new deployment comes over the network at least once, and gets its checksum then.
 */
export function isStillCached(url: string, [, size]: Origin): boolean {
  const [timing] = performance.getEntriesByName(url) as PerformanceResourceTiming[];
  // Timing hides these figures for another origin, and a service worker can answer with anything.
  if (!timing?.requestStart || timing.workerStart) return false;
  return timing.transferSize === 0 && timing.decodedBodySize === size;
}

/** Whether the page allows anything to be kept. */
export function mayStore(): boolean {
  return !document.querySelector("meta[name=iftkit][content~=no-store]");
}

/** Not the font's own URL, or a service worker might answer requests for the font with an entry. */
function keyOf(url: string): string {
  return `${location.origin}/${CACHE}/${encodeURIComponent(url)}`;
}

async function read(url: string): Promise<Stored | undefined> {
  if (!mayStore()) {
    localStorage.removeItem(PATCH_LIST);
    await caches.delete(CACHE);
  }
  const response = await caches.match(keyOf(url), { cacheName: CACHE });
  if (!response) return undefined;
  const entry = new Uint8Array(await response.arrayBuffer());
  if (response.headers.get("etag") !== String(checksum(entry))) return undefined;
  const end = entry.indexOf(NEWLINE);
  const json = new TextDecoder().decode(entry.subarray(0, end));
  const [origin, ready, drawn, changes] = JSON.parse(json) as Header;
  const bytes = entry.subarray(end + 1);
  const faceBytes = changes.length > 0 ? bytes.slice() : bytes;
  for (const [offset, byte] of changes) faceBytes[offset] = byte;
  return { origin, ready: toSubset(ready), drawn, bytes, faceBytes };
}

async function write(url: string, { origin, ready, drawn, bytes, faceBytes }: Stored) {
  const cache = await caches.open(CACHE);
  if (bytes.length > MAX_FONT_BYTES) return cache.delete(keyOf(url));
  const changes: Range[] = [];
  for (let offset = 0; offset < bytes.length; offset++) {
    if (faceBytes[offset] !== bytes[offset]) changes.push([offset, faceBytes[offset] ?? 0]);
  }
  const [text, axes] = [textOf(ready.codepoints), Object.fromEntries(ready.axes)];
  const header: Header = [origin, { text, features: [...ready.features], axes }, drawn, changes];
  const entry = new Uint8Array(await new Blob([JSON.stringify(header), "\n", bytes]).arrayBuffer());
  await cache.put(keyOf(url), new Response(entry, { headers: { etag: String(checksum(entry)) } }));
  // Keys are in the order of their writing.
  return Promise.all((await cache.keys()).slice(0, -MAX_FONTS).map((key) => cache.delete(key)));
}

/** What an earlier page kept of a font. The caller checks its origin. */
export function readStored(url: string): Promise<Stored | undefined> {
  const nothing = () => undefined;
  return Promise.race([read(url).catch(nothing), sleep(READ_TIMEOUT_MS).then(nothing)]);
}

export function store(url: string, stored: Stored): void {
  if (mayStore()) write(url, stored).catch(() => undefined);
}

/**
 * Leaves out the patches that earlier pages asked for, and takes note of the others. The stored font
 * would tell the same, but browsers hand that over only after the page's first frame.
 */
export function unseen(patches: string[]): string[] {
  try {
    if (patches.length > 0 && mayStore()) {
      const seen = localStorage.getItem(PATCH_LIST) ?? "";
      patches = patches.filter((patch) => !seen.includes(patch));
      localStorage.setItem(PATCH_LIST, (seen + patches.join("")).slice(-MAX_PATCH_LIST_LENGTH));
    }
  } catch {
    // Without the list, some of the requests are for patches that the browser has cached.
  }
  return patches;
}
