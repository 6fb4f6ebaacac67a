// Reading values as browsers serialise them.

/** A quoted string, as a part of a regular expression. */
export const STRING = String.raw`"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'`;

const STRING_OR_COMMENT = new RegExp(
  String.raw`(${STRING}|url\([^"')]*\))|/\*[^]*?(?:\*/|$)`,
  "gi",
);
const LAST_CODEPOINT = 0x10ffff;

/** The interface of a rule, less "CSS" and "Rule". Unlike `instanceof`, this holds in any frame. */
export function kindOf(rule: CSSRule | null): string | undefined {
  return rule?.constructor.name.replace(/^CSS|Rule$/g, "");
}

export function withoutComments(css: string): string {
  return css.replace(STRING_OR_COMMENT, "$1");
}

/** The text of a string or an identifier whose quotes are already off. */
export function unescape(text: string): string {
  return text.replace(
    /\\(?:([\da-f]{1,6})\s?|([^]))/gi,
    (_, hex: string | undefined, other: string) =>
      hex ? String.fromCodePoint(Math.min(parseInt(hex, 16), LAST_CODEPOINT)) : other,
  );
}

/** The text of a string or an identifier. */
export function unquote(token: string): string {
  return unescape(token.trim().replace(/^(["'])([^]*)\1$/, "$2"));
}

/** The text of all the strings in a value, less those that are URLs. */
export function strings(value: string): string {
  const tokens = value.match(new RegExp(`(url\\()?(${STRING})`, "g")) ?? [];
  return tokens.map((token) => (token.startsWith("url(") ? "" : unquote(token))).join("");
}

/** The names in a font-family list, in lower case, which is how CSS compares them. */
export function familyNames(value: string): string[] {
  const tokens = value.match(new RegExp(String.raw`\s*(${STRING})|(\\[^]|[^,])+`, "g")) ?? [];
  return tokens.map((token) => unquote(token).toLowerCase());
}

/** The tags and values of font-feature-settings or font-variation-settings. */
export function settings(value = ""): [string, number][] {
  return [...value.matchAll(/["']([ -~]{4})["']\s*([^,]*)/g)].map(([, tag = "", setting]) => [
    tag,
    setting === "off" ? 0 : !setting || setting === "on" ? 1 : parseFloat(setting),
  ]);
}
