// Korean that is written as jamo (NFD). A shaper composes those into syllables, but a patch's
// condition sees only which jamo a page has, and a few of them spell nearly every syllable. So we ask
// for the syllables in their place.

import type { Subset } from "../subset.ts";
import { includes, members, parseRanges } from "../unicode-range.ts";

/** A noncharacter, which in a subset says that some of its syllables are written as jamo. */
export const HAS_JAMO = 0xfdd1;
const JAMO = "U+1100-1112,U+1161-1175,U+11A8-11C2";
const SYLLABLE = /[\u1100-\u1112][\u1161-\u1175][\u11a8-\u11c2]?|[\uac00-\ud7a3][\u11a8-\u11c2]/g;

/** Nothing else is normalised, since that would change some ideographs. `sign` follows any change. */
export function composeHangul(text: string, sign = "\ufdd1"): string {
  const composed = text.replace(SYLLABLE, (jamo) => jamo.normalize());
  return composed === text ? text : composed + sign;
}

/**
 * The jamo that a face must have in its range, for the browser to choose it. They have no glyphs, so
 * they stay out while any Hangul that was `asked` for is not ready.
 */
export function drawnJamo({ codepoints }: Subset, asked: Iterable<number> = []): number[] {
  if (!codepoints.has(HAS_JAMO)) return [];
  const hangul = parseRanges(`${JAMO},U+AC00-D7A3`);
  const isReady = [...asked].every((it) => codepoints.has(it) || !includes(hangul, it));
  return isReady ? members(parseRanges(JAMO)) : [];
}
