// The characters that a counter style can write: https://drafts.csswg.org/css-counter-styles-3/

import { strings } from "../rules/css.ts";
import { sequence } from "../text/sequence.ts";

const DIGITS = 10;
/** The zero of each style that counts in its own decimal digits. */
const ZEROS: Record<string, string> = {
  "arabic-indic": "٠",
  bengali: "০",
  cambodian: "០",
  devanagari: "०",
  gujarati: "૦",
  gurmukhi: "੦",
  kannada: "೦",
  khmer: "០",
  lao: "໐",
  malayalam: "൦",
  mongolian: "᠐",
  myanmar: "၀",
  oriya: "୦",
  persian: "۰",
  tamil: "௦",
  telugu: "౦",
  thai: "๐",
  tibetan: "༠",
  urdu: "۰",
};

/** The other predefined styles; the first pattern that matches a name counts. */
const SYMBOLS: [RegExp, string][] = [
  [/^(disc|circle|square|disclosure.*)$/, "•◦■▪▾▸◂▴"],
  [/^lower-roman/, "ivxlcdm."],
  [/^upper-roman/, "IVXLCDM."],
  [/^lower-(alpha|latin)/, `${sequence("a", 26)}.`],
  [/^upper-(alpha|latin)/, `${sequence("A", 26)}.`],
  [/^lower-greek/, `${sequence("α", 25)}.`],
  [/^lower-armenian/, `${sequence("ա", 36)}.`],
  [/armenian$/, `${sequence("Ա", 36)}.`],
  [/^georgian/, `${sequence("ა", 38)}.`],
  [/^hebrew/, `${sequence("א", 27)}׳.`],
  [/^hiragana/, `${sequence("あ", 82)}、`],
  [/^katakana/, `${sequence("ア", 82)}、`],
  [/^cjk-earthly/, "子丑寅卯辰巳午未申酉戌亥、"],
  [/^cjk-heavenly/, "甲乙丙丁戊己庚辛壬癸、"],
  [/^korean-hangul/, "영일이삼사오육칠팔구십백천만,"],
  [/^korean-hanja-formal/, "零壹貳參四五六七八九拾百仟萬,"],
  [/^japanese-formal/, "零壱弐参四伍六七八九拾百阡萬、"],
  [/chinese-formal/, "零壹贰貳叁參肆伍陆陸柒捌玖拾佰仟万萬、"],
  [/^cjk|informal$/, "〇零一二三四五六七八九十百千万萬、,"],
  [/^ethiopic-numeric/, `${sequence("፩", 20)}/`],
];

/** What a counter style can write, with a marker's suffix. `named` has the page's @counter-style rules. */
export function counterText(style: string, named: CSSRule[], seen: string[] = []): string {
  if (seen.includes(style)) return "";
  if (/["']/.test(style)) return `${strings(style)}.`;
  const rule = (named as CSSCounterStyleRule[]).findLast(
    (it) => "system" in it && it.name === style,
  );
  if (rule) {
    // A symbol may be a string or an identifier, so all that is not syntax counts.
    const { symbols, additiveSymbols, prefix, suffix, pad, negative, system, fallback } = rule;
    const own = [symbols, additiveSymbols, prefix, suffix, pad, negative].join("");
    const base = /^extends (.+)/.exec(system)?.[1] ?? (fallback || "decimal");
    return strings(own) + own.replace(/["'\\]/g, "") + counterText(base, named, [...seen, style]);
  }
  const symbols = SYMBOLS.find(([pattern]) => pattern.test(style))?.[1];
  return symbols ?? `${sequence(ZEROS[style] ?? "0", DIGITS)}-.`;
}
