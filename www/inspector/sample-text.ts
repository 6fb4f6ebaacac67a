// A first text to show a font with.

import type { FontSummary } from "../encoder/index.ts";
import type { Content } from "./project.ts";

/**
 * A phrase, and words whose letters are too rare for an initial font, so that a visit loads patches.
 * Fonts of other scripts usually have Latin too, so it comes last.
 */
const TEXTS: [phrase: string, ...rareWords: string[]][] = [
  ["必要な文字だけを読み込む", "紫陽花", "珈琲", "薔薇"],
  ["只加载需要的文字", "蝴蝶", "葡萄", "麒麟"],
  ["只載入需要的文字", "蝴蝶", "葡萄", "麒麟"],
  ["필요한 글자만 불러오기", "꽃잎", "찻잔", "숲길"],
  ["الحروف التي تحتاجها فقط", "ڤيينا", "ٱلرَّحْمَٰن", "ښکلی"],
  ["רק האותיות הדרושות", "שָׁלוֹם", "Łódź"],
  ["केवल ज़रूरी अक्षर", "ॐ", "Łódź"],
  ["เฉพาะตัวอักษรที่ต้องการ", "ฃวด", "Łódź"],
  ["😂❤👍🎉", "🦩", "🌮"],
  ["Just the glyphs that an office needs", "Ζεύς", "Москва", "Łódź"],
];

/** Most icon fonts have these names. They have an underscore too, but no comma. */
const ICON_NAMES = "home search settings shopping_cart";

const FALLBACK_LENGTH = 12;

/** CSS's `normal`, which a page gets whatever the font's own default is. */
const REGULAR_WEIGHT = 400;

/** What the user has chosen, as far as it applies to a font, and a sample for the rest. */
export function contentFor(font: FontSummary, chosen: Partial<Content>): Content {
  const axes = font.axes.flatMap(({ tag, min, max, default: initial }) => {
    const isRegular = tag === "wght" && min <= REGULAR_WEIGHT && REGULAR_WEIGHT <= max;
    const wanted = chosen.axes?.[tag] ?? (isRegular ? REGULAR_WEIGHT : initial);
    const value = Math.min(Math.max(wanted, min), max);
    return value === initial ? [] : [[tag, value] as const];
  });
  return {
    text: chosen.text ?? sampleText(font),
    features: chosen.features?.filter((tag) => font.optionalFeatures.includes(tag)) ?? [],
    axes: Object.fromEntries(axes),
  };
}

/** The first phrase that the font can set and those of its rare words, or else some of its own. */
export function sampleText({ codepoints }: FontSummary): string {
  const has = (character: string) => {
    const codepoint = character.codePointAt(0) ?? 0;
    return codepoints.some(([first, last]) => first <= codepoint && codepoint <= last);
  };
  const canSet = (text: string) => Array.from(text).every(has);
  if (has("_") && !has(",") && canSet(ICON_NAMES.replaceAll(" ", ""))) return ICON_NAMES;
  const parts = TEXTS.find(([phrase]) => canSet(phrase))?.filter(canSet);
  return parts?.join(" ") ?? visibleCharacters(codepoints, FALLBACK_LENGTH).join("");
}

/** The first letters, digits and symbols in some ranges of code points. */
export function visibleCharacters(ranges: FontSummary["codepoints"], count: number): string[] {
  const found: string[] = [];
  for (const [first, last] of ranges) {
    for (let codepoint = first; codepoint <= last && found.length < count; codepoint++) {
      const character = String.fromCodePoint(codepoint);
      if (/[\p{L}\p{N}\p{So}\p{Co}]/u.test(character)) found.push(character);
    }
  }
  return found;
}
