// The characters that an element draws in its style, much of which is in no text node.

import type * as Extras from "../extras.ts";
import { withExtras } from "../on-demand.ts";
import { STRING, strings, unquote } from "../rules/css.ts";
import { ASCII } from "./sequence.ts";
import { readStyle, type Sink } from "./style.ts";

/** Takes a text of an element, in a style that has been read already. */
export type Pen = (text: string, element: Element) => void;
export type Reader = ReturnType<typeof readerOf>;

const HYPHENS = "-\u2010";
const BULLETS = "•●◦■*";
const EMPHASIS_MARKS = "•◦●○◉◎▲△﹅﹆";
/** For `quotes: auto`, whose choice by language we cannot see. */
const QUOTES = `“”‘’„‚«»‹›"'`;
const CJK_QUOTES = "「」『』";
/** The usual counter styles. The part that loads on demand knows the others. */
const COUNTERS: Record<string, string> = {
  none: "",
  decimal: "0123456789-.",
  disc: "•",
  circle: "◦",
  square: "■▪",
  "disclosure-open": "▾",
  "disclosure-closed": "▸◂",
};
const RARELY_TRANSFORMED = /[Ǆ-ǳΆ-Ώᾀ-ῳ]/;
/** The elements and the types of input in which the browser writes text of its own. */
const WRITES_ITSELF = /^(msqrt|mroot|menclose|mo|file|date.*|time|month|week|image)$/;
/** The parts of a `content` value. What follows a slash is for screen readers, and is not drawn. */
const CONTENT = new RegExp(
  String.raw`url\((?:${STRING})\)|(${STRING})|attr\(([\w:-]+)|(counter)s?\([^,)]*(?:,\s*(${STRING}))?(?:,\s*([\w-]+))?|(-quote)|/[^]*`,
  "g",
);

/** The fields that have been for a password, and their names, since some pages swap the field. */
const secretFields = new WeakSet<Element>();
const secretNames = new Set<string>();

export function noteSecret(field: HTMLInputElement): void {
  secretFields.add(field);
  for (const name of [field.name, field.id]) if (name) secretNames.add(name);
}

function isSecret(field: HTMLInputElement): boolean {
  if (field.type === "password" || field.autocomplete.endsWith("current-password"))
    noteSecret(field);
  return secretFields.has(field) || secretNames.has(field.name) || secretNames.has(field.id);
}

function languageOf(element: Element | undefined): string | undefined {
  const language = element?.closest("[lang]")?.getAttribute("lang");
  if (!language) return element && languageOf((element.getRootNode() as Partial<ShadowRoot>).host);
  return /^[a-z]{2,3}(?![^-])/i.exec(language)?.[0].toLowerCase();
}

/** What a change of case makes of a text. Each form stands alone, since it may be an icon's name. */
function cased(text: string, transform: string, element: Element): string[] {
  const language = languageOf(element);
  const upper = (part: string) => part.toLocaleUpperCase(language);
  return [
    /upper|caps|unicase/.test(transform) && upper(text),
    /lower|caps|unicase/.test(transform) && text.toLocaleLowerCase(language),
    // Dutch capitalises both letters of "ij".
    transform.includes("capitalize") &&
      text.replace(/(?<![\p{LC}\p{M}])(ij|\p{LC})/gu, (it) => upper(it.slice(0, 1)) + it.slice(1)),
    transform.includes("capitalize") &&
      upper(text.match(/(?<![\p{LC}\p{M}])(ij|\p{LC})/gu)?.join("") ?? ""),
  ].filter((it) => it !== false);
}

/** Whether a pseudo-element sets the text of its element in another way. */
function differs(pseudo: CSSStyleDeclaration, element: Element): boolean {
  const [one, other] = [pseudo, getComputedStyle(element)].map((it) =>
    JSON.stringify([readStyle(it), it.textTransform]),
  );
  return one !== other;
}

/**
 * Passes what elements draw on to a sink. `isShown` says whether an element is rendered, and
 * `named` gives the page's @counter-style rules.
 */
export function readerOf(
  sink: Sink,
  isShown: (element: Element) => boolean,
  named: () => CSSRule[],
) {
  /** Passes on a text that only the part that loads on demand can work out. */
  function later(write: (text: string) => void, text: (extras: typeof Extras) => string): void {
    withExtras((extras) => {
      write(text(extras));
      sink.flush();
    });
  }

  /** Gives nothing for a style that no incremental font has a part in. */
  function penOf(computed: CSSStyleDeclaration): Pen | undefined {
    if (!sink.wants(computed.fontFamily)) return undefined;
    const run = sink.runOf(readStyle(computed));
    const { textEmphasisStyle: emphasis, hyphens, hyphenateCharacter } = computed;
    const transform = computed.textTransform + computed.fontVariantCaps;
    const isMasked = /^(disc|circle|square)/.test(
      computed.getPropertyValue("-webkit-text-security"),
    );
    return (text, element) => {
      const write = (drawn: string) => run(drawn, () => isShown(element));
      // Which patches a page asks for tells of its text, so a secret must never count.
      if (isMasked) text = BULLETS;
      if (isMasked && element.localName === "input") noteSecret(element as HTMLInputElement);
      const forms = transform === "nonenormal" ? [] : cased(text, transform, element);
      for (const form of [text, ...forms]) write(form);
      const all = transform !== "nonenormal" && text + forms.join("");
      if (all && (/full|math/.test(transform) || RARELY_TRANSFORMED.test(all))) {
        later(write, (it) => it.transformed(all, computed.textTransform));
      }
      if (hyphens === "auto" || text.includes("\xad")) write(HYPHENS + strings(hyphenateCharacter));
      if (emphasis !== "none") write(strings(emphasis) || EMPHASIS_MARKS);
    };
  }

  function writeCounter(style: string, write: (text: string) => void, element: Element): void {
    const usual = /^["']/.test(style) ? strings(style) : COUNTERS[style];
    if (usual !== undefined) write(usual);
    else if (isShown(element)) later(write, (it) => it.counterText(style, named()));
  }

  /** Passes on what a pseudo-element draws in some style. */
  function readPseudo(element: Element, name: string, computed: CSSStyleDeclaration): void {
    const { content } = computed;
    const pen = content !== "none" && penOf(computed);
    if (!pen) return;
    const write = (text: string) => pen(text, element);
    if (name === "::placeholder") write(element.getAttribute("placeholder") ?? "");
    if (name.startsWith("::first") && differs(computed, element))
      later(write, (it) => it.firstText(element, name));
    if (name === "::marker" && /^(normal)?$/.test(content)) {
      writeCounter(getComputedStyle(element).listStyleType, write, element);
    }
    let text = "";
    for (const [
      ,
      string,
      attribute,
      counter,
      separator = "",
      style = "decimal",
      quote,
    ] of content.matchAll(CONTENT)) {
      // WebKit shapes each part alone, and the others shape all as one.
      const part =
        unquote(string ?? separator) + ((attribute && element.getAttribute(attribute)) ?? "");
      write(part);
      text += part;
      if (counter) writeCounter(style, write, element);
      if (quote && computed.quotes !== "auto") write(strings(computed.quotes));
      else if (quote)
        write(QUOTES + (/^(ja|zh|yue|ko)$/.test(languageOf(element) ?? "") ? CJK_QUOTES : ""));
    }
    write(text);
  }

  /** Passes on the text of a form control, an image or a formula that is in no text node. */
  function readControl(element: Element, write: (text: string) => void): void {
    const { localName } = element;
    const input = element as HTMLInputElement;
    const type = localName === "input" ? input.type : "";
    if (type && isSecret(input)) {
      if (type !== "password") sink.secret(input.value);
      // A password that is shown gets all that it is likely to have, whatever it does have.
      write(type === "password" ? input.value && BULLETS : ASCII);
    } else if (WRITES_ITSELF.test(type || localName))
      later(write, (it) => it.browsersText(element));
    else if (type === "number" && input.validity.badInput) write(ASCII);
    else if (/^(submit|reset)$/.test(type)) write(input.value || ASCII);
    else if (type || localName === "textarea")
      write(/^(checkbox|radio|range|color)$/.test(type) ? "" : input.value);
    else {
      const { selectedOptions, label = "" } = element as Partial<
        HTMLSelectElement & HTMLOptionElement
      >;
      const { complete, naturalWidth, alt } = element as HTMLImageElement;
      write(selectedOptions?.[0]?.label ?? (complete && !naturalWidth ? alt : label));
    }
  }

  /** Passes on all that an element draws but its text nodes. `pseudos` are those that rules give it. */
  function readElement(
    element: Element,
    computed: CSSStyleDeclaration,
    pseudos: string[] = [],
  ): void {
    const { textOverflow, webkitLineClamp, display } = computed;
    const isCut = textOverflow !== "clip" || webkitLineClamp !== "none";
    const isControl = /^(input|textarea|select|opt.*|img|msqrt|mroot|menclose|mo)$/.test(
      element.localName,
    );
    const pen = (isControl || isCut) && penOf(computed);
    if (pen && isControl) readControl(element, (text) => pen(text, element));
    if (pen && isCut) pen(`….${strings(textOverflow)}`, element);
    const names = new Set(pseudos);
    names.delete("");
    names[display.includes("list-item") ? "add" : "delete"]("::marker");
    if (element.localName === "q") names.add("::before");
    if (element.hasAttribute("placeholder")) names.add("::placeholder");
    for (const name of names) {
      // A marker that no rule restyles has its element's font, which is far quicker to ask for.
      const isPlain = name === "::marker" && !pseudos.includes(name);
      readPseudo(element, name, isPlain ? computed : getComputedStyle(element, name));
    }
  }

  return { penOf, readElement, readPseudo };
}
