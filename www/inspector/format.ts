// Numbers and errors in words.

// `toLocaleString` would make a format for each number, and the first takes tens of milliseconds.
const WHOLE = new Intl.NumberFormat("en");
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const PERCENT = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 2 });

/** A size in decimal units, such as `14.2 kB`. */
export function size(bytes: number): string {
  const scaled = (unit: number) => THREE_DIGITS.format(bytes / unit);
  if (bytes < 1000) return `${Math.round(bytes)} B`;
  return bytes < 999_500 ? `${scaled(1e3)} kB` : `${scaled(1e6)} MB`;
}

export function number(value: number): string {
  return WHOLE.format(Math.round(value));
}

/** A number with its noun, such as `1 patch` or `1,200 patches`. */
export function count(value: number, noun: string, plural = `${noun}s`): string {
  return `${number(value)} ${Math.round(value) === 1 ? noun : plural}`;
}

export function patches(value: number): string {
  return count(value, "patch", "patches");
}

export function percent(part: number, whole: number): string {
  return PERCENT.format(part / whole);
}

export function totalBytes(items: readonly { bytes: number }[]): number {
  return items.reduce((sum, { bytes }) => sum + bytes, 0);
}

export function shorten(text: string, length: number): string {
  const characters = Array.from(text);
  return characters.length > length ? `${characters.slice(0, length - 1).join("")}…` : text;
}

/** The library's messages are clauses, so that they can follow a file's name. */
export function sentence(clause: string, capitalise = true): string {
  const first = capitalise ? clause.charAt(0).toUpperCase() : clause.charAt(0);
  return first + clause.slice(1) + (/[.?!]$/.test(clause) ? "" : ".");
}
