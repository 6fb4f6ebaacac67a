/** The order of emoji by use. */

import type { Sources } from "./sources.ts";

/** Emoji, and what their sequences are made of: joiners, skin tones, flag letters and tags. */
const EMOJI = /^(?!\p{ASCII})[\p{Emoji}\p{Emoji_Component}]$/u;
const ON_A_LINE = 16;

/** The text of `src/segment/emoji.txt`: code points in hexadecimal, most used first. */
export function emojiTable(sources: Sources): string {
  const emoji = sources.singleCharacterTokens().filter((token) => EMOJI.test(token));
  const numbers = emoji.map((token) => (token.codePointAt(0) ?? 0).toString(16).toUpperCase());
  const lines = [
    "# Written by scripts/frequencies/generate.ts. Source and licence: docs/icons.md.",
  ];
  while (numbers.length > 0) lines.push(numbers.splice(0, ON_A_LINE).join(" "));
  return `${lines.join("\n")}\n`;
}
