// A first text to show a font with.

import type { FontSummary } from "../encoder/index.ts";
import type { Content } from "./project.ts";

/** Fonts of other scripts usually have Latin too, so it comes last. */
const TEXTS = [
  "必要な文字だけを読み込む",
  "只加载需要的文字",
  "只載入需要的文字",
  "필요한 글자만 불러오기",
  "الحروف التي تحتاجها فقط",
  "רק האותיות הדרושות",
  "केवल ज़रूरी अक्षर",
  "เฉพาะตัวอักษรที่ต้องการ",
  "The first five glyphs: Ζεύς, Москва",
  "Just the glyphs that an office needs",
];

const FALLBACK_LENGTH = 12;

/** CSS's `normal`, which a page gets whatever the font's own default is. */
const REGULAR_WEIGHT = 400;

export function sampleContent(font: FontSummary): Content {
  const needsWeight = font.axes.some(
    ({ tag, min, max, default: initial }) =>
      tag === "wght" &&
      initial !== REGULAR_WEIGHT &&
      min <= REGULAR_WEIGHT &&
      REGULAR_WEIGHT <= max,
  );
  return {
    text: sampleText(font),
    features: [],
    axes: needsWeight ? { wght: REGULAR_WEIGHT } : {},
  };
}

/** The first text whose every character the font has, or else some of the font's own. */
export function sampleText({ codepoints }: FontSummary): string {
  const has = (character: string) => {
    const codepoint = character.codePointAt(0) ?? 0;
    return codepoints.some(([first, last]) => first <= codepoint && codepoint <= last);
  };
  const text = TEXTS.find((candidate) => Array.from(candidate).every(has));
  return text ?? visibleCharacters(codepoints, FALLBACK_LENGTH).join("");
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
