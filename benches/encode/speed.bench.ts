// Encoding time and memory beside woff2_compress on the same font.

import { copyFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { packageFile } from "../../scripts/lib/paths.ts";
import { systemFont } from "../../scripts/lib/needs.ts";
import { iftkit, json, scratch, table, time, whole } from "./command.ts";

const CJK = systemFont("NotoSansCJK-Regular.ttc");

function copy(path: string): string {
  const target = join(scratch, basename(path));
  copyFileSync(packageFile(path), target);
  return target;
}

/** woff2_compress takes every face of a collection. Extending for nothing writes out the first. */
function firstFace(collection: string): string {
  const face = join(scratch, "NotoSansCJKjp-Regular.otf");
  json(["extend", collection, "-o", face, "--text", ""]);
  return face;
}

const rows = [["Font", "MB", "iftkit s", "woff2_compress s", "Ratio", "s per MB", "Peak MB"]];
for (const font of [
  copy("@expo-google-fonts/noto-sans-jp/400Regular/NotoSansJP_400Regular.ttf"),
  copy("@expo-google-fonts/noto-sans-sc/400Regular/NotoSansSC_400Regular.ttf"),
  firstFace(CJK),
]) {
  const ours = await time(iftkit, ["encode", font, "-o", `${font}.ift`]);
  const theirs = await time("woff2_compress", [font]);
  const mb = statSync(font).size / 1e6;
  const figures = [
    mb,
    ours.seconds,
    theirs.seconds,
    ours.seconds / theirs.seconds,
    ours.seconds / mb,
  ];
  rows.push([basename(font), ...figures.map((figure) => figure.toFixed(2)), whole(ours.mb)]);
}
table("Encoding, on all cores", rows);
