// The characters that an element draws, much of which is in no text node.

import { counterText, sequence } from "./counters.ts";
import { STRING, strings } from "./css.ts";
import { readStyle } from "./style.ts";

/** Takes text that is set in a style. */
export interface TextSink {
  /** Whether the style's family list names an incremental font; other text is of no interest. */
  wants(style: CSSStyleDeclaration): boolean;
  add(style: CSSStyleDeclaration, text: string): void;
}

const SOFT_HYPHEN = "\u00ad";
const HYPHENS = "-\u2010";
const ELLIPSES = "….";
const BULLETS = "•●◦■*";
const EMPHASIS_MARKS = "•◦●○◉◎▲△﹅﹆";
/** For `quotes: auto`, whose choice by language we cannot see. */
const QUOTES = `“”‘’„‚«»‹›"'`;
const CJK_QUOTES = "「」『』";
const ASCII = sequence("!", 94);
const SMALL_KANA =
  "ぁぃぅぇぉゕゖっゃゅょゎァィゥェォヵㇰヶㇱㇲッㇳㇴㇵㇶㇷㇸㇹㇺャュョㇻㇼㇽㇾㇿヮｧｨｩｪｫｯｬｭｮ";
const FULL_SIZE_KANA =
  "あいうえおかけつやゆよわアイウエオカクケシスツトヌハヒフヘホムヤユヨラリルレロワｱｲｳｴｵﾂﾔﾕﾖ";
const FULL_WIDTH_OFFSET = 0xfee0;
const MATH_ITALIC = { A: 0x1d434, a: 0x1d44e, Α: 0x1d6e2, α: 0x1d6fc };

/** More characters than fit on a first line. */
const FIRST_LINE_LENGTH = 400;
const FIRST_LETTER = /^[\s\p{P}]*.\p{M}*\p{P}*/u;

function languageOf(element: Element): string | undefined {
  const root = element.getRootNode();
  const language = element.closest("[lang]")?.getAttribute("lang");
  if (!language) return root instanceof ShadowRoot ? languageOf(root.host) : undefined;
  return /^[a-z]{2,3}(?![^-])/i.exec(language)?.[0].toLowerCase();
}

function toUpperCase(text: string, language: string | undefined): string {
  const upper = text.toLocaleUpperCase(language);
  // Greek capitals lose their accents and may gain a dialytika, which Firefox does only in CSS.
  return language === "el" ? `${upper}${upper.normalize("NFD").replace(/\p{M}/gu, "")}ΪΫ` : upper;
}

function toTitleCase(text: string): string {
  // These digraphs have a title case of their own, and Greek keeps its accents and subscripts.
  const digraphs = text.match(/[Ǆ-ǌǱ-ǳ]/) ? "ǅǈǋǲ" : "";
  const subscripts = text.match(/[ᾀ-ᾯᾳῃῳ]/) ? `${sequence("ᾈ", 40)}ᾼῌῼ` : "";
  return digraphs + subscripts + text.toUpperCase();
}

function toMathItalic(letter: string): string {
  const code = letter.charCodeAt(0);
  const block = Object.entries(MATH_ITALIC).findLast(([first]) => first <= letter);
  const italic = block ? String.fromCodePoint(block[1] + code - block[0].charCodeAt(0)) : "";
  return letter === "h" ? "ℎ" : italic;
}

/** The text, and what text-transform and synthetic small capitals make of it. */
function withTransforms(text: string, style: CSSStyleDeclaration, element: Element): string {
  const transform = style.textTransform;
  const hasCaps = style.fontVariantCaps !== "normal";
  if (transform === "none" && !hasCaps) return text;

  const language = languageOf(element);
  let all = text;
  if (hasCaps || transform.includes("uppercase")) all += toUpperCase(text, language);
  if (hasCaps || transform.includes("lowercase")) all += text.toLocaleLowerCase(language);
  if (transform.includes("capitalize")) {
    const initials = text.match(/(?<!\p{L})\p{L}|(?<![\p{LC}\p{M}])\p{LC}/gu)?.join("") ?? "";
    // Dutch capitalises both letters of "ij".
    all += toTitleCase(initials + (language === "nl" ? "j" : ""));
    all += initials.toLocaleUpperCase(language);
  }
  if (transform.includes("full-width")) {
    all += all
      .replace(/[!-~]/g, (ascii) => String.fromCharCode(ascii.charCodeAt(0) + FULL_WIDTH_OFFSET))
      .replace(/[｡-ￜ]/g, (halfWidth) => halfWidth.normalize("NFKC"))
      .replaceAll(" ", "\u3000");
  }
  if (transform.includes("full-size-kana")) {
    all += Array.from(all, (kana) => FULL_SIZE_KANA[SMALL_KANA.indexOf(kana)]).join("");
  }
  if (transform === "math-auto") all += text.replace(/[A-Za-zΑ-ω]/g, toMathItalic);
  return all;
}

/** What the browser draws for a text: also hyphens and marks, or nothing but bullets. */
function drawn(text: string, style: CSSStyleDeclaration, element: Element): string {
  // Which patches a page asks for tells of its text, so a secret must never count.
  if ((style.getPropertyValue("-webkit-text-security") || "none") !== "none") return BULLETS;
  let all = withTransforms(text, style, element);
  if (text.includes(SOFT_HYPHEN) || style.hyphens === "auto") {
    all += HYPHENS + strings(style.hyphenateCharacter);
  }
  const emphasis = style.textEmphasisStyle;
  if (emphasis !== "none") all += strings(emphasis) || EMPHASIS_MARKS;
  return all;
}

const COUNTER = new RegExp(
  String.raw`counter\([^,)]*(?:,\s*([\w-]+))?|counters\([^,]*,\s*(?:${STRING})(?:,\s*([\w-]+))?`,
  "g",
);

/** What a `content` property writes. */
export function generated(content: string, style: CSSStyleDeclaration, element: Element): string {
  let text = strings(content);
  for (const [, ofOne, ofMany] of content.matchAll(COUNTER)) {
    text += counterText(ofOne ?? ofMany ?? "decimal");
  }
  for (const [, name = ""] of content.matchAll(/attr\(([\w:-]+)/g)) {
    text += element.getAttribute(name) ?? "";
  }
  if (content.includes("-quote")) {
    const isCjk = /^(ja|zh|yue|ko)$/.test(languageOf(element) ?? "");
    text += style.quotes === "auto" ? QUOTES + (isCjk ? CJK_QUOTES : "") : strings(style.quotes);
  }
  return text;
}

function inputText(input: HTMLInputElement): string {
  const { type, value } = input;
  if (type === "password") return value && BULLETS;
  if (/^(checkbox|radio|range|color)$/.test(type)) return "";
  // The browser writes its own labels, digits and separators in these.
  if (type === "file") return ASCII + Array.from(input.files ?? [], (file) => file.name).join("");
  if (/^(date|time|month|week)/.test(type)) return ASCII + new Date().toLocaleString();
  if (/^(submit|reset)$/.test(type)) return value || ASCII;
  if (type === "number" && input.validity.badInput) return ASCII;
  return type === "image" ? input.alt : value;
}

/** The text of a form control, an image or a formula that is in no text node. */
function controlText(element: Element): string {
  if (element instanceof HTMLInputElement) return inputText(element);
  if (element instanceof HTMLTextAreaElement) return element.value;
  if (element instanceof HTMLSelectElement) return element.selectedOptions[0]?.label ?? "";
  if (element instanceof HTMLOptionElement || element instanceof HTMLOptGroupElement) {
    return element.label;
  }
  // Browsers take these straight from the first font, whatever its range.
  if (/^m(sqrt|root|enclose)$/.test(element.localName)) return "√";
  if (element.localName === "mo") return "−";
  const isBroken = element instanceof HTMLImageElement && element.complete && !element.naturalWidth;
  return isBroken ? element.alt : "";
}

/** Passes on a text of an element. The work of reading it is done only if it is wanted. */
export function collect(
  sink: TextSink,
  element: Element,
  style: CSSStyleDeclaration,
  read: () => string,
): void {
  const text = sink.wants(style) ? read() : "";
  if (text) sink.add(style, drawn(text, style, element));
}

/** Passes on all that an element draws but its text nodes. */
export function collectExtras(sink: TextSink, element: Element, style: CSSStyleDeclaration): void {
  const pseudo = (name: string, read: (style: CSSStyleDeclaration) => string) => {
    const pseudoStyle = getComputedStyle(element, name);
    collect(sink, element, pseudoStyle, () => read(pseudoStyle));
  };
  const { display } = style;

  collect(sink, element, style, () => controlText(element));
  for (const name of ["::before", "::after"]) {
    const pseudoStyle = getComputedStyle(element, name);
    const { content } = pseudoStyle;
    if (content === "none") continue;
    collect(sink, element, pseudoStyle, () => generated(content, pseudoStyle, element));
  }
  if (display.includes("list-item")) {
    pseudo("::marker", (it) =>
      /^(normal)?$/.test(it.content)
        ? counterText(style.listStyleType)
        : generated(it.content, it, element),
    );
  }
  const placeholder = element.getAttribute("placeholder");
  if (placeholder) pseudo("::placeholder", () => placeholder);

  if (display === "inline") return;
  collect(sink, element, style, () => {
    const isCut = style.textOverflow !== "clip" || style.webkitLineClamp !== "none";
    return isCut ? ELLIPSES + strings(style.textOverflow) : "";
  });
  if (element.hasChildNodes()) {
    pseudo("::first-line", (it) => (differs(it, style) ? opening(element) : ""));
    pseudo("::first-letter", (it) =>
      differs(it, style) ? (FIRST_LETTER.exec(opening(element))?.[0] ?? "") : "",
    );
  }
}

/** Whether a pseudo-element restyles the text of its element. */
function differs(pseudo: CSSStyleDeclaration, own: CSSStyleDeclaration): boolean {
  const font = (style: CSSStyleDeclaration) =>
    style.font || style.fontFamily + JSON.stringify(readStyle(style));
  return font(pseudo) !== font(own) || pseudo.textTransform !== own.textTransform;
}

/** The start of an element's text. */
function opening(element: Element): string {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  let text = "";
  while (text.length < FIRST_LINE_LENGTH && walker.nextNode()) {
    text += walker.currentNode.nodeValue?.trim().slice(0, FIRST_LINE_LENGTH) ?? "";
  }
  return text;
}
