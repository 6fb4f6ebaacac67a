// Catches the characters that the browser wants of a font and that the walk has not found.
//
// A tripwire is a face with no glyphs, over the characters that nobody has asked for. The browser
// loads it once any text needs one of them, wherever that text is: in a closed shadow root, in a
// form control, or in a formula. If the walk then has nothing new, finer tripwires narrow it down.

import { type FaceRule, makeFace } from "../face.ts";
import { nextFrame, searches, settled, track } from "../jobs.ts";
import { withExtras } from "../on-demand.ts";
import { partUrl } from "../parts.ts";
import type { View } from "../rules/watch.ts";
import { succeeds } from "../tasks.ts";
import {
  formatRanges,
  includes,
  parseRanges,
  type Range,
  toRanges,
  without,
} from "../unicode-range.ts";

/** Controls and spaces, which layout uses by itself. A face with the space would set line heights. */
const IGNORED = parseRanges("U+0-20,U+7F-A0,U+2000-200F,U+2028-202F,U+205F-206F,U+FEFF,U+FFFC");
/** A canvas trips the wire without drawing again, so a search can find nothing, and is costly. */
const MAX_VAIN_SEARCHES = 3;

/** The characters of passwords that are shown, which no wire may find. */
export const secret = new Set<number>();
/** Counts the times that any font has been asked for text or has shown more, which may explain a trip. */
let changes = 0;

/**
 * A new URL for the font with no glyphs. Browsers count a face as loaded, unasked, if its source is
 * local(), a data: URL or a file that they have loaded before. A source that fails would fill the
 * console, and a blob: one would break a strict Content Security Policy.
 */
export function noGlyphs(): string {
  const url = new URL(partUrl(new URL("./no-glyphs.ttf?no-inline", import.meta.url)));
  url.searchParams.set("n", String(Math.random()));
  return `url("${url.href}")`;
}

export type Tripwire = ReturnType<typeof tripwireOf>;

/**
 * `onChange` is called when `faces` has changed, and `onTrip` when the browser has turned to the
 * font: first with no code points, and later with any that were caught.
 */
export function tripwireOf(
  view: View,
  rule: FaceRule,
  onChange: () => void,
  onTrip: (caught: number[]) => void,
) {
  let ranges: Range[] = [];
  let [isSearching, vainSearches] = [false, 0];

  const wireOver = (part: Range[], source = noGlyphs()) =>
    makeFace(view, rule, source, { display: "swap", unicodeRange: formatRanges(part) });

  async function trial(parts: Range[][], isShared: boolean): Promise<boolean[]> {
    const source = isShared ? noGlyphs() : undefined;
    const wires = (tripwire.faces = parts.map((part) => wireOver(part, source)));
    onChange();
    // Once a shared file has come, all its faces count as loaded. So their states are read at once.
    if (isShared) view.document.documentElement.getBoundingClientRect();
    else await nextFrame().then(() => nextFrame());
    const tripped = wires.map((wire) => wire.status !== "unloaded");
    await nextFrame();
    // A browser may also start to load them only later.
    return tripped.includes(true) || !isShared ? tripped : [true];
  }

  async function tripped(wire: FontFace, changesThen: number): Promise<void> {
    onTrip([]);
    // Most often the text is new and the walk finds it, or it has fallen through a font that is loading.
    await nextFrame();
    await settled();
    if (tripwire.faces[0] !== wire) return;
    const isExplained = changes !== changesThen;
    if (isExplained) finish([]);
    if (isExplained || vainSearches >= MAX_VAIN_SEARCHES) return;
    isSearching = true;
    withExtras(async ({ narrow }) => {
      const caught = await narrow(ranges, trial);
      if (caught.length === 0) vainSearches++;
      finish(caught);
    });
  }

  function finish(caught: number[]): void {
    [tripwire.faces, isSearching] = [[], false];
    onTrip(caught.filter((it) => !secret.has(it)));
    onChange();
  }

  const tripwire = {
    faces: [] as FontFace[],

    /** Takes the wire away, or with `codepoints` only if they would trip it. Returns whether it did. */
    remove(codepoints?: Iterable<number>): boolean {
      changes++;
      const isSet = tripwire.faces[0]?.status === "unloaded";
      if (
        isSearching ||
        (codepoints && !(isSet && [...codepoints].some((it) => includes(ranges, it))))
      )
        return false;
      tripwire.faces = [];
      return true;
    },

    /** Sets a wire over all but some characters, if there is none. Returns whether it did. */
    set(known: Range[]): boolean {
      if (tripwire.faces.length > 0) return false;
      const holes = [...IGNORED, ...toRanges(secret), ...known];
      ranges = without(parseRanges(rule.descriptors.unicodeRange), holes);
      const [wire, changesThen] = [wireOver(ranges), changes];
      // A wire that the browser tries at once, as when a policy blocks its source, tells nothing.
      if (ranges.length === 0 || wire.status !== "unloaded") return false;
      tripwire.faces = [wire];
      void succeeds(wire.loaded).then(() => track(tripped(wire, changesThen), searches));
      return true;
    },
  };
  return tripwire;
}
