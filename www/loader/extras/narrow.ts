// Finds which characters of some ranges the browser wants, by setting ever finer tripwires.

import type { Range } from "../unicode-range.ts";

/** Sets a tripwire over each part, and resolves to which ones tripped. They may share one URL. */
type Trial = (parts: Range[][], isShared: boolean) => Promise<boolean[]>;

/** Browsers try the faces of a family one by one, for each run of text that falls through. */
const MAX_WIRES = 512;
const MAX_PIECES = 128;
/** No text has this noncharacter, so its wire tells whether the browser trips wires needlessly. */
const CONTROL: Range[] = [[0xfdd0, 0xfdd0]];

function sizeOf(ranges: Range[]): number {
  return ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0);
}

/** Cuts ranges into at most `count` parts of equal size. */
function split(ranges: Range[], count: number): Range[][] {
  const size = Math.ceil(sizeOf(ranges) / count);
  const parts: Range[][] = [];
  let room = 0;
  for (const [start, last] of ranges) {
    for (let first = start; first <= last;) {
      if (room === 0) {
        parts.push([]);
        room = size;
      }
      const taken = Math.min(room, last - first + 1);
      parts.at(-1)?.push([first, first + taken - 1]);
      first += taken;
      room -= taken;
    }
  }
  return parts;
}

/**
 * Resolves to the code points that were found. Each URL costs a request if its wire trips, so the
 * wires share one unless the browser then takes them all for tripped.
 */
export async function narrow(ranges: Range[], trial: Trial, isShared = true): Promise<number[]> {
  const found: number[] = [];
  for (const suspects = [ranges]; suspects.length > 0;) {
    const round = suspects.splice(0, MAX_WIRES / 2);
    const pieces = Math.min(Math.floor(MAX_WIRES / round.length), MAX_PIECES);
    const parts = round.flatMap((suspect) => split(suspect, pieces));
    const [isNeedless, ...tripped] = await trial([CONTROL, ...parts], isShared);
    if (isNeedless) return isShared ? narrow(ranges, trial, false) : [];
    for (const part of parts.filter((_, index) => tripped[index])) {
      if (sizeOf(part) > 1) suspects.push(part);
      else found.push(part[0]?.[0] ?? 0);
    }
  }
  return found;
}
