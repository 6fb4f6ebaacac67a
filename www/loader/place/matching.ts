// Which faces of a family a style selects: https://drafts.csswg.org/css-fonts-4/#font-style-matching

import { clamp } from "../subset.ts";

type Range = readonly [number, number];

/** The properties of text, or the descriptors of a face, that matching goes by. */
export interface Traits {
  weight?: string;
  stretch?: string;
  style?: string;
}

const NORMAL_WEIGHT = 400;
const MEDIUM_WEIGHT = 500;
const NORMAL_STRETCH = 100;
/** The angle that `italic` and a bare `oblique` are taken for. */
const DEFAULT_SLANT = 14;
/** Further than any two values are apart. */
const FAR = 10_000;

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

/** How far a range is from a value; all of one side comes before any of the other. */
function distance(wanted: number, range: Range, prefersLower: boolean): number {
  const offset = clamp(wanted, range) - wanted;
  const isPreferred = offset === 0 || offset < 0 === prefersLower;
  return Math.abs(offset) + (isPreferred ? 0 : FAR);
}

function weightDistance(wanted: number, range: Range): number {
  // Between normal and medium, heavier faces come first, but only up to medium.
  const nearest = clamp(wanted, range);
  if (wanted >= NORMAL_WEIGHT && nearest >= wanted && nearest <= MEDIUM_WEIGHT) {
    return nearest - wanted - FAR;
  }
  return distance(wanted, range, wanted <= MEDIUM_WEIGHT);
}

/** The faces that match best. There are several where unicode-range splits a font. */
export function match<T extends Traits>(faces: T[], wanted: Traits): T[] {
  const [stretch] = parseStretch(wanted.stretch);
  const [slant] = parseSlant(wanted.style);
  const [weight] = parseWeight(wanted.weight);
  const criteria = [
    (face: T) => distance(stretch, parseStretch(face.stretch), stretch <= NORMAL_STRETCH),
    (face: T) => distance(slant, parseSlant(face.style), slant < 0),
    (face: T) => weightDistance(weight, parseWeight(face.weight)),
  ];
  return criteria.reduce((remaining, score) => {
    const best = Math.min(...remaining.map(score));
    return remaining.filter((face) => score(face) === best);
  }, faces);
}
