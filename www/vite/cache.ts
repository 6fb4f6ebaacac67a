// Encodings on disk, kept between builds. Each has a folder, from which the dev server serves it.

import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { digest, writeFiles } from "./files.ts";
import type { Result } from "./worker.ts";

const INDEX = "index.json";
const KEEP_UNUSED_MS = 30 * 24 * 60 * 60 * 1000;
/** The names of our folders, finished or not. The cache's folder may hold other things too. */
const ENTRY = /^[\da-f]{32}(\.[\da-f-]{36})?$/;

interface Index extends Pick<Result, "stylesheet" | "report"> {
  /** The initial font, the patches, and then any whole font. */
  paths: string[];
  hasWhole: boolean;
  digest: string;
}

/** An encoding in the cache. */
export interface Stored extends Result {
  /** The folder that has its files. */
  folder: string;
  /** The digest of those files. */
  digest: string;
}

/** The encoding that has this key, unless it is missing or damaged. */
export function load(cacheDir: string, key: string): Stored | undefined {
  const [entry, folder] = [join(cacheDir, key), join(cacheDir, key, "files")];
  let stored: Stored;
  try {
    const { paths, hasWhole, ...index } = JSON.parse(
      readFileSync(join(entry, INDEX), "utf8"),
    ) as Index;
    const files = paths.map((path) => ({ path, bytes: readFileSync(join(folder, path)) }));
    const [font, ...patches] = files;
    if (!font || digest(files) !== index.digest) return undefined;
    const whole = hasWhole ? patches.pop() : undefined;
    stored = { ...index, font, patches, whole, folder };
  } catch {
    return undefined;
  }
  try {
    utimesSync(entry, new Date(), new Date());
  } catch {
    // A cache that cannot be written to is still of use.
  }
  return stored;
}

/** Adds an encoding, all or nothing, and deletes those that have long gone unused. */
export function store(cacheDir: string, key: string, result: Result): Stored {
  const { font, patches, whole, ...others } = result;
  const files = [font, ...patches, ...(whole ? [whole] : [])];
  const paths = files.map(({ path }) => path);
  const index: Index = { ...others, paths, hasWhole: !!whole, digest: digest(files) };
  const [entry, draft] = [join(cacheDir, key), join(cacheDir, `${key}.${randomUUID()}`)];
  try {
    writeFiles(join(draft, "files"), files);
    writeFiles(draft, [{ path: INDEX, bytes: Buffer.from(JSON.stringify(index)) }]);
    // Another build may have stored the same since we looked, and be reading it.
    if (!load(cacheDir, key)) {
      rmSync(entry, { recursive: true, force: true });
      renameSync(draft, entry);
    }
  } catch (error) {
    if (!load(cacheDir, key)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  prune(cacheDir);
  return { ...result, folder: join(entry, "files"), digest: index.digest };
}

function prune(cacheDir: string): void {
  for (const name of readdirSync(cacheDir).filter((name) => ENTRY.test(name))) {
    const usedAt = statSync(join(cacheDir, name), { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - usedAt > KEEP_UNUSED_MS) {
      rmSync(join(cacheDir, name), { recursive: true, force: true });
    }
  }
}
