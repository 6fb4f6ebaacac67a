// What a first visit costs: beside the W3C encoder's encodings, and beside unicode-range slices.

import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliSize } from "../../scripts/lib/loader.ts";
import { dist, packageFile, shared } from "../../scripts/lib/paths.ts";
import {
  encode,
  mean,
  REQUEST_BYTES,
  scratch,
  table,
  type Visit,
  visit,
  whole,
} from "./command.ts";

const HEADINGS = ["Cost", "Requests", "Round trips"];

function cells({ cost, requests, roundTrips }: Visit): string[] {
  return [whole(cost), requests.toFixed(1), roundTrips.toFixed(2)];
}

function pages(name: string): string[] {
  return readFileSync(join(shared, "pages", name), "utf8")
    .split("\n")
    .filter(Boolean);
}

/** Running text from a translation of the UDHR, cut into pages of so many distinct characters. */
function pieces(code: string, distinct: number): string[] {
  const html = readFileSync(packageFile(`udhr/declaration/${code}.html`), "utf8");
  const texts: string[] = [];
  const seen = new Set<string>();
  for (const character of html.replace(/<head>.*<\/head>|<[^>]*>|\s/gs, "")) {
    if (seen.add(character).size < distinct) continue;
    texts.push([...seen].join(""));
    seen.clear();
  }
  return texts;
}

function againstReference(): void {
  const rows = [["Font", ...HEADINGS, "W3C cost", "Requests", "Round trips", "Ratio"]];
  const compare = (label: string, name: string, ours: string, texts: string[], axis: string[]) => {
    const us = visit(ours, texts, ...axis);
    const them = visit(join(shared, "reference", name, "encoding"), texts, ...axis);
    rows.push([label, ...cells(us), ...cells(them), (us.cost / them.cost).toFixed(3)]);
  };
  const source = (name: string) => {
    const folder = join(shared, "reference", name);
    return join(folder, readdirSync(folder).find((file) => file.startsWith("source.")) ?? "");
  };
  for (const [name, file, ...axis] of [
    ["noto-sans-jp", "ja.txt"],
    ["noto-sans-sc", "zh.txt", "--axis", "wght=400"],
    ["noto-serif-sc", "zh.txt"],
    ["roboto", "multi.txt"],
    ["roboto", "multi.txt", "--axis", "wght=700"],
  ] as const) {
    const label = [name, ...axis.slice(1)].join(", ");
    const ours = encode(source(name));
    compare(label, name, ours, pages(file), axis);
    if (file === "zh.txt") compare(`${label}, short`, name, ours, pieces("cmn_hans", 190), axis);
  }

  // The file's later pages are shorter, so the halves alternate.
  const seen = pages("ja.txt").filter((_, index) => index % 2 === 0);
  const unseen = pages("ja.txt").filter((_, index) => index % 2 === 1);
  const corpus = join(scratch, "corpus");
  mkdirSync(corpus);
  for (const [index, page] of seen.entries()) writeFileSync(join(corpus, `${index}.txt`), page);
  const learnt = encode(source("noto-sans-jp"), "--corpus", corpus);
  compare("noto-sans-jp, corpus, other pages", "noto-sans-jp", learnt, unseen, []);
  compare("noto-sans-jp, corpus, its pages", "noto-sans-jp", learnt, seen, []);
  table("First visits with default encodings", rows);
}

/** A browser takes each character from the last slice that lists it. */
function slicedVisit(texts: string[]): Visit {
  const folder = packageFile("@fontsource/noto-sans-jp");
  const ranges = JSON.parse(readFileSync(join(folder, "unicode.json"), "utf8")) as object;
  const slices = Object.entries(ranges).map(([name, list]) => ({
    file: join(folder, `files/noto-sans-jp-${name.replace(/[[\]]/g, "")}-400-normal.woff2`),
    pattern: new RegExp(`[${String(list).replace(/(?:,?U\+|(-))(\w+)/g, "$1\\u{$2}")}]`, "u"),
  }));
  return mean(
    texts.map((text) => {
      const used = Array.from(text, (c) => slices.findLast(({ pattern }) => pattern.test(c))?.file);
      const files = [...new Set(used)].filter((file) => file !== undefined);
      const cost = files.reduce((sum, file) => sum + statSync(file).size + REQUEST_BYTES, 0);
      return { cost, requests: files.length, roundTrips: 1 };
    }),
  );
}

/** Adds files that load beside the stylesheet, and that servers compress. */
function withFiles(base: Visit, files: string[]): Visit {
  const cost = files.reduce((sum, file) => sum + brotliSize(file) + REQUEST_BYTES, base.cost);
  return { ...base, cost, requests: base.requests + files.length };
}

function againstSlices(texts: string[]): void {
  const font = "@expo-google-fonts/noto-sans-jp/400Regular/NotoSansJP_400Regular.ttf";
  const encoding = encode(packageFile(font));
  const ours = withFiles(visit(encoding, texts), [join(encoding, "NotoSansJP.css")]);
  const client = ["auto.js", "iftkit.wasm"].map((file) => join(dist, file));
  const sliced = withFiles(slicedVisit(texts), [packageFile("@fontsource/noto-sans-jp/400.css")]);
  const rows = Object.entries({
    "unicode-range slices": sliced,
    "iftkit, with its client": withFiles(ours, client),
    "iftkit, client cached": ours,
  }).map(([label, v]) => [label, ...cells(v), (v.cost / sliced.cost).toFixed(3)]);
  table("The whole Noto Sans JP, with its stylesheet", [["", ...HEADINGS, "Ratio"], ...rows]);
}

/** What the options that trade bytes for something else cost, beside the first of each list. */
function ofOptions(title: string, file: string, texts: string[], choices: string[][]): void {
  const font = packageFile(`@expo-google-fonts/noto-sans-jp/${file}/NotoSansJP_${file}.ttf`);
  const visits = choices.map((flags) => visit(encode(font, ...flags), texts));
  const rows = visits.map((it, index) => [
    choices[index]?.join(" ") ?? "",
    ...cells(it),
    (it.cost / (visits[0]?.cost ?? NaN)).toFixed(3),
  ]);
  table(title, [["", ...HEADINGS, "Ratio"], ...rows]);
}

ofOptions("Headings in Noto Sans JP Bold", "700Bold", pieces("jpn", 60), [
  ["--text-length", "long"],
  ["--text-length", "short"],
]);
if (existsSync(shared)) {
  ofOptions("Articles in Noto Sans JP Regular", "400Regular", pages("ja.txt"), [
    [],
    ["--min-group-size", "1"],
    ...["1000", "300", "100"].map((cap) => ["--max-patches", cap]),
  ]);
  againstReference();
  againstSlices(pages("ja.txt"));
} else {
  console.log(`${shared} is absent: no reference encodings, and the UDHR is the only page`);
  againstSlices([readFileSync(packageFile("udhr/declaration/jpn.html"), "utf8")]);
}
