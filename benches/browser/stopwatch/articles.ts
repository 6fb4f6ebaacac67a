// What the benchmarks of time to text share: their articles, and the slices that they compare with.

import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { declaration } from "../../../scripts/lib/fonts.ts";
import { material, packageFile } from "../../../scripts/lib/paths.ts";

export const ARTICLE_LENGTH = 2000;

/** Wikipedia's articles where `npm run material` has fetched them, and else the Declaration's text. */
export function articles(): string[] {
  const path = join(material, "articles/ja.txt");
  if (existsSync(path)) {
    const lines = readFileSync(path, "utf8").split("\n");
    return lines.filter((it) => it).map((it) => it.slice(0, ARTICLE_LENGTH));
  }
  console.log("Using the Declaration of Human Rights. For Wikipedia: npm run material -- articles");
  const text = declaration("jpn").join("");
  return [text.slice(0, ARTICLE_LENGTH), text.slice(-ARTICLE_LENGTH)];
}

/** Copies Fontsource's slices of Noto Sans JP Regular into a site, and gives their stylesheet's path. */
export function copySlices(site: string): string {
  const filter = (path: string) => !/\.\w+$/.test(path) || /400(-normal\.woff2|\.css)$/.test(path);
  const options = { recursive: true, force: false, filter };
  cpSync(packageFile("@fontsource/noto-sans-jp"), join(site, "slices"), options);
  return "slices/400.css";
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}
