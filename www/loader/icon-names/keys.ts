// Works out which icons a text forms, as a shaper would.

import type { NameTables } from "./tables.ts";

/**
 * The keys of the icons that a text forms.
 *
 * A shaper passes over some characters beyond ASCII, such as a soft hyphen, and stops at the
 * others. Each of them is read both ways, which needs no Unicode data.
 */
export function keysOf({ glyphs, byFirst }: NameTables, text: string): Set<number> {
  // Each ASCII character's glyph, or -1 if it is no letter, and whether a name may stop before it.
  const run: number[] = [];
  const mayStop = [true];
  for (const character of text) {
    const code = character.charCodeAt(0);
    if (code < 128) run.push(glyphs.get(code) ?? -1);
    else mayStop[run.length] = true;
  }

  const keys = new Set<number>();
  const mayStart = [...mayStop];
  for (const [start, glyph] of run.entries()) {
    if (!mayStart[start]) continue;
    const isSettled = byFirst.get(glyph)?.some(({ letters, key }) => {
      if (!letters.every((letter, index) => run[start + index] === letter)) return false;
      keys.add(key);
      mayStart[start + letters.length] = true;
      return !mayStop.slice(start + 1, start + letters.length).includes(true);
    });
    if (!isSettled) mayStart[start + 1] = true;
  }
  return keys;
}
