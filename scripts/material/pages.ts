// shared/pages has the distinct characters of Wikipedia articles, and shared/articles their running
// text. Each has one article a line.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkOut, JGLUE, XQUAD } from "./repositories.ts";

/** The languages of multi.txt, which are those of XQuAD that Roboto covers, less Romanian. */
const LANGUAGES = ["en", "de", "es", "tr", "vi", "ru", "el"];
const ARTICLES_PER_LANGUAGE = 6;
const JSQUAD = "datasets/jsquad-v1.3/valid-v1.3.json";

/** The text of each article in a file of the SQuAD format. */
function articles(path: string): string[] {
  const { data } = JSON.parse(readFileSync(path, "utf8")) as {
    data: { paragraphs: { context: string }[] }[];
  };
  // JSQuAD starts each paragraph with the article's title and "[SEP]".
  return data.map(({ paragraphs }) =>
    paragraphs.map(({ context }) => context.replace(/^.*? \[SEP\]/, "")).join(""),
  );
}

function distinctCharacters(text: string): string {
  // Control and format characters, and all spaces but the plain one, are left out.
  const characters = new Set(text.replace(/(?! )[\p{C}\p{Z}]/gu, ""));
  const codepoint = (character: string) => character.codePointAt(0) ?? 0;
  return [...characters].sort((a, b) => codepoint(a) - codepoint(b)).join("");
}

export async function writePages(folder: string): Promise<void> {
  const [jglue, xquad] = [await checkOut(JGLUE), await checkOut(XQUAD)];
  const everyOther = (language: string) =>
    articles(join(xquad, `xquad.${language}.json`)).filter((_, index) => index % 2 === 0);
  const files = {
    "ja.txt": articles(join(jglue, JSQUAD)),
    "zh.txt": everyOther("zh"),
    "multi.txt": LANGUAGES.flatMap((it) => everyOther(it).slice(0, ARTICLES_PER_LANGUAGE)),
  };
  for (const [name, texts] of Object.entries(files)) {
    writeFileSync(join(folder, name), texts.map((it) => `${distinctCharacters(it)}\n`).join(""));
  }
}

export async function writeArticles(folder: string): Promise<void> {
  const texts = articles(join(await checkOut(JGLUE), JSQUAD));
  writeFileSync(join(folder, "ja.txt"), texts.map((it) => `${it.replace(/\s+/g, " ")}\n`).join(""));
}
