// Text that the browser writes by itself, or picks out of an element's, and that few pages have.

import { ASCII } from "../text/sequence.ts";

/** More characters than fit on a first line. */
const FIRST_LINE_LENGTH = 400;
const FIRST_LETTER = /^[\s\p{P}]*.\p{M}*\p{P}*/u;

/** The labels, digits and separators of an input, or the signs of a formula. */
export function browsersText(element: Element): string {
  // Browsers take these straight from the first font, whatever its range.
  if (element.localName !== "input") return element.localName === "mo" ? "−" : "√";
  const { type, files, alt } = element as HTMLInputElement;
  if (type === "file") return ASCII + Array.from(files ?? [], (file) => file.name).join("");
  return type === "image" ? alt : ASCII + new Date().toLocaleString();
}

/** The text of `::first-line` or `::first-letter`. */
export function firstText(element: Element, pseudo: string): string {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  let text = "";
  while (text.length < FIRST_LINE_LENGTH && walker.nextNode()) {
    text += walker.currentNode.nodeValue?.trim().slice(0, FIRST_LINE_LENGTH) ?? "";
  }
  return pseudo === "::first-line" ? text : (FIRST_LETTER.exec(text)?.[0] ?? "");
}
