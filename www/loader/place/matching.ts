// Which faces of a family a style selects: https://drafts.csswg.org/css-fonts-4/#font-style-matching

import {
  NORMAL_STRETCH,
  NORMAL_WEIGHT,
  parseSlant,
  parseStretch,
  parseWeight,
  type Range,
} from "../rules/traits.ts";
import { clamp } from "../subset.ts";

/** The properties of text, or the descriptors of a face, that matching goes by. */
export interface Traits {
  weight?: string;
  stretch?: string;
  style?: string;
}

const MEDIUM_WEIGHT = 500;
/** Further than any two values are apart. */
const FAR = 10_000;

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
