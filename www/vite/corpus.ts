// Reads the pages that the `corpus` option names.

import { existsSync, readFileSync } from "node:fs";
import { relative, resolve } from "node:path";
import { runCommand } from "./command.ts";
import type { File } from "./files.ts";
import type { FontOptions } from "./options.ts";

/** The files that the command would read. A change to any other causes no new encoding. */
function pagesUnder(paths: string[], root: string, outDir: string): File[] {
  if (paths.length === 0) return [];
  const missing = paths.find((path) => !existsSync(path));
  if (missing) throw new Error(`the corpus ${missing} does not exist`);
  const pages = runCommand(["list-corpus", `--except=${outDir}`, ...paths]) as string[];
  return pages.map((path) => ({ path: relative(root, path), bytes: readFileSync(path) }));
}

/** The pages of a corpus. The build's own output is never among them. */
export function readCorpus(corpus: FontOptions["corpus"], root: string, outDir: string): File[] {
  const items = [corpus ?? []].flat();
  const paths = items.filter((it) => typeof it === "string").map((it) => resolve(root, it));
  const given = items
    .filter((it) => typeof it !== "string")
    .map(({ path, bytes }) => ({
      path,
      bytes: typeof bytes === "string" ? Buffer.from(bytes) : new Uint8Array(bytes),
    }));
  const pages = [...pagesUnder(paths, root, outDir), ...given];
  return [...new Map(pages.map((page) => [page.path, page])).values()];
}
