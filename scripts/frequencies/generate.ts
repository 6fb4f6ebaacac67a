/**
 * Writes `frequencies.txt`, `associates.txt` and `emoji.txt` in `src/segment`.
 * Run it with `npm run frequencies`.
 *
 * A character's rate is the number of times that a typical page picks it independently. Words
 * repeat on a page, so that is far fewer than its occurrences.
 */

import { writeFileSync } from "node:fs";

import { associatesSection } from "./associates.ts";
import { japaneseWords } from "./chive.ts";
import { emojiTable } from "./emoji.ts";
import { newsLetters } from "./lingua.ts";
import { add, characters, type Counts, isIdeograph, repertoire, Sources } from "./sources.ts";

/** Independent picks on a page. A typical one has 300 to 400 distinct characters in all four. */
const IDEOGRAPHIC_PAGE = { ja: 780, "zh-Hans": 600, "zh-Hant": 600, ko: 800 };
/** What a rate is raised by before it is averaged, so that a zero does not win. */
const LEAST_RATE = 2e-4;
const ALPHABETIC_PAGE = 3000;
/** A letter's capital is at least this frequent, which a legal text does not show. */
const CAPITAL_SHARE = 0.02;

/** Language tag, UDHR translation, and a rough share of the web's pages in percent. */
const ALPHABETS = `
  en eng 49, es spa 6, de deu_1996 6, fr fra 4.5, pt por_BR 4, ru rus 4, it ita 3, nl nld 2,
  pl pol 2, tr tur 2, fa pes_1 1, vi vie 1, id ind 1, cs ces 1, uk ukr 0.7, hu hun 0.6,
  ar arb 0.6, sv swe 0.5, ro ron_2006 0.5, el ell_monotonic 0.5, da dan 0.4, fi fin 0.4,
  he heb 0.4, sk slk 0.4, th tha 0.3, bg bul 0.3, hr hrv 0.2, sr srp_cyrl 0.2, lt lit 0.2,
  lv lav 0.1, et est 0.1, ca cat 0.1, hi hin 0.1, bn ben 0.1, ta tam 0.05, te tel 0.05,
  ur urd 0.05, ka kat 0.05, hy hye 0.05, kk kaz 0.05, az azj_latn 0.05, is isl 0.05,
  km khm 0.02, my mya 0.02, am amh 0.02, si sin 0.02, gu guj 0.02, kn kan 0.02, ml mal 0.02,
  pa pan 0.02, lo lao 0.02`;

interface Ideographic {
  tag: keyof typeof IDEOGRAPHIC_PAGE;
  share: number;
  region: string;
  /** The leading slices are tiers of frequency; the others follow code point order. */
  tiers: number;
  /** The national charset: its characters are rare outside the tiers, and others rarer still. */
  charset: [name: string, firstLead: number, lastLead: number];
  /** How much faster than in Chinese frequency falls with rank. */
  steepness: number;
  /** The top tiers hold whole blocks, to keep them in one file. These members are foreign. */
  strays: RegExp;
}

/** Where old kana rank in Japanese, although the top tiers have them with the others. */
const OLD_KANA_RANK = 2000;
const ACCENTED = /[\u00C0-\u00D6\u00D8-\u036F\u1E00-\u1EFF¡¿«»‹›‼⁈⁉ℓ‧]/u.source;
const OLD_KANA = /[ゎゐゑゝゞヮヰヱヽヾ]|[\u3099\u309A]/u;
const PHONETIC = /[\u3041-\u30FA\u30FC-\u312F]/u.source;

const IDEOGRAPHIC: Ideographic[] = [
  {
    tag: "ja",
    share: 5,
    region: "jp",
    tiers: 60,
    charset: ["euc-jp", 0xa1, 0xf4],
    steepness: 1,
    strays: new RegExp(ACCENTED, "u"),
  },
  {
    tag: "zh-Hans",
    share: 1.2,
    region: "sc",
    tiers: 20,
    charset: ["gbk", 0xa1, 0xf7],
    steepness: 1,
    strays: new RegExp(`${ACCENTED}|${PHONETIC}`, "u"),
  },
  {
    tag: "zh-Hant",
    share: 0.3,
    region: "tc",
    tiers: 20,
    charset: ["big5", 0xa1, 0xc5],
    steepness: 1,
    strays: new RegExp(`${ACCENTED}|${PHONETIC}`, "u"),
  },
  {
    tag: "ko",
    share: 0.8,
    region: "kr",
    tiers: 20,
    charset: ["euc-kr", 0xa1, 0xc8],
    steepness: 2,
    strays: new RegExp(`${ACCENTED}|${PHONETIC}`, "u"),
  },
];

const isAscii = (character: string): boolean => character <= "~";
const isKana = (character: string): boolean => /[ぁ-ゖァ-ヺー]/u.test(character);
const isSyllable = (character: string): boolean => /[가-힣]/u.test(character);

function byCount(counts: Counts): [string, number][] {
  return [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
}

function alphabeticRates(text: string): Counts {
  const all = characters(text);
  const rates: Counts = new Map();
  for (const character of all) add(rates, character, ALPHABETIC_PAGE / all.length);
  for (const [letter, rate] of [...rates]) {
    const capital = letter.toUpperCase();
    if (capital !== letter && capital.length === 1) {
      rates.set(capital, Math.max(rates.get(capital) ?? 0, rate * CAPITAL_SHARE));
    }
  }
  return rates;
}

/** The tiers give only an order. Rates follow the curve of Chinese frequency over rank. */
async function ideographicRates(language: Ideographic, sources: Sources, chinese: Counts) {
  const ranked = byCount(chinese);
  const total = ranked.reduce((sum, [, count]) => sum + count, 0);
  const rateAt = (rank: number): number => {
    const [, count = 1] = ranked[Math.floor(rank * language.steepness)] ?? [];
    return (IDEOGRAPHIC_PAGE[language.tag] * language.steepness * count) / total;
  };

  const ranks: Counts = new Map();
  const tiers = sources.slices(language.region).slice(0, language.tiers);
  for (const tier of [...tiers, repertoire(...language.charset)]) {
    const fresh = tier.filter((character) => !isAscii(character) && !ranks.has(character));
    const middle = ranks.size + fresh.length / 2;
    for (const character of fresh) {
      ranks.set(character, Math.max(middle, OLD_KANA.test(character) ? OLD_KANA_RANK : 0));
    }
  }
  if (language.tag === "zh-Hans") {
    // The tiers lean towards menus and footers, and the dictionary towards running text.
    ranked.forEach(([character], rank) => {
      const tier = ranks.get(character);
      if (tier !== undefined && /\p{Script=Han}/u.test(character)) {
        ranks.set(character, Math.sqrt(tier * (rank + 1)));
      }
    });
  }
  const own = [...ranks].filter(([character]) => !language.strays.test(character));
  const rates = new Map(own.map(([character, rank]) => [character, rateAt(rank)]));
  // The weights are fitted to texts that no benchmark uses, which docs/encoding.md names.
  switch (language.tag) {
    case "ja": {
      // A tokenizer's order is of Chinese and Japanese together, so a third of it is of no use here.
      const tokens = sources.singleCharacterTokens().filter(isIdeograph);
      const byTokens = new Map(tokens.map((token, rank) => [token, rateAt((rank * 2) / 3)]));
      const news = await newsLetters("ja");
      const byWords = blend(blend(rates, sources.japanese(), 0.3), byTokens, 0.25);
      // One tier has all the kana, from の to ぢ, so their order is mostly that of the news.
      return blend(blend(byWords, news, 0.5), news, 0.9, isKana);
    }
    case "ko":
      return blend(rates, await newsLetters("ko"), 0.5, isSyllable);
    case "zh-Hans":
      return blend(rates, sources.chineseByDocuments(), 2 / 3);
    case "zh-Hant":
      return blend(rates, await newsLetters("zh"), 0.75);
  }
}

/**
 * Moves the rates of one kind of character towards a second source, by a weighted geometric mean.
 * Each source has its own bias, so the mean foretells a page better than either. The page keeps its
 * length.
 */
function blend(rates: Counts, counts: Counts, weight: number, isOfKind = isIdeograph): Counts {
  const members = [...rates.keys()].filter(isOfKind);
  const own = members.map((character) => rates.get(character) ?? 0);
  const other = members.map((character) => counts.get(character) ?? 0);
  const mean = withLengthOf(own, other).map(
    (rate, index) => (rate + LEAST_RATE) ** weight * (own[index] ?? 0) ** (1 - weight),
  );
  const blended = withLengthOf(own, mean);
  return new Map([...rates, ...members.map((c, index) => [c, blended[index] ?? 0] as const)]);
}

/** Scales some rates until they give a page as many distinct characters as the `model` rates do. */
function withLengthOf(model: number[], rates: number[]): number[] {
  // The chance of each is `presence` of src/segment/frequency.rs.
  const distinct = (all: number[], scale: number): number =>
    all.reduce((sum, rate) => sum + 1 - (1 + (scale * rate) / 2) ** -2, 0);
  let [low, high] = [1e-12, 1e12];
  while (high / low > 1.001) {
    const middle = Math.sqrt(low * high);
    if (distinct(rates, middle) > distinct(model, 1)) high = middle;
    else low = middle;
  }
  return rates.map((rate) => rate * low);
}

/** A heading, then a line for each rate, rounded to quarter octaves. */
function section(tag: string, share: number, rates: Counts): string {
  const lines = new Map<string, string[]>();
  for (const [character, rate] of byCount(rates)) {
    if (/[\p{C}\p{Z}]/u.test(character) && !/[\u200C\u200D]/u.test(character)) continue;
    const rounded = (2 ** (Math.round(Math.log2(rate) * 4) / 4)).toPrecision(2);
    lines.set(rounded, [...(lines.get(rounded) ?? []), character]);
  }
  const body = [...lines].map(
    ([rate, line]) => `${String(Number(rate))} ${line.sort().join("")}\n`,
  );
  return `@${tag} ${String(share)}\n${body.join("")}`;
}

function write(name: string, text: string): void {
  writeFileSync(new URL(`../../src/segment/${name}`, import.meta.url), text);
}

const sources = new Sources();
const chinese = sources.chinese();
const wordsOf = { ja: await japaneseWords(), "zh-Hans": sources.chineseWords() };
const heading =
  "# Written by scripts/frequencies/generate.ts. Sources and licences: docs/encoding.md.\n";
const [frequencies, associates] = [[heading], [heading]];
for (const language of IDEOGRAPHIC) {
  const { tag, share } = language;
  const rates = await ideographicRates(language, sources, chinese);
  frequencies.push(section(tag, share, rates));
  if (tag === "ja" || tag === "zh-Hans")
    associates.push(associatesSection(tag, rates, wordsOf[tag]));
}
for (const row of ALPHABETS.split(",")) {
  const [tag = "", code = "", share = ""] = row.trim().split(" ");
  frequencies.push(section(tag, Number(share), alphabeticRates(sources.declaration(code))));
}
write("frequencies.txt", frequencies.join(""));
write("associates.txt", associates.join(""));
write("emoji.txt", emojiTable(sources));
