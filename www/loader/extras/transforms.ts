// The rarer things that text-transform makes of a text: https://drafts.csswg.org/css-text-3/#text-transform

import { sequence } from "../text/sequence.ts";

const SMALL_KANA =
  "ぁぃぅぇぉゕゖっゃゅょゎァィゥェォヵㇰヶㇱㇲッㇳㇴㇵㇶㇷㇸㇹㇺャュョㇻㇼㇽㇾㇿヮｧｨｩｪｫｯｬｭｮ";
const FULL_SIZE_KANA =
  "あいうえおかけつやゆよわアイウエオカクケシスツトヌハヒフヘホムヤユヨラリルレロワｱｲｳｴｵﾂﾔﾕﾖ";
const FULL_WIDTH_OFFSET = 0xfee0;
const MATH_ITALIC = { A: 0x1d434, a: 0x1d44e, Α: 0x1d6e2, α: 0x1d6fc };

function toMathItalic(letter: string): string {
  const code = letter.charCodeAt(0);
  const block = Object.entries(MATH_ITALIC).findLast(([first]) => first <= letter);
  const italic = block ? String.fromCodePoint(block[1] + code - block[0].charCodeAt(0)) : "";
  return letter === "h" ? "ℎ" : italic;
}

/** What a transform may draw for a text, which has been through any change of case. */
export function transformed(text: string, transform: string): string {
  let all = text;
  // Greek capitals lose their accents and may gain a dialytika, which Firefox does only in CSS.
  if (/[Ά-Ώ]/.test(text)) all += `${text.normalize("NFD").replace(/\p{M}/gu, "")}ΪΫ`;
  // These digraphs have a title case of their own, and Greek keeps its accents and subscripts.
  if (/[Ǆ-ǌǱ-ǳ]/.test(text)) all += "ǅǈǋǲ";
  if (/[ᾀ-ᾯᾳῃῳ]/.test(text)) all += `${sequence("ᾈ", 40)}ᾼῌῼ`;
  if (transform.includes("full-width")) {
    all += all
      .replace(/[!-~]/g, (ascii) => String.fromCharCode(ascii.charCodeAt(0) + FULL_WIDTH_OFFSET))
      .replace(/[｡-ￜ]/g, (halfWidth) => halfWidth.normalize("NFKC"))
      .replaceAll(" ", "\u3000");
  }
  if (transform.includes("full-size-kana")) {
    all += Array.from(all, (kana) => FULL_SIZE_KANA[SMALL_KANA.indexOf(kana)]).join("");
  }
  return transform === "math-auto" ? all + text.replace(/[A-Za-zΑ-ω]/g, toMathItalic) : all;
}
