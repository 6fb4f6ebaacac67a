/** Reads the letter frequencies of Lingua, a language detector that was trained on news sites. */

import { brotliDecompressSync } from "node:zlib";
import type { Counts } from "./sources.ts";
import { openWheel } from "./wheel.ts";

/** The share of each letter in a language's news. Its `zh` is mostly Traditional Chinese. */
export async function newsLetters(language: "ja" | "ko" | "zh"): Promise<Counts> {
  const read = await openWheel("lingua-language-detector", "1.4.0");
  const json = brotliDecompressSync(read(`lingua/language-models/${language}/unigrams.json.br`));
  const { ngrams } = JSON.parse(json.toString()) as { ngrams: Record<string, string> };
  return new Map(
    Object.entries(ngrams).flatMap(([fraction, letters]) => {
      const [count = 0, total = 1] = fraction.split("/").map(Number);
      return letters.split(" ").map((letter) => [letter, count / total] as const);
    }),
  );
}
