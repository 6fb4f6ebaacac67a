// What a search among the glyph-keyed patches is for: a patch's name, a feature, or characters.

import type { Inspection } from "../encoder/index.ts";

export interface Search {
  /** The URL strings of the patches that it names, broken ones too. */
  urls: Set<string>;
  feature?: string;
  /** The characters that it has or gives the code points of. */
  text?: string;
}

const CODE_POINT = /U\+([\dA-F]{1,6})\b/gi;
const MAX_CODE_POINT = 0x10ffff;

/** A URL string, its file's name with or without the ending, or a whole URL that ends with it. */
function names(query: string, url: string): boolean {
  const file = url.replace(/.*\//, "");
  return [url, file, file.replace(/\.[^.]*$/, "")].includes(query) || query.endsWith(`/${url}`);
}

export function readSearch(query: string, inspection: Inspection, features: string[]): Search {
  const patches = [
    ...inspection.glyphPatchSets.flatMap((it) => it.patches),
    ...inspection.problems,
  ];
  const urls = new Set(patches.map(({ url }) => url).filter((url) => names(query, url)));
  // Letters alone may be meant as a name or as themselves.
  if (urls.size > 0 && /[^a-z]/i.test(query)) return { urls };
  if (features.includes(query)) return { urls, feature: query };
  const text = query.replace(CODE_POINT, (whole, digits: string) => {
    const codepoint = parseInt(digits, 16);
    return codepoint <= MAX_CODE_POINT ? String.fromCodePoint(codepoint) : whole;
  });
  return { urls, text: text === query ? text : text.replace(/[ ,]+/g, "") };
}
