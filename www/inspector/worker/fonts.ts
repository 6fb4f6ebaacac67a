// Reads fonts, and tells which of them are the same face.

import { faces } from "../../encoder/index.ts";
import { describe, nameFonts } from "../../encoder/preview.ts";
import type { Face, FontSummary } from "../../encoder/types.ts";
import { signatureOf } from "../file-kinds.ts";
import type { FontFile, Source } from "../project.ts";
import { type Bytes, read } from "./files.ts";

/** Of one face in several formats, the first of these is encoded. */
const FORMATS = ["\0\x01\0\0", "true", "OTTO", "ttcf", "wOF2", "wOFF"];
/** Editions of one face differ by a few characters, and subsets of it by many. */
const SAME_COVERAGE = 0.95;

/** A font's file, and one of its faces. */
export interface Font {
  path: string;
  bytes: Bytes;
  faces: Face[];
  face: number;
  source: Source;
  incremental: boolean;
}

const fullName = (face: Face | undefined) => `${face?.family ?? ""} ${face?.style ?? ""}`.trim();

/** Name tables split a name into family and style in more than one way, and encoders may keep one. */
const plainName = (face: Face | undefined) =>
  fullName(face)
    .toLowerCase()
    .replace(/regular|[ -]/g, "");

export async function readFont(path: string, bytes: Bytes, face = 0): Promise<Font> {
  const all = await faces(bytes);
  const { font, summary, incremental } = await describe(bytes, face);
  const source = { bytes: font, summary, style: all[face]?.style ?? "", fileName: path };
  return { path, bytes, faces: all, face, source, incremental };
}

export function toFontFile({ path, bytes, faces, face, source }: Font): FontFile {
  return { path, file: new Blob([bytes]), faces: faces.map(fullName), face, source };
}

export async function readFace(input: Pick<FontFile, "path" | "file" | "face">): Promise<FontFile> {
  return toFontFile(await readFont(input.path, await read(input.file), input.face));
}

/** The names that the command would give fonts in one folder. */
export async function nameFiles(files: Blob[]): Promise<(string | null)[]> {
  return nameFonts(await Promise.all(files.map(read)), 0);
}

/** The face of a font that has an initial font's name, if there is one. */
async function namesake(font: Font, initial: Font): Promise<Font | undefined> {
  const face = font.faces.findIndex((it) => plainName(it) === plainName(initial.faces[0]));
  if (face < 0) return undefined;
  return face === font.face ? font : readFont(font.path, font.bytes, face);
}

/** The likeliest source of an initial font: its namesake, with the same glyphs and kind of outline. */
export async function findSource(initial: Font, fonts: Font[]): Promise<Font | undefined> {
  const likeness = ({ path, source: { bytes, summary } }: Font) =>
    4 * Number(signatureOf(bytes) === signatureOf(initial.source.bytes)) +
    2 * Number(summary.glyphCount === initial.source.summary.glyphCount) +
    // The encoder writes a whole font beside an icon font's encoding, and that is no original.
    Number(!path.includes(".whole-"));
  const found = await Promise.all(fonts.map((font) => namesake(font, initial)));
  return found.filter((it) => it !== undefined).sort((a, b) => likeness(b) - likeness(a))[0];
}

/** Reads a font that the user says is an encoding's source, and refuses any other face. */
export async function readSource(input: { file: File; initial: Bytes }): Promise<Source> {
  const font = await readFont(input.file.name, await read(input.file));
  if (font.incremental)
    throw new Error("it is an incremental font, and the source is an ordinary one");
  const initial = await readFont("", input.initial);
  const found = initial.source.summary.family ? await namesake(font, initial) : font;
  if (found) return found.source;
  const names = font.faces.map(fullName).join(", ");
  throw new Error(`it is ${names}, and the encoding is of ${fullName(initial.faces[0])}`);
}

function coverAlike({ codepoints: one }: FontSummary, { codepoints: other }: FontSummary): boolean {
  const each = (ranges: typeof one) =>
    ranges.flatMap(([first, last]) =>
      Array.from({ length: last - first + 1 }, (_, n) => first + n),
    );
  const [own, others] = [new Set(each(one)), each(other)];
  const shared = others.filter((codepoint) => own.has(codepoint)).length;
  return shared >= SAME_COVERAGE * Math.max(own.size, others.length);
}

export function areEqual(one: Uint8Array, other: Uint8Array): boolean {
  return one.length === other.length && one.every((byte, index) => byte === other[index]);
}

/** Whether a font is a copy of another, or the same face in another format. */
function repeats(font: Font, other: Font): boolean {
  if (signatureOf(font.bytes) === signatureOf(other.bytes))
    return areEqual(font.bytes, other.bytes);
  const key = ({ faces, source }: Font) =>
    JSON.stringify([plainName(faces[0]), source.summary.axes]);
  return key(font) === key(other) && coverAlike(font.source.summary, other.source.summary);
}

/** Each face once, and why each other font is left out. */
export function withoutRepeats(fonts: Font[]): { kept: Font[]; leftOut: string[] } {
  const rank = ({ bytes }: Font) => FORMATS.indexOf(signatureOf(bytes));
  const kept: Font[] = [];
  const leftOut: string[] = [];
  for (const font of fonts.toSorted((a, b) => rank(a) - rank(b))) {
    const first = kept.find((it) => repeats(font, it));
    if (first) leftOut.push(`${font.path} is left out: ${first.path} is the same face`);
    else kept.push(font);
  }
  return { kept: fonts.filter((it) => kept.includes(it)), leftOut };
}
