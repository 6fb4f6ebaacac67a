// Loads an icon font's icons by name. It is a file of its own, which only pages with such a font get.
//
// A name's letters match the patches of every icon that they could spell. So the loader asks for
// the key of each icon that a text forms, which is a code point, and leaves the letters out.

import { keysOf } from "./icon-names/keys.ts";
import { readTables } from "./icon-names/tables.ts";

/** Like any character beyond ASCII, this may or may not end a name. */
const SEAM = "\u200b";
/** Frameworks split text where a template has a value, so a name may span this many text nodes. */
const MAX_PIECES = 5;

export interface IconNames {
  /** The letters of all names. The initial font has them. */
  letters: string;
  /** The code points that stand for some others in a subset definition. */
  withoutLetters(codepoints: Iterable<number>): number[];
  /** The keys of a text's icons, as characters. */
  keys(text: string): string;
  /**
   * The same for a piece of a page, which may go on from the pieces before it. Each key is joined
   * to a letter of the piece, so that it reaches the fonts that the letter does.
   */
  keysInPage(piece: string): string;
}

/** Throws for a font that does not load by name. */
export function readIconNames(font: Uint8Array): IconNames {
  const tables = readTables(font);
  const { glyphs } = tables;
  const keys = (text: string) => Array.from(keysOf(tables, text), (it) => String.fromCodePoint(it));
  let pieces: string[] = [];
  return {
    letters: String.fromCodePoint(...glyphs.keys()),
    withoutLetters: (codepoints) => [...codepoints].filter((it) => !glyphs.has(it)),
    keys: (text) => keys(text).join(""),
    keysInPage(piece) {
      const letter = Array.from(piece).find((it) => glyphs.has(it.charCodeAt(0)));
      // White space collapses, and some fonts have names with spaces.
      const text = piece.replace(/[ \t\r\n]+/g, " ");
      const earlier = new Set(keys(pieces.join(SEAM)));
      pieces.push(text);
      const joined = keys(pieces.join(SEAM)).filter((key) => !earlier.has(key));
      pieces = pieces.slice(1 - MAX_PIECES);
      return [...keys(text), ...joined].map((key) => `${letter ?? " "}\u200d${key}`).join("");
    },
  };
}
