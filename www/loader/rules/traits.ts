// Reads a weight, a width or a slant, of text or of a face, as a range of numbers.

export type Range = readonly [number, number];

export const NORMAL_WEIGHT = 400;
export const NORMAL_STRETCH = 100;
/** The angle that `italic` and a bare `oblique` are taken for. */
const DEFAULT_SLANT = 14;

const WEIGHTS: Record<string, number> = { bold: 700 };
const STRETCHES: Record<string, number> = {
  "ultra-condensed": 50,
  "extra-condensed": 62.5,
  condensed: 75,
  "semi-condensed": 87.5,
  "semi-expanded": 112.5,
  expanded: 125,
  "extra-expanded": 150,
  "ultra-expanded": 200,
};

function parseRange(value: string, keywords: Record<string, number>, normal: number): Range {
  const values = value.split(" ").map((word) => keywords[word] ?? parseFloat(word));
  const numbers = values.map((number) => (isNaN(number) ? normal : number));
  return [Math.min(...numbers), Math.max(...numbers)];
}

export function parseWeight(value = "normal"): Range {
  return parseRange(value, WEIGHTS, NORMAL_WEIGHT);
}

export function parseStretch(value = "normal"): Range {
  return parseRange(value, STRETCHES, NORMAL_STRETCH);
}

export function parseSlant(value = "normal"): Range {
  const slants = { italic: DEFAULT_SLANT, oblique: DEFAULT_SLANT };
  return parseRange(value.replace("oblique ", ""), slants, 0);
}
