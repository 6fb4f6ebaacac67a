// Finds the encodings among the user's files, or else the fonts to encode. Every file is used or named.

import { collectPatches, type EncodingFiles, inspect } from "../../encoder/index.ts";
import { describe, extend } from "../../encoder/preview.ts";
import { messageOf } from "../../loader/error.ts";
import { count, patches } from "../format.ts";
import type { FontFile, GivenFile, Leftovers, Project, Source } from "../project.ts";
import { type Entry, Folder } from "./folder.ts";
import { areEqual, findSource, type Font, readFont, toFontFile, withoutRepeats } from "./fonts.ts";
import type { OnProgress } from "./main.ts";

/** Only one of `projects` and `fonts` has anything. */
export interface Found extends Leftovers {
  projects: Project[];
  fonts: FontFile[];
}

/** Patches may have any name, and a few of the unknown files are enough to tell that there are some. */
const FILES_TRIED_AS_PATCHES = 50;

const lastStep = (path: string) => path.replace(/.*\//, "");

async function readEncoding(
  folder: Folder,
  entry: Entry,
  { bytes }: Font,
  onProgress: OnProgress,
): Promise<EncodingFiles> {
  const failures = new Map<string, string>();
  let done = 0;
  const patches = await collectPatches(bytes, (url) => {
    onProgress({ stage: "Reading the patches", done: ++done });
    const note = (error: unknown) => void failures.set(url, messageOf(error));
    return folder.readPatch(url, entry).catch(note);
  });
  return { font: { path: lastStep(entry.path), bytes }, patches, failures };
}

async function expansion(files: EncodingFiles, initial: Font): Promise<Source> {
  const { font, error } = await extend(files);
  const { font: bytes, summary } = await describe(font);
  return { bytes, summary, style: initial.source.style, incomplete: error ?? undefined };
}

/** Beside `NAME.woff2`, the encoder keeps its copy and the earlier encodings as `NAME.HASH.woff2`. */
function newestOnly(folder: Folder, initials: [Entry, Font][]): [Entry, Font][] {
  return initials.filter(([entry, { bytes }]) => {
    const path = entry.path.replace(/\.[\da-f]{8}(?=\.woff2$)/, "");
    const [, newest] = initials.find(([it]) => it !== entry && it.path === path) ?? [];
    if (!newest || path === entry.path) return true;
    if (!areEqual(bytes, newest.bytes))
      folder.refuse(entry, `it is an earlier encoding of ${path}`);
    return false;
  });
}

/** Files that hold part of an encoding were not given in order to have their fonts encoded. */
async function refuseRemains(folder: Folder, initialCount: number, fonts: Font[]): Promise<void> {
  const [fault] = folder.faults;
  const unknown = fault ? folder.remaining(undefined).slice(0, FILES_TRIED_AS_PATCHES) : [];
  await Promise.allSettled(unknown.map((entry) => entry.identify()));
  const { length } = folder.remaining("patch");
  if (length + initialCount === 0) return;
  const cause = fault
    ? `no initial font can be read, since ${fault.path} is damaged: ${fault.reason}`
    : `there is no initial font for the ${patches(length)}`;
  throw new Error(fonts[0] ? `${cause}. To encode ${fonts[0].path}, give it alone` : cause);
}

export async function survey(files: GivenFile[], onProgress: OnProgress): Promise<Found> {
  const folder = await Folder.open(files);
  const [lone] = folder.entries.length === 1 ? folder.entries : [];
  if (lone) lone.kind ??= "font";

  const initials: [Entry, Font][] = [];
  const ordinary: Font[] = [];
  for (const entry of folder.remaining("font")) {
    try {
      const font = await readFont(entry.path, await entry.read());
      entry.isAccountedFor = true;
      if (font.incremental) initials.push([entry, font]);
      else ordinary.push(font);
    } catch (error) {
      folder.refuse(entry, error);
    }
  }

  const projects: Project[] = [];
  const sources = new Set<string>();
  const distinct = newestOnly(folder, initials);
  for (const [entry, initial] of distinct) {
    try {
      const files = await readEncoding(folder, entry, initial, onProgress);
      onProgress({ stage: "Following the patch graph" });
      const inspection = await inspect(files);
      const found = await findSource(initial, ordinary);
      const source = found?.source ?? (await expansion(files, initial));
      if (found) sources.add(found.path);
      const isUnique = distinct.every(
        ([it]) => it === entry || lastStep(it.path) !== files.font.path,
      );
      const name = (isUnique ? files.font.path : entry.path).replace(/\.\w+$/, "");
      projects.push({ name, files, inspection, source });
    } catch (error) {
      folder.refuse(entry, error);
    }
  }

  const [fault] = folder.faults;
  if (lone && fault) throw new Error(fault.reason);
  if (projects.length === 0) await refuseRemains(folder, initials.length, ordinary);
  const leftOut = folder.faults.map(({ path, reason }) => `${path} is left out: ${reason}`);
  const unused = folder.entries.filter((it) => !it.isAccountedFor).map(({ path }) => path);
  if (projects.length > 0) {
    const spare = ordinary.filter(({ path }) => !sources.has(path) && !path.includes(".whole-"));
    return { projects, fonts: [], leftOut, spare: spare.map(toFontFile), unused };
  }

  if (ordinary.length === 0) {
    throw new Error(fault ? `${fault.path}: ${fault.reason}` : "none of the files is a font");
  }
  const { kept, leftOut: repeats } = withoutRepeats(ordinary);
  const collections = kept
    .filter(({ faces }) => kept.length > 1 && faces.length > 1)
    .map(
      (it) =>
        `${it.path} has ${count(it.faces.length, "face")}, and only its first is encoded; give it alone to choose another`,
    );
  leftOut.push(...collections, ...repeats);
  return { projects, fonts: kept.map(toFontFile), leftOut, spare: [], unused };
}
