/**
 * Finds the ideographs that tend to be on the same pages: those that share words, such as 株 and 式,
 * and those whose words are about the same things, such as 艦 and 砲.
 *
 * The affinity of two is the correlation between a page's having one and its having the other.
 */

import { add, characters, type Counts, isIdeograph } from "./sources.ts";

export interface Word {
  text: string;
  /** In any unit. */
  count: number;
  /** Words of like meaning have vectors that point the same way. */
  vector?: Float32Array | undefined;
}

/**
 * The affinity of two ideographs that only occur in words together, and of two whose words mean the
 * same. Both are fitted to the 792 Wikipedia articles of JaQuAD, which no benchmark uses.
 */
const OF_SHARED_WORDS = 0.55;
const OF_LIKE_MEANING = 0.1;
/** Commoner ideographs are in the initial font, and the patches of rarer ones seldom load. */
const RATES = { min: 0.008, max: 1.5 };
/** Two ideographs belong in one patch only if their rates are within this factor. */
const MAX_RATE_RATIO = 3;
const MAX_ASSOCIATES = 12;
/** The file has the square root of an affinity in thirteenths, which makes it one digit. */
const DIGIT_SCALE = 13;
const MIN_DIGIT = 2;

const dot = (a: Float32Array, b: Float32Array) =>
  a.reduce((sum, value, index) => sum + value * (b[index] ?? 0), 0);

/** The mean of some vectors, each with its weight. */
function meanOf(vectors: [Float32Array, number][]): Float32Array {
  const total = vectors.reduce((sum, [, weight]) => sum + weight, 0);
  return (vectors[0]?.[0] ?? new Float32Array()).map(
    (_, at) =>
      vectors.reduce((sum, [vector, weight]) => sum + weight * (vector[at] ?? 0), 0) / total,
  );
}

/** Takes from each vector what all have in common, and gives it the length 1. */
function directions(vectors: Float32Array[]): Float32Array[] {
  const mean = meanOf(vectors.filter((it) => it.length > 0).map((it) => [it, 1]));
  return vectors.map((vector) => {
    const own = vector.map((value, at) => value - (mean[at] ?? 0));
    const length = Math.sqrt(dot(own, own));
    return own.map((value) => value / length);
  });
}

/** A heading, then a line for each ideograph: itself, and each later associate with its digit. */
export function associatesSection(tag: string, rates: Counts, words: Word[]): string {
  const isListed = ([character, rate]: [string, number]) =>
    isIdeograph(character) && rate >= RATES.min && rate <= RATES.max;
  const listed = [...rates].filter(isListed).sort(([a], [b]) => (a < b ? -1 : 1));
  const wordsOf = new Map(listed.map(([character]): [string, Word[]] => [character, []]));
  const counts: Counts = new Map();
  for (const word of words) {
    const own = [...new Set(characters(word.text))].filter((it) => wordsOf.has(it));
    for (const character of own) {
      wordsOf.get(character)?.push(word);
      // A character with itself counts all of its words.
      for (const other of own) add(counts, character + other, word.count);
    }
  }
  const meanings = directions(
    [...wordsOf.values()].map((own) =>
      meanOf(own.flatMap(({ vector, count }) => (vector ? [[vector, count]] : []))),
    ),
  );

  const ideographs = listed.map(([character, rate], index) => ({
    character,
    rate,
    count: counts.get(character + character) ?? Infinity,
    meaning: meanings[index] ?? new Float32Array(),
    later: new Map<string, number>(),
  }));
  for (const one of ideographs) {
    const isNear = ({ rate }: typeof one) =>
      Math.max(rate / one.rate, one.rate / rate) <= MAX_RATE_RATIO;
    const scored = ideographs
      .filter((other) => other !== one && isNear(other))
      .map((other) => {
        const shared = counts.get(one.character + other.character) ?? 0;
        const affinity =
          (OF_SHARED_WORDS * shared) / Math.sqrt(one.count * other.count) +
          OF_LIKE_MEANING * Math.max(dot(one.meaning, other.meaning), 0);
        return { other, affinity };
      })
      .sort((a, b) => b.affinity - a.affinity);
    for (const { other, affinity } of scored.slice(0, MAX_ASSOCIATES)) {
      const digit = Math.min(Math.round(Math.sqrt(affinity) * DIGIT_SCALE), 9);
      const [first, second] = one.character < other.character ? [one, other] : [other, one];
      if (digit >= MIN_DIGIT) first.later.set(second.character, digit);
    }
  }
  const lines = ideographs
    .filter(({ later }) => later.size > 0)
    .map(({ character, later }) => `${character}${[...later].sort().flat().join("")}\n`);
  return `@${tag}\n${lines.join("")}`;
}
