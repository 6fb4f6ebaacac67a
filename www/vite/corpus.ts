// Reads the pages that the `corpus` option names.

import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { extname, join, relative, resolve } from "node:path";
import { MAX_PAGE_SIZE, PAGE_ENDINGS } from "../encoder/types.ts";
import type { File } from "./files.ts";
import type { FontOptions } from "./options.ts";

/** The encoder would pass over the others. Not reading them keeps a change to one from encoding anew. */
function isWorthReading(path: string, size: number): boolean {
  const ending = extname(path).slice(1).toLowerCase();
  return ending ? PAGE_ENDINGS.includes(ending) : size <= MAX_PAGE_SIZE;
}

/** `seen` stops links from leading in circles. */
function* pagesUnder(path: string, seen: Set<string>): Generator<string> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || seen.has(realpathSync(path))) return;
  seen.add(realpathSync(path));
  if (stats.isFile() && isWorthReading(path, stats.size)) yield path;
  if (!stats.isDirectory()) return;
  for (const name of readdirSync(path).sort()) {
    if (!name.startsWith(".") && name !== "node_modules") yield* pagesUnder(join(path, name), seen);
  }
}

/** The pages of a corpus. The build's own output is never among them. */
export function readCorpus(corpus: FontOptions["corpus"], root: string, outDir: string): File[] {
  const pages = [corpus ?? []].flat().flatMap((item): File[] => {
    if (typeof item !== "string") {
      const { path, bytes } = item;
      return [
        { path, bytes: typeof bytes === "string" ? Buffer.from(bytes) : new Uint8Array(bytes) },
      ];
    }
    const start = resolve(root, item);
    if (!statSync(start, { throwIfNoEntry: false })) {
      throw new Error(`the corpus ${start} does not exist`);
    }
    const hasOutput = start !== outDir && statSync(outDir, { throwIfNoEntry: false });
    const paths = [...pagesUnder(start, new Set(hasOutput ? [realpathSync(outDir)] : []))];
    if (paths.length === 0)
      throw new Error(`the corpus ${start} has no page of HTML, Markdown or text`);
    return paths.map((path) => ({ path: relative(root, path), bytes: readFileSync(path) }));
  });
  return [...new Map(pages.map((page) => [page.path, page])).values()];
}
