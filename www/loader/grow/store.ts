// Keeps extended fonts in Cache Storage, so that the next page need not build them again.
//
// An entry is one line of JSON and then the font. It follows from which patches were loaded and
// from the page's features and axes, and so tells nothing more of the text. It is used only with the
// initial font that it grew from, and only if its checksum holds. Storage may fail at any step,
// which costs time and nothing else.

import {
  contains,
  EVERYTHING,
  styleOf,
  type Subset,
  type SubsetDefinition,
  toSubset,
  withCodepoints,
} from "../subset.ts";
import { sleep } from "../tasks.ts";
import {
  ALL,
  includes,
  members,
  parseRanges,
  type Range,
  toRanges,
  within,
  without,
} from "../unicode-range.ts";
import { type Core, hasIconNames } from "./core.ts";
import type { Progressed } from "./growing-font.ts";
import { HAS_JAMO } from "./hangul.ts";
import type { Download } from "./network.ts";
import { checksum } from "./patches.ts";
import { faceBytes, offeredBy, type Snapshot } from "./snapshots.ts";

/** The number is that of the entries' layout. */
const CACHE = "iftkit-2";
/** Entries of this layout have what visitors typed in them. */
const READABLE_CACHE = "iftkit-1";
/** A font that has grown past this is dropped, and the next page starts from the initial font. */
const MAX_FONT_BYTES = 4 << 20;
const MAX_FONTS = 8;
/** Storage that takes longer than this to answer counts as empty. */
const READ_TIMEOUT_MS = 1000;
/** In localStorage, the patches that earlier pages asked for, which a stored font most likely has. */
const PATCH_LIST = "iftkit-patches";
const MAX_LISTED_PATCHES = 2000;
/** These have no outline to show that they are loaded. */
const SPACES = parseRanges("U+20,U+A0,U+3000");
const MAX_CHECKS = 256;
const NEWLINE = 10;

/** The initial font that an entry grew from. Its URL is that after any redirect. */
export type Origin = [url: string, size: number, checksum: number];

export interface Stored extends Progressed {
  origin: Origin;
  /** The characters that need no further patch in its style, in any mix. */
  complete: Range[];
  snapshot: Snapshot;
}

/** The last is the offsets and bytes in which the face's file differs from the font's. */
type Header = [Origin, style: SubsetDefinition, complete: Range[], more: Range[], changes: Range[]];

export function originOf({ url, bytes }: Download): Origin {
  return [url, bytes.length, checksum(bytes)];
}

/** Whether the page allows anything to be kept. */
function mayStore(): boolean {
  return !document.querySelector("meta[name=iftkit][content~=no-store]");
}

/** Not the font's own URL, or a service worker might answer requests for the font with an entry. */
function keyOf(url: string): string {
  return `${location.origin}/${CACHE}/${encodeURIComponent(url)}`;
}

/** Whether a stored font draws a subset as it is. Only the wasm can tell that of icons by name. */
export function serves({ style, complete, bytes }: Stored, subset: Subset): boolean {
  return (
    contains(style, styleOf(subset)) &&
    [...subset.codepoints].every((it) => it !== HAS_JAMO && includes(complete, it)) &&
    !hasIconNames(bytes)
  );
}

/** The characters that need no patch, and those of them that would in the company of some others. */
function completeOf(core: Core, style: Subset): [Range[], Subset] {
  const pending = core.pendingCodepoints(style, ALL);
  // Letters come before the marks that they form other glyphs with, and so are the ones to stay.
  const groups = [members(within(pending, [...core.outlinedCodepoints(), ...SPACES]))];
  let kept = style;
  for (let group, checks = 0; (group = groups.pop()) && checks < MAX_CHECKS; checks++) {
    const [more, half] = [withCodepoints(kept, group), group.length >> 1];
    if (!core.needsPatches(more)) kept = more;
    else if (half > 0) groups.push(group.slice(half), group.slice(0, half));
  }
  return [without(ALL, without(pending, toRanges(kept.codepoints))), kept];
}

async function read(url: string): Promise<Stored | undefined> {
  if (!mayStore()) {
    localStorage.removeItem(PATCH_LIST);
    await caches.delete(CACHE);
  }
  const response = await caches.match(keyOf(url), { cacheName: CACHE });
  if (!response) return void caches.delete(READABLE_CACHE).catch(() => undefined);
  const entry = new Uint8Array(await response.arrayBuffer());
  if (response.headers.get("etag") !== String(checksum(entry))) return undefined;
  const end = entry.indexOf(NEWLINE);
  const json = new TextDecoder().decode(entry.subarray(0, end));
  const [origin, style, complete, more, changes] = JSON.parse(json) as Header;
  const bytes = entry.subarray(end + 1);
  const snapshot = { bytes: bytes.slice(), drawn: within(ALL, [...complete, ...more]) };
  for (const [offset, byte] of changes) snapshot.bytes[offset] = byte;
  return { origin, style: toSubset(style), complete, bytes, snapshot };
}

async function write(url: string, origin: Origin, core: Core, style: Subset) {
  const [bytes, face] = [core.bytes(EVERYTHING), faceBytes(core, style)];
  const changes: Range[] = [];
  for (let offset = 0; offset < bytes.length; offset++) {
    if (face[offset] !== bytes[offset]) changes.push([offset, face[offset] ?? 0]);
  }
  const [complete, kept] = completeOf(core, style);
  const more = without(toRanges(offeredBy(core, kept)), complete);
  const definition = { features: [...style.features].sort(), axes: Object.fromEntries(style.axes) };
  const header: Header = [origin, definition, complete, more, changes];
  const cache = await caches.open(CACHE);
  if (bytes.length > MAX_FONT_BYTES) return cache.delete(keyOf(url));
  const entry = new Uint8Array(await new Blob([JSON.stringify(header), "\n", bytes]).arrayBuffer());
  await cache.put(keyOf(url), new Response(entry, { headers: { etag: String(checksum(entry)) } }));
  await caches.delete(READABLE_CACHE);
  // Keys are in the order of their writing.
  return Promise.all((await cache.keys()).slice(0, -MAX_FONTS).map((key) => cache.delete(key)));
}

/** What an earlier page kept of a font. The caller checks its origin. */
export function readStored(url: string): Promise<Stored | undefined> {
  const nothing = () => undefined;
  return Promise.race([read(url).catch(nothing), sleep(READ_TIMEOUT_MS).then(nothing)]);
}

/** Only our own encodings are kept, since only their initial font is sure to change when a patch does. */
export function store(url: string, origin: Origin, core: Core, style: Subset): void {
  if (mayStore() && core.isOurs) write(url, origin, core, style).catch(() => undefined);
}

/**
 * Leaves out the patches that earlier pages asked for, and takes note of the others. The stored font
 * would tell the same, but browsers hand that over only after the page's first frame.
 */
export function unseen(patches: string[]): string[] {
  try {
    if (patches.length > 0 && mayStore()) {
      // Every name ends in a space.
      const seen = new Set(localStorage.getItem(PATCH_LIST)?.split(" ").slice(0, -1));
      patches = patches.filter((patch) => !seen.has(patch));
      // Sorted, since their order would tell of the text.
      const all = [...(seen.size < MAX_LISTED_PATCHES ? seen : []), ...patches].sort();
      localStorage.setItem(PATCH_LIST, `${all.join(" ")} `);
    }
  } catch {
    // Without the list, some of the requests are for patches that the browser has cached.
  }
  return patches;
}
