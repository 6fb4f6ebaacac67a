// Static subsets of articles, beside HarfBuzz's subsetter and woff2_compress.

import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { subset } from "../../scripts/lib/harfbuzz.ts";
import { systemFont } from "../../scripts/lib/needs.ts";
import { shared } from "../../scripts/lib/paths.ts";
import { iftkit, scratch, table, time, whole } from "./command.ts";

/** Shorter pages are stubs. */
const MIN_CHARACTERS = 250;
const ARTICLES = 9;
const FONTS = [
  ["Noto Sans JP", NOTO_SANS_JP, "ja"],
  ["Noto Sans SC, variable", join(shared, "reference/noto-sans-sc/source.ttf"), "zh"],
  ["Noto Serif SC, CFF2", join(shared, "reference/noto-serif-sc/source.otf"), "zh"],
  ["Noto Sans CJK, CFF", systemFont("NotoSansCJK-Regular.ttc"), "ja"],
] as const;

const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1] ?? NaN;

const rows = [["Font", "Bytes", "Over HarfBuzz's", "At worst", "ms", "Over HarfBuzz's"]];
for (const [name, font, language] of FONTS) {
  const pages = readFileSync(join(shared, `pages/${language}.txt`), "utf8").split("\n");
  const results: Record<"bytes" | "size" | "ms" | "time", number>[] = [];
  for (const text of pages.filter((it) => it.length >= MIN_CHARACTERS).slice(0, ARTICLES)) {
    const [ours, theirs] = [join(scratch, "ours.woff2"), join(scratch, "theirs.ttf")];
    const { seconds } = await time(iftkit, ["subset", font, "-o", ours, `--text=${text}`]);
    const start = performance.now();
    writeFileSync(theirs, subset(readFileSync(font), text));
    await time("woff2_compress", [theirs]);
    const [ms, bytes] = [1000 * seconds, statSync(ours).size];
    const size = bytes / statSync(join(scratch, "theirs.woff2")).size;
    results.push({ bytes, size, ms, time: ms / (performance.now() - start) });
  }

  const of = (key: "bytes" | "size" | "ms" | "time") => median(results.map((it) => it[key]));
  const sizes = [of("size"), Math.max(...results.map((it) => it.size))].map((it) => it.toFixed(2));
  rows.push([name, whole(of("bytes")), ...sizes, whole(of("ms")), of("time").toFixed(2)]);
}
table(`A subset as WOFF2, the median of ${ARTICLES} articles`, rows);
