// Finds where a font's URL was written, when a tool has pasted one stylesheet into another.
//
// Tailwind follows @import before Vite does. It takes each URL for a relative one, so that
// `a-package/font.ttf` in `styles/fonts.css` reaches us as `./styles/a-package/font.ttf`.

import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { parse } from "postcss";
import valueParser from "postcss-value-parser";
import type { Mark } from "./marks.ts";
import { fontFaces } from "./rules.ts";
import { sourcesOf } from "./sources.ts";

/** Resolves what a stylesheet imports. */
export type FindImport = (url: string, importer: string) => Promise<string | undefined>;

async function read(file: string): Promise<{ fonts: string[]; imports: string[] }> {
  const root = parse(await readFile(file, "utf8"), { map: { prev: false } });
  const imports: string[] = [];
  root.walkAtRules("import", ({ params }) => {
    const [first] = valueParser(params).nodes;
    imports.push((first?.type === "function" ? first.nodes[0] : first)?.value ?? "");
  });
  const sources = fontFaces(root).flatMap(sourcesOf);
  return { fonts: sources.flatMap(({ url }) => url ?? []), imports };
}

/** The mark with its URL as the author wrote it, and with the file that has that. */
export async function originOf(mark: Mark, findImport: FindImport): Promise<Mark> {
  const first = mark.importer.replace(/\?.*/, "");
  const target = resolve(dirname(first), mark.url);
  const files = new Set([first]);
  for (const file of files) {
    // Sass, components and virtual files cannot be read like this, and have no such imports.
    const sheet = file.endsWith(".css") ? await read(file).catch(() => undefined) : undefined;
    const url = sheet?.fonts.find((it) => it === mark.url || resolve(dirname(file), it) === target);
    if (url) return file === first ? mark : { ...mark, url, importer: file };
    for (const imported of sheet?.imports ?? []) {
      const found = await findImport(imported, file).catch(() => undefined);
      if (found) files.add(found);
    }
  }
  return mark;
}
