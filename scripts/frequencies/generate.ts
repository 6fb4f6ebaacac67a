/**
 * Writes `src/segment/frequencies.txt`. Run it with `npm run frequencies`.
 *
 * A character's rate is the number of times that a typical page picks it independently. Words
 * repeat on a page, so that is far fewer than its occurrences.
 */

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { add, characters, type Counts, repertoire, Sources } from "./sources.ts";

/** Independent picks on a page: enough for about 450 distinct Chinese characters. */
const IDEOGRAPHIC_PAGE = 800;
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
  tag: string;
  share: number;
  region: string;
  /** The leading slices are tiers of frequency; the others follow code point order. */
  tiers: number;
  /** The national charset: its characters are rare outside the tiers, and others rarer still. */
  charset: [name: string, firstLead: number, lastLead: number];
  /** How much faster than in Chinese frequency falls with rank. */
  steepness: number;
  /** The top tiers hold whole blocks, to keep them in one file. These members are not common. */
  strays: RegExp;
}

/** Where such characters rank instead. */
const STRAY_RANK = 2000;
const ACCENTED = /[\u00C0-\u00D6\u00D8-\u036F\u1E00-\u1EFF¡¿«»‹›‼⁈⁉ℓ‧]/u.source;
const OLD_KANA = /[ゎゐゑゝゞヮヰヱヽヾ]|[\u3099\u309A]/u.source;
const PHONETIC = /[\u3041-\u312F]/u.source;

const IDEOGRAPHIC: Ideographic[] = [
  {
    tag: "ja",
    share: 5,
    region: "jp",
    tiers: 60,
    charset: ["euc-jp", 0xa1, 0xf4],
    steepness: 1,
    strays: new RegExp(`${ACCENTED}|${OLD_KANA}`, "u"),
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
function ideographicRates(language: Ideographic, sources: Sources, chinese: Counts): Counts {
  const ranked = byCount(chinese);
  const total = ranked.reduce((sum, [, count]) => sum + count, 0);
  const rateAt = (rank: number): number => {
    const [, count = 1] = ranked[Math.floor(rank * language.steepness)] ?? [];
    return (IDEOGRAPHIC_PAGE * language.steepness * count) / total;
  };

  const ranks: Counts = new Map();
  const tiers = sources.slices(language.region).slice(0, language.tiers);
  for (const tier of [...tiers, repertoire(...language.charset)]) {
    const fresh = tier.filter((character) => !isAscii(character) && !ranks.has(character));
    const middle = ranks.size + fresh.length / 2;
    for (const character of fresh) {
      const isOwn = !language.strays.test(character);
      ranks.set(character, isOwn ? middle : Math.max(middle, STRAY_RANK));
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
  return new Map([...ranks].map(([character, rank]) => [character, rateAt(rank)]));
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

const folder = mkdtempSync(join(tmpdir(), "iftkit-frequencies-"));
try {
  const sources = new Sources(folder);
  const chinese = sources.chinese();
  const sections = [
    "# Written by scripts/frequencies/generate.ts. Sources and licences: docs/encoding.md.\n",
    ...IDEOGRAPHIC.map((language) =>
      section(language.tag, language.share, ideographicRates(language, sources, chinese)),
    ),
    ...ALPHABETS.split(",").map((row) => {
      const [tag = "", code = "", share = ""] = row.trim().split(" ");
      return section(tag, Number(share), alphabeticRates(sources.declaration(code)));
    }),
  ];
  writeFileSync(new URL("../../src/segment/frequencies.txt", import.meta.url), sections.join(""));
} finally {
  rmSync(folder, { recursive: true });
}
