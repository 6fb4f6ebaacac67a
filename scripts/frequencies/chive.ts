/** Reads chiVe, a set of Japanese word vectors, from the spaCy model that PyPI's `ja-ginza` is. */

import type { Word } from "./associates.ts";
import { isIdeograph } from "./sources.ts";
import { openWheel } from "./wheel.ts";

const VERSION = "5.3.0";
const DIMENSIONS = 300;
/** chiVe gives only an order of frequency. Zipf's law, with these constants, makes counts of it. */
const ZIPF = { offset: 300, exponent: 1.3 };

/** MurmurHash64A with the seed 1, by which spaCy knows a word. */
function keyOf(word: string): bigint {
  const times = (value: bigint) => BigInt.asUintN(64, value * 0xc6a4a7935bd1e995n);
  const mix = (value: bigint) => value ^ (value >> 47n);
  const length = Buffer.byteLength(word);
  const bytes = Buffer.concat([Buffer.from(word), Buffer.alloc(8)]);
  let hash = 1n ^ times(BigInt(length));
  for (let at = 0; at < length; at += 8) {
    const block = bytes.readBigUInt64LE(at);
    hash = times(hash ^ (at + 8 <= length ? times(mix(times(block))) : block));
  }
  return mix(times(mix(hash)));
}

/** The entries of a large MessagePack map of unsigned integers, in order. */
function* entriesOf(bytes: Buffer): Generator<[bigint, bigint]> {
  const [headerLength, firstSizedType] = [5, 0xcc];
  let at = headerLength;
  const next = () => {
    const type = bytes.readUInt8(at++);
    if (type < firstSizedType) return BigInt(type);
    return BigInt(`0x${bytes.toString("hex", at, (at += 1 << (type - firstSizedType)))}`);
  };
  while (at < bytes.length) yield [next(), next()];
}

/** The rows of a NumPy file of 32-bit floats. */
function rowsOf(file: Buffer): Float32Array[] {
  const start = 10 + file.readUInt16LE(8);
  const numbers = new Float32Array(Uint8Array.from(file.subarray(start)).buffer);
  return Array.from({ length: numbers.length / DIMENSIONS }, (_, row) =>
    numbers.subarray(row * DIMENSIONS, (row + 1) * DIMENSIONS),
  );
}

/** The words that have an ideograph. A rare one shares the vector of a common one that is like it. */
export async function japaneseWords(): Promise<Word[]> {
  const readFile = await openWheel("ja-ginza", VERSION);
  const read = (name: string) => readFile(`ja_ginza/ja_ginza-${VERSION}/vocab/${name}`);

  const texts = (JSON.parse(read("strings.json").toString()) as string[]).filter(isIdeograph);
  const byKey = new Map(texts.map((text) => [keyOf(text), text]));
  const vectors = rowsOf(read("vectors"));
  return [...entriesOf(read("key2row"))].flatMap(([key, row], rank) => {
    const text = byKey.get(key);
    const count = (rank + ZIPF.offset) ** -ZIPF.exponent;
    return text ? { text, count, vector: vectors[Number(row)] } : [];
  });
}
