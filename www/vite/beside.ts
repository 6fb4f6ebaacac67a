// Finds the rest of what `iftkit encode` wrote, given one of its initial fonts.

import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "postcss";
import { fontFaces } from "./rules.ts";
import { isIncremental, sourcesOf } from "./sources.ts";

export interface Beside {
  stylesheet: string;
  /** The file name that the stylesheet has for the font, which changes with its content. */
  font: string;
  /** The file name of an icon font's whole font. */
  whole: string | undefined;
}

/** The stylesheet that the encoder wrote beside a font, if it is there and is for that font alone. */
export function findBeside(file: string): Beside | undefined {
  const paths = [/\.woff2$/i, /\.[\da-f]{8}\.woff2$/i].map((end) => file.replace(end, ".css"));
  const path = paths.find((it) => it !== file && existsSync(it));
  if (!path) return undefined;
  const stylesheet = readFileSync(path, "utf8");
  const root = parse(stylesheet, { from: path, map: { prev: false } });
  const sources = fontFaces(root).flatMap(sourcesOf);
  const font = sources.find(isIncremental)?.url ?? "";
  const whole = sources.find(({ url }) => url?.startsWith(font.replace(/woff2$/, "whole-")))?.url;
  const isFile = (name = "") =>
    /^[\w.-]+\.woff2$/.test(name) && existsSync(join(dirname(file), name));
  const isForFont =
    sources.every(({ url }) => (url === font || url === whole) && isFile(url)) &&
    isFile(font) &&
    readFileSync(join(dirname(file), font)).equals(readFileSync(file));
  const hasStyleRules = root.walkRules(() => false) === false;
  return isForFont && !hasStyleRules ? { stylesheet, font, whole } : undefined;
}
