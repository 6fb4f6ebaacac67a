// Runs of consecutive characters.

/** `count` consecutive characters. */
export function sequence(first: string, count: number): string {
  return String.fromCharCode(...Array.from({ length: count }, (_, i) => first.charCodeAt(0) + i));
}

/** The visible characters of ASCII. */
export const ASCII = sequence("!", 94);
