// The unicode-range descriptor: https://drafts.csswg.org/css-fonts-4/#unicode-range-desc

/** Ranges of code points, flat: the first and last of one, the first and last of the next... */
export type Ranges = ArrayLike<number>;

const HEX = 16;

export function parseRanges(descriptor = "U+0-10FFFF"): Ranges {
  return [...descriptor.matchAll(/u\+([\da-f?]+)(?:-([\da-f]+))?/gi)].flatMap(
    ([, first = "", last = first]) => [
      parseInt(first.replaceAll("?", "0"), HEX),
      parseInt(last.replaceAll("?", "f"), HEX),
    ],
  );
}

/** A byte for each code point up to the last in `ranges`: 1 inside them, and 0 outside. */
export function toFlags(ranges: Ranges): Uint8Array {
  let length = 0;
  for (let index = 1; index < ranges.length; index += 2) {
    length = Math.max(length, (ranges[index] ?? 0) + 1);
  }
  const flags = new Uint8Array(length);
  for (let index = 0; index < ranges.length; index += 2) {
    flags.fill(1, ranges[index], (ranges[index + 1] ?? 0) + 1);
  }
  return flags;
}

/** The descriptor for the code points below `end` that pass a test. */
export function formatRanges(end: number, includes: (codepoint: number) => unknown): string {
  const ranges = [];
  for (let codepoint = 0; codepoint < end; codepoint++) {
    if (!includes(codepoint)) continue;
    const first = codepoint;
    while (codepoint + 1 < end && includes(codepoint + 1)) codepoint++;
    ranges.push(`U+${first.toString(HEX)}-${codepoint.toString(HEX)}`);
  }
  // The descriptor cannot be empty.
  return ranges.join() || "U+0";
}
