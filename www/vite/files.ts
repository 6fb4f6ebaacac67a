// Sets of files, in memory and on disk.

import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

export interface File {
  /** Its path within a folder, with `/` between the parts. */
  path: string;
  bytes: Uint8Array;
}

/** The SHA-256 of the files' names and contents, in hexadecimal. */
export function digest(files: File[]): string {
  const hash = createHash("sha256");
  for (const { path, bytes } of files)
    hash.update(JSON.stringify([path, bytes.length])).update(bytes);
  return hash.digest("hex");
}

export function writeFiles(folder: string, files: File[]): void {
  const folders = new Set(files.map(({ path }) => dirname(join(folder, path))));
  for (const path of folders) mkdirSync(path, { recursive: true });
  for (const { path, bytes } of files) writeFileSync(join(folder, path), bytes);
}
