// The code blocks of a page of the docs, for the tests that follow them.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../scripts/lib/paths.ts";

const FILE_NAME = /^(?:<!doctype html>\n)?(?:\/\/|\/\*|<!--) ([\w./-]+\.\w+)(?: \*\/| -->)?\n/;

export const readDoc = (path) => readFileSync(join(root, path), "utf8").replaceAll("\r\n", "\n");

/** A block whose first comment is a file's name, such as `// vite.config.js`, has that `name`. */
export function codeBlocks(markdown) {
  const blocks = [...markdown.matchAll(/^```(\w*)\n([^]*?)^```/gm)];
  return blocks.map(([, language, code]) => ({ language, code, name: FILE_NAME.exec(code)?.[1] }));
}
