// Boils a style rule down to what it can do to text: which elements it may restyle, and which
// changes to the page can start or stop that. Most rules can do nothing, and are dropped here.

import { kindOf, STRING } from "./css.ts";

/** One selector of a rule. */
export interface Subject {
  /** A selector of the elements, less any pseudo-element. */
  selector: string;
  /** Such as `::before`, or nothing. */
  pseudo: string;
  /** A tag, class or id that all those elements have, as CSS writes it, or else `*`. */
  key: string;
  /** The `.class`, `#id` and `[attribute` that it asks of those elements, and of their ancestors. */
  own: string[];
  above: string[];
  /** Whether it also depends on state, or on siblings and descendants. */
  isVolatile: boolean;
}

/** What some declarations do to text. */
export interface Effects {
  /** Those that change it themselves. */
  text: string;
  /** The custom properties that they set, and `animation` if they start one. Each with its value. */
  sets: [name: string, value: string][];
}

export interface Restyle extends Effects {
  rule?: CSSRule;
  subjects: () => Subject[];
  /** The media queries that must all match. */
  media: string[];
}

const DECLARATION = new RegExp(String.raw`([\w-]+)\s*:((?:${STRING}|[^;])*)`, "g");
const OF_TEXT =
  /^(font|all:|content:|container|quotes|hyphen|list-style|display:.*list-item|text-(transform|emphasis|combine|overflow)|-webkit-(text-security|line-clamp))/i;
const NAME = String.raw`(?:\\[\da-f]{1,6} ?|\\.|[\w-]|[^\0-\x7f])+`;
const TOKEN = new RegExp(
  String.raw`(\[(?:[\w*]*\|)?(${NAME})(?:${STRING}|\\.|[^\]])*\])|(?:::?|[.#])?${NAME}|.`,
  "gi",
);
/** These ask nothing that can change while an element, its attributes and its ancestors stay. */
const STILL = /^:(root|is|where|not|host|lang)$/;

/** Takes declarations as a `style` attribute or `cssText` has them. */
export function effectsOf(declarations: string | null): Effects {
  const effects: Effects = { text: "", sets: [] };
  for (const [all, name = "", value = ""] of declarations?.matchAll(DECLARATION) ?? []) {
    if (OF_TEXT.test(all)) effects.text += `${all};`;
    else if (/^(--|animation)/.test(name))
      effects.sets.push([name.replace(/^animation.*/, "animation"), value]);
  }
  return effects;
}

/** The custom properties that a value reads. */
export function variablesIn(value: string): string[] {
  return value.match(/(?<=var\(\s*)[^\s,)]+/g) ?? [];
}

/** A nested rule's selector, with those of the rules around it filled in. */
export function selectorOf(rule: CSSRule | null): string {
  if (!rule) return "";
  const outer = selectorOf(rule.parentRule);
  const { selectorText, start } = rule as { selectorText?: string; start?: string };
  const own = start ?? (kindOf(rule) === "Style" && selectorText);
  if (!own) return outer;
  const isPlain = outer && !outer.includes(",");
  return own.replace(/&|:scope/g, (_, at) =>
    isPlain && at === 0 ? outer : `:is(${outer || "*"})`,
  );
}

/** Reads a list of selectors, as browsers serialise it. */
export function subjectsOf(list: string): Subject[] {
  const subjects: Subject[] = [];
  const blank = (): Subject => ({
    selector: "",
    pseudo: "",
    key: "*",
    own: [],
    above: [],
    isVolatile: false,
  });
  let [subject, depth] = [blank(), 0];
  for (const [token, , attribute] of `${list},`.matchAll(TOKEN)) {
    if (token === "(") depth++;
    if (depth === 0 && token === ",") {
      subject.selector = subject.selector.replace(/(^|[ >+~])$/, "$1*");
      subjects.push(subject);
      subject = blank();
    } else if (subject.pseudo || token.startsWith("::")) {
      if (/^::(?!part|slotted)/.test(token)) subject.pseudo = token;
      subject.pseudo ||= "::part";
    } else {
      subject.selector += token;
      if (attribute) subject.own.push(`[${attribute.toLowerCase()}`);
      else if (/^[.#]/.test(token)) subject.own.push(token);
      subject.isVolatile ||= /^[+~:]/.test(token) && !STILL.test(token);
      if (depth === 0 && /^[ >+~]$/.test(token)) {
        subject.above.push(...subject.own.splice(0));
        subject.key = "*";
      } else if (depth === 0 && /^[.#a-z]/i.test(token)) subject.key = token;
    }
    if (token === ")") depth--;
  }
  return subjects;
}

/** What a rule can do to text, if anything. */
export function restyleOf(rule: CSSRule, media: string[]): Restyle | undefined {
  const kind = kindOf(rule) ?? "";
  let subjects: Subject[] | undefined;
  // These can restyle any element.
  if (/^(CounterStyle|Property|FontFeatureValues)$/.test(kind)) {
    const text = kind === "Property" ? "" : "all:";
    const { name = "" } = rule as { name?: string };
    return { text, sets: [[name, ""]], media, subjects: () => (subjects ??= subjectsOf(":root")) };
  }
  if (!/^(Style|NestedDeclarations)$/.test(kind)) return undefined;
  const effects = effectsOf((rule as CSSStyleRule).style.cssText);
  if (!effects.text && effects.sets.length === 0) return undefined;
  const selector = selectorOf(rule);
  for (let outer: CSSRule | null = rule; (outer = outer.parentRule);) {
    // A container's size is watched where `container` is set, and its style like any other.
    const query = kindOf(outer) === "Container" ? (outer as CSSContainerRule).conditionText : "";
    if (effects.text) effects.text += query.replace(/--[\w-]+/g, "var($&)");
  }
  return { ...effects, media, subjects: () => (subjects ??= subjectsOf(selector)) };
}
