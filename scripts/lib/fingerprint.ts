// Tells whether a wasm module is up to date. Cargo cannot, as it writes every module to one file.

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { root } from "./paths.ts";

const MANIFESTS = ["Cargo.toml", "Cargo.lock"];

/** The flags that a module was built with, and the digest of each file that went into it. */
interface Stamp {
  flags: string;
  files: Record<string, string | undefined>;
}

function digest(file: string): string | undefined {
  const path = join(root, file);
  if (!existsSync(path) || !statSync(path).isFile()) return undefined;
  return createHash("sha256").update(readFileSync(path)).digest("hex");
}

/** Whether the build that wrote a stamp had these flags, and none of its files has changed. */
export function isFresh(path: string, flags: string): boolean {
  if (!existsSync(path)) return false;
  const stamp = JSON.parse(readFileSync(path, "utf8")) as Stamp;
  const files = Object.entries(stamp.files);
  return stamp.flags === flags && files.every(([file, built]) => digest(file) === built);
}

/**
 * Notes the sources as they are before a build. The result writes the stamp afterwards, for only
 * the files that Cargo's `.d` file lists, so an edit to the encoder leaves the page module fresh.
 */
export function startStamp(path: string, flags: string): (depInfo: string) => void {
  const sources = readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" });
  const all = [...MANIFESTS, ...sources.map((name) => join("src", name))];
  const before = new Map(all.map((file) => [file, digest(file)]));
  return (depInfo) => {
    // The format is make's: a target, and then paths in which a backslash comes before any space.
    const words = readFileSync(depInfo, "utf8")
      .trim()
      .split(/(?<!\\) /)
      .slice(1);
    const used = words.map((word) => relative(root, word.replaceAll("\\ ", " ")));
    const files = [...MANIFESTS, ...used].map((it) => [it, before.get(it) ?? digest(it)] as const);
    writeFileSync(
      path,
      JSON.stringify({ flags, files: Object.fromEntries(files) } satisfies Stamp),
    );
  };
}
