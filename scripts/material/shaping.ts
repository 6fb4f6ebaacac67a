// shared/shaping and shared/aots: HarfBuzz's test fonts, and in cases.jsonl the texts to set in them.

import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkOut, HARFBUZZ } from "./repositories.ts";

/** A few fonts have thousands of tests that are much alike. */
const MAX_CASES_PER_FONT = 40;

interface Case {
  font: string;
  text: string;
  features?: Record<string, number>;
  axes?: Record<string, number>;
  direction?: string;
  script?: string;
}

/** Reads a list such as `liga=0,-kern,smcp`. */
function settings(list: string | undefined): Record<string, number> | undefined {
  const pairs = list?.split(",").map((setting): [string, number] => {
    const [, sign, tag = "", value] = /^([+-]?)([^=]+)(?:=(.+))?$/.exec(setting) ?? [];
    return [tag, Number(value ?? sign !== "-")];
  });
  return pairs && Object.fromEntries(pairs);
}

/** Reads a line `FONT;OPTIONS;CODE POINTS;GLYPHS`, unless a case cannot express its options. */
function readCase(line: string): Case | undefined {
  const [, font, options = "", codepoints = ""] =
    /^\.\.\/(fonts\/[^;@]+);(.*?);(.+?);/.exec(line) ?? [];
  if (font === undefined || /\[|--face-index/.test(options)) return undefined;
  const option = (name: string) => new RegExp(`--${name}[= ]"?([^" ]+)`).exec(options)?.[1];
  const numbers = (codepoints.match(/[\da-f]+/gi) ?? []).map((digits) => parseInt(digits, 16));
  return {
    font,
    text: String.fromCodePoint(...numbers),
    features: settings(option("features")),
    axes: settings(option("variations")),
    direction: option("direction"),
    script: option("script"),
  };
}

async function writeCases(suite: string, folder: string, wanted: RegExp): Promise<void> {
  const data = join(await checkOut(HARFBUZZ), "test/shape/data", suite);
  const fonts = new Map<string, Set<string>>();
  for (const file of readdirSync(join(data, "tests")).sort()) {
    for (const line of readFileSync(join(data, "tests", file), "utf8").split("\n")) {
      const found = readCase(line);
      if (!found || !wanted.test(found.font)) continue;
      fonts.set(
        found.font,
        (fonts.get(found.font) ?? new Set<string>()).add(JSON.stringify(found)),
      );
    }
  }
  for (const font of fonts.keys()) cpSync(join(data, font), join(folder, font));
  const lines = [...fonts.values()].flatMap((cases) => [...cases].slice(0, MAX_CASES_PER_FONT));
  writeFileSync(join(folder, "cases.jsonl"), `${lines.join("\n")}\n`);
}

export function writeShaping(folder: string): Promise<void> {
  return writeCases("in-house", folder, /\.[ot]tf$/);
}

export function writeAots(folder: string): Promise<void> {
  return writeCases("aots", folder, /\/(gpos|gsub|lookupflag)/);
}
