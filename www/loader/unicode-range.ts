// The unicode-range descriptor: https://drafts.csswg.org/css-fonts-4/#unicode-range-desc

/** The first and the last of a run of code points. Lists of them are in order and do not overlap. */
export type Range = [number, number];

export const ALL: Range[] = [[0, 0x10ffff]];

const HEX = 16;

/** The ranges of a descriptor. Without one, a face has everything. */
export function parseRanges(descriptor?: string): Range[] {
  if (!descriptor) return ALL;
  const ranges = Array.from(
    descriptor.matchAll(/u\+([\da-f?]+)(?:-([\da-f]+))?/gi),
    ([, first = "", last = first]): Range => [
      parseInt(first.replaceAll("?", "0"), HEX),
      parseInt(last.replaceAll("?", "f"), HEX),
    ],
  );
  return within(ALL, ranges);
}

export function formatRanges(ranges: Range[]): string {
  // The descriptor cannot be empty.
  return ranges.map(([a, b]) => `U+${a.toString(HEX)}-${b.toString(HEX)}`).join() || "U+0";
}

export function toRanges(codepoints: Iterable<number>): Range[] {
  const ranges: Range[] = [];
  for (const codepoint of Uint32Array.from(codepoints).sort()) {
    const last = ranges.at(-1);
    if (last && codepoint <= last[1] + 1) last[1] = codepoint;
    else ranges.push([codepoint, codepoint]);
  }
  return ranges;
}

/** The code points in some ranges. */
export function members(ranges: Range[]): number[] {
  const codepoints = [];
  for (const [first, last] of ranges) for (let it = first; it <= last; it++) codepoints.push(it);
  return codepoints;
}

export function includes(ranges: Range[], codepoint: number): boolean {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const [first, last] = ranges[middle] as Range;
    if (codepoint < first) high = middle;
    else if (codepoint > last) low = middle + 1;
    else return true;
  }
  return false;
}

/** What is left of some ranges when others, which may overlap and be in any order, are cut out. */
export function without(ranges: Range[], holes: Range[]): Range[] {
  const left: Range[] = [];
  const ahead = holes.toSorted((a, b) => b[0] - a[0]);
  let next = 0;
  for (const [first, last] of ranges) {
    next = Math.max(next, first);
    for (let hole; (hole = ahead.at(-1)) && hole[0] <= last; ahead.pop()) {
      if (hole[0] > next) left.push([next, hole[0] - 1]);
      next = Math.max(next, hole[1] + 1);
    }
    if (next <= last) left.push([next, last]);
  }
  return left;
}

/** What some ranges share with others, which may overlap and be in any order. */
export function within(ranges: Range[], others: Range[]): Range[] {
  return without(ranges, without(ALL, others));
}
