// The quick tasks that views ask of the project in view, as the user types.

import * as encoder from "../../encoder/index.ts";
import * as preview from "../../encoder/preview.ts";
import { messageOf } from "../../loader/error.ts";
import { sentence } from "../format.ts";
import { type Content, FALLBACK_SPACE, featureTags } from "../project.ts";

/** How much of a text is drawn. The client still extends the font for all of it. */
const DRAWN = { lines: 8, characters: 200 };
/** Each step holds the whole string twice. */
const TRACED_CHARACTERS = 100;
const BEHAVIOURS: encoder.Behaviour[] = ["harfbuzz", "strict", "directwrite"];

let held: { files: encoder.EncodingFiles; source: Uint8Array } | undefined;

/** Takes the project that the other queries are about. */
export function hold(project: typeof held): void {
  held = project;
}

function project(): NonNullable<typeof held> {
  if (!held) throw new Error("the project did not reach the worker");
  return held;
}

/** A shaped text, with the pictures of its colour glyphs. */
export type Drawn = encoder.Shaped & { pictures: preview.Picture[] };

/** Icon fonts have no space, and a browser takes it from the next font in place of drawing a box. */
function withSpaces(shaped: encoder.Shaped, text: string): encoder.Shaped {
  const characters = Array.from(text);
  const mend = <T extends encoder.Glyph>(it: T): T =>
    it.glyph === 0 && /\s/.test(characters[it.cluster] ?? "")
      ? { ...it, glyph: FALLBACK_SPACE, xAdvance: shaped.unitsPerEm / 4 }
      : it;
  return {
    ...shaped,
    glyphs: shaped.glyphs.map(mend),
    steps: shaped.steps.map((it) => ({
      ...it,
      before: it.before.map(mend),
      after: it.after.map(mend),
    })),
    outlines: [{ glyph: FALLBACK_SPACE, name: "space", path: "" }, ...shaped.outlines],
  };
}

async function withPictures(
  font: Uint8Array,
  shaped: encoder.Shaped,
  axes?: Content["axes"],
): Promise<Drawn> {
  const glyphs = shaped.outlines.map(({ glyph }) => glyph).filter((it) => it !== FALLBACK_SPACE);
  return { ...shaped, pictures: await preview.pictures(font, glyphs, axes) };
}

/** A line of text, shaped with both fonts. */
export interface Line {
  text: string;
  extended: Drawn;
  source: Drawn;
  /** The clusters that do not look the same. */
  differences: number[];
}

/** A first visit to a page with some content. */
export interface Visit {
  content: Content;
  roundTrips: preview.Extension["roundTrips"];
  /** Why the client stopped early, if it did. */
  error: string | undefined;
  lines: Line[];
  warnings: string[];
}

/** What each cluster looks like. Glyph ids are left out, since an encoder may renumber them. */
function looks({ glyphs, outlines, pictures }: Drawn): Map<number, string> {
  const paths = new Map(outlines.map(({ glyph, path }) => [glyph, path]));
  // A glyph of the SVG table is in a document with others, whose markup an encoder may rearrange.
  for (const { glyph, svg } of pictures) paths.set(glyph, svg.includes("<style>") ? "SVG" : svg);
  const clusters = new Map<number, string>();
  for (const { glyph, cluster, ...position } of glyphs) {
    clusters.set(
      cluster,
      (clusters.get(cluster) ?? "") + JSON.stringify([paths.get(glyph), position]),
    );
  }
  return clusters;
}

const firstCharacters = (text: string, count: number) => Array.from(text).slice(0, count).join("");

export async function visit(content: Content): Promise<Visit> {
  const { features, axes, direction, language } = content;
  const target = { ...content, features: featureTags(features) };
  const { font, roundTrips, error } = await preview.extend(project().files, target);
  const options = { features, axes, direction, language, outlines: true };
  const texts = content.text.split("\n").filter(Boolean);
  const drawn = texts.slice(0, DRAWN.lines).map((text) => firstCharacters(text, DRAWN.characters));

  const lines: Line[] = [];
  for (const text of drawn) {
    const draw = async (it: Uint8Array) =>
      withPictures(it, withSpaces(await encoder.shape(it, text, options), text), axes);
    const [extended, source] = [await draw(font), await draw(project().source)];
    const [found, expected] = [looks(extended), looks(source)];
    const clusters = [...new Set([...found.keys(), ...expected.keys()])];
    const differences = clusters.filter((cluster) => found.get(cluster) !== expected.get(cluster));
    lines.push({ text, extended, source, differences });
  }
  const warnings = new Set(lines.flatMap(({ source }) => source.warnings));
  if (drawn.join() !== texts.join()) {
    warnings.add(
      `only ${DRAWN.lines} lines of ${DRAWN.characters} characters are drawn and compared`,
    );
  }
  return {
    content,
    roundTrips,
    error: error ? sentence(error) : undefined,
    lines,
    warnings: [...warnings],
  };
}

/** The glyphs that a text can need, with the rules that lead to each. */
export function explain(input: { text: string; features: string[] }): Promise<encoder.Explanation> {
  return encoder.depend(project().source, input);
}

/** Some glyphs of the source, with the metrics to draw them by. */
export async function outlines(glyphs: number[]): Promise<Drawn> {
  const { source } = project();
  const metrics = await encoder.shape(source, "");
  return withPictures(source, { ...metrics, outlines: await preview.outlines(source, glyphs) });
}

/** Whether the initial font can draw a glyph by itself. */
export async function isInInitialFont(glyph: number): Promise<boolean> {
  const { font } = await preview.describe(project().files.font.bytes);
  const [outline] = await preview.outlines(font, [glyph]);
  return !!outline?.path || (await preview.pictures(font, [glyph])).length > 0;
}

/** The glyphs that a text is set in. */
export async function glyphsOf(text: string): Promise<number[]> {
  const { glyphs } = await encoder.shape(project().source, text);
  return glyphs.map(({ glyph }) => glyph).filter((glyph) => glyph !== 0);
}

export interface Trace {
  /** Only the behaviour that was asked for has its steps. */
  results: { behaviour: encoder.Behaviour; shaped: Drawn }[];
  rules?: Omit<encoder.AddedRules, "font">;
  /** What is wrong with the rules. The text is then shaped without them. */
  rulesError?: string;
}

export async function trace(input: {
  text: string;
  features: string;
  axes: Content["axes"];
  rules: string;
  behaviour: encoder.Behaviour;
}): Promise<Trace> {
  const traced: Trace = { results: [] };
  let font = project().source;
  try {
    if (input.rules.trim()) ({ font, ...traced.rules } = await encoder.addRules(font, input.rules));
  } catch (error) {
    traced.rulesError = sentence(messageOf(error));
  }
  const text = firstCharacters(input.text, TRACED_CHARACTERS);
  const features = input.features.split(/[\s,]+/).filter(Boolean);
  for (const behaviour of BEHAVIOURS) {
    const steps = behaviour === input.behaviour;
    const shaped = await encoder.shape(font, text, {
      engine: "trace",
      features,
      axes: input.axes,
      behaviour,
      steps,
      outlines: true,
    });
    if (text !== input.text)
      shaped.warnings.push(`only ${TRACED_CHARACTERS} characters are traced`);
    traced.results.push({
      behaviour,
      shaped: await withPictures(font, withSpaces(shaped, text), input.axes),
    });
  }
  return traced;
}
