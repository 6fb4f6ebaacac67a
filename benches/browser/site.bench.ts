// How long a visitor to a site of articles waits for text in Noto Sans JP: after `iftkit site`, after
// subfont, and with `unicode-range` slices.
//
// PAIRS is the number of pairs of articles, and WAYS and LINKS are patterns for what to measure. With
// SITES, the sites are kept in that folder for the next run.

import { execFileSync, execSync } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { connect } from "node:http2";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { target } from "../../scripts/lib/paths.ts";
import { command } from "../../scripts/lib/rust.ts";
import { ARTICLE_LENGTH, articles, copySlices, median } from "./stopwatch/articles.ts";
import { type Host, host, LINKS, type LinkName } from "./stopwatch/link.ts";
import { type Action, page, type Timing, visit } from "./stopwatch/visit.ts";

const FAMILY = "Noto Sans JP";
const PAIRS = Number(process.env["PAIRS"] ?? 6);
const SUBFONT = "subfont@7.3";
const SLICES = "unicode-range slices";
/** It has ideographs that are in none of the articles. */
const SENTENCE = "昨晩は薔薇の香る喫茶店で、檸檬を添えた珈琲を頼んだ。";
/** The most that our time for each of the first three steps, and our bytes, may be over the slices'. */
const TARGETS = { fast: [0.42, 0.6, 1], slow: [0.36, 0.6, 1.05], bytes: 0.2 };
const STEPS = [
  "First page",
  "Another",
  "The first again",
  "",
  "Pointed at first",
  "A sentence typed",
];

const scratch = mkdtempSync(join(tmpdir(), "iftkit-stopwatch-"));
const texts = articles();

/** Writes the site. Each page has a link, with no text, to the article that is visited third. */
function write(folder: string, stylesheet: string, rule = ""): void {
  mkdirSync(folder, { recursive: true });
  if (rule) {
    writeFileSync(
      join(folder, stylesheet),
      `@font-face{font-family:"${FAMILY}";font-display:swap;${rule}}`,
    );
    cpSync(NOTO_SANS_JP, join(folder, "font.ttf"));
  }
  for (const [index, text] of texts.entries()) {
    const html = page(`<link rel="stylesheet" href="/${stylesheet}">`, FAMILY, text);
    const link = `<a href="/${next(index, 2)}.html" style="display:block;height:24px"></a></body>`;
    writeFileSync(join(folder, `${index}.html`), html.replace("</body>", link));
  }
}

const long = [...texts.keys()].filter((index) => texts[index]?.length === ARTICLE_LENGTH);
const next = (index: number, steps: number) =>
  long[(long.indexOf(index) + steps) % long.length] ?? 0;

const WAYS: Record<string, (folder: string) => void> = {
  [SLICES](folder) {
    write(folder, copySlices(folder));
  },
  "iftkit site"(folder) {
    write(folder, "font.css", "src:url(font.ttf) tech(incremental)");
    execFileSync(command, ["site", folder], { stdio: "inherit" });
  },
  [SUBFONT](folder) {
    const tools = join(target, "subfont");
    const program = join(tools, "node_modules/subfont/lib/cli.js");
    if (!existsSync(program)) {
      mkdirSync(tools, { recursive: true });
      execSync(`npm install --prefix . --ignore-scripts --loglevel=error ${SUBFONT}`, {
        cwd: tools,
      });
    }
    write(folder, "font.css", "src:url(font.ttf)");
    const pages = texts.map((_, index) => `${index}.html`);
    const flags = ["--in-place", "--silent", "--root=.", "--formats=woff2"];
    execFileSync(process.execPath, [program, ...pages, ...flags], { cwd: folder });
  },
};

/** The server compresses each file as it is first asked for, which must not be timed. */
async function warm({ origins }: Host, folder: string): Promise<void> {
  const client = connect(origins.direct, { rejectUnauthorized: false });
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    if (!/\.(html|css|js|wasm)$/.test(name)) continue;
    await once(client.request({ ":path": `/${name.replaceAll("\\", "/")}` }).resume(), "end");
  }
  client.close();
}

const wanted = new RegExp(`${SLICES}|${process.env["WAYS"] ?? ""}`);
const ways: { name: string; server: Host }[] = [];
for (const [name, make] of Object.entries(WAYS).filter(([name]) => wanted.test(name))) {
  const folder = join(process.env["SITES"] ?? scratch, name.replace(/\W/g, "-"));
  if (!existsSync(folder)) make(folder);
  const server = await host(folder, scratch);
  await warm(server, folder);
  ways.push({ name, server });
}

const point: Action = (tab) => tab.hover("a");
const type: Action = (tab) => tab.evaluate(`document.getElementById("text").append("${SENTENCE}")`);
const visits = Array.from({ length: PAIRS }, (_, pair) => {
  const first = long[(2 * pair) % long.length] ?? 0;
  const [one, two, three] = [0, 1, 2].map((steps) => `${next(first, steps)}.html`);
  return [one, two, one, point, three, type] as (string | Action)[];
});

const links = Object.keys(LINKS).filter((it) => new RegExp(process.env["LINKS"] ?? "").test(it));
for (const link of links as LinkName[]) {
  const runs = ways.map((): Timing[][] => []);
  // The ways take turns, so that a busy spell of the machine falls on all alike.
  for (const steps of visits) {
    for (const [way, { name, server }] of ways.entries()) {
      const timings = await visit(server, link, steps);
      console.log(
        name,
        timings.map((it) => [it.paint, it.all, it.bytes].map(Math.round).join("/")).join(" "),
      );
      runs[way]?.push(timings);
    }
  }
  const figure = (way: number, at: number, key: keyof Timing) =>
    median(runs[way]?.map((run) => run[at]?.[key] ?? NaN) ?? []);
  const judged = (way: number, ratio: number, limit: number | undefined) =>
    ratio.toFixed(2) +
    (way === 1 && limit ? ` (at most ${limit}: ${ratio <= limit ? "holds" : "MISSED"})` : "");
  const rows = STEPS.flatMap((step, at) =>
    (step ? ways : []).map(({ name }, way) => ({
      step,
      way: name,
      "first paint, ms": at < STEPS.length - 1 ? Math.round(figure(way, at, "paint")) : "",
      "all text, ms": Math.round(figure(way, at, "all")),
      "over slices": judged(way, figure(way, at, "all") / figure(0, at, "all"), TARGETS[link][at]),
      KB: Math.round(figure(way, at, "bytes") / 1000),
      width: Math.round(figure(way, at, "width")),
    })),
  );
  console.log(
    `\nA site of ${texts.length} articles on the ${link} link, as medians over ${PAIRS} visits`,
  );
  console.table(rows);
  const bytes = (way: number) => [0, 1, 2].reduce((sum, at) => sum + figure(way, at, "bytes"), 0);
  for (const [way, { name }] of ways.entries()) {
    console.log(
      `Bytes of the first three, ${name}: ${judged(way, bytes(way) / bytes(0), TARGETS.bytes)}`,
    );
  }
}
rmSync(scratch, { recursive: true });
