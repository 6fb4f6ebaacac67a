// The unicode-range descriptor: https://drafts.csswg.org/css-fonts-4/#unicode-range-desc

/** The first and the last of a run of code points. */
export type Range = [number, number];

export const ALL: Range[] = [[0, 0x10ffff]];

const HEX = 16;

/** The ranges of a descriptor, in the order of their starts. Without one, a face has everything. */
export function parseRanges(descriptor?: string): Range[] {
  if (!descriptor) return ALL;
  return Array.from(
    descriptor.matchAll(/u\+([\da-f?]+)(?:-([\da-f]+))?/gi),
    ([, first = "", last = first]): Range => [
      parseInt(first.replaceAll("?", "0"), HEX),
      parseInt(last.replaceAll("?", "f"), HEX),
    ],
  ).sort((a, b) => a[0] - b[0]);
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

export function includes(ranges: Range[], codepoint: number): boolean {
  return ranges.some((range) => range[0] <= codepoint && codepoint <= range[1]);
}

/** What is left of some ranges when others, which are in order, are cut out. */
export function without(ranges: Range[], holes: Range[]): Range[] {
  const left: Range[] = [];
  for (const [first, last] of ranges) {
    let next = first;
    for (const hole of holes) {
      if (hole[0] > last) break;
      if (hole[0] > next) left.push([next, hole[0] - 1]);
      next = Math.max(next, hole[1] + 1);
    }
    if (next <= last) left.push([next, last]);
  }
  return left;
}
