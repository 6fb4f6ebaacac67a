// What the inspector shows: one result, with an encoding and a font to compare it with for each face.

import type {
  Direction,
  EncodeReport,
  EncodingFile,
  EncodingFiles,
  FontSummary,
  Inspection,
} from "../encoder/index.ts";
import type { Settings } from "./settings.ts";

/** All that is in view and can be downloaded. Only a job that succeeds replaces it. */
export interface Result extends Leftovers {
  /** What the user gave, in a word or two. */
  name: string;
  projects: Project[];
  /** Present if the inspector made the encodings, and did not merely open them. */
  output?: Output;
}

/** What the user gave and is in no project. */
export interface Leftovers {
  /** Each font or ZIP that was left out, and why. */
  leftOut: string[];
  /** Ordinary fonts beside an encoding, which are not its source. */
  spare: FontFile[];
  /** The paths of all other files. */
  unused: string[];
}

export interface Output {
  settings: Settings;
  /** The one stylesheet that a page links. */
  stylesheet: string;
  zip: File;
  warnings: string[];
}

export interface Project {
  /** Tells it from the others of a result. */
  name: string;
  files: EncodingFiles;
  inspection: Inspection;
  source: Source;
  made?: Made;
}

/** What there is besides of an encoding that the inspector made. */
export interface Made {
  from: FontFile;
  report: EncodeReport;
  stylesheet: EncodingFile;
  /** Every file to host. */
  hosted: EncodingFile[];
}

/** A face of an ordinary font's file. */
export interface FontFile {
  path: string;
  /** A copy, so that nothing depends on the file staying as it was. */
  file: Blob;
  face: number;
  /** The names of all its faces. */
  faces: string[];
  source: Source;
}

/** The whole font, as one plain OpenType file. */
export interface Source {
  bytes: Uint8Array;
  summary: FontSummary;
  /** Such as `Bold Italic`. */
  style: string;
  /** The name of its file. Without one, it is the encoding's own full expansion. */
  fileName?: string;
  /** Why that expansion lacks some of the font, if it does. */
  incomplete?: string;
}

export const INCOMPLETE =
  "the full expansion lacks some glyphs, so add the source font for a true comparison";

/** The content that the font is extended for. */
export interface Content {
  text: string;
  features: string[];
  /** An axis that is left out is at its default. */
  axes: Record<string, number>;
  /** Set only by a failure of verification that needs them to show. */
  direction?: Direction;
  language?: string;
}

/** A failure of verification may pick an alternate, as `salt=2` does, where a client takes only tags. */
export const featureTags = (features: string[]) => features.map((it) => it.replace(/=.*/, ""));

/** Stands in a shaped text for a space that the font lacks. */
export const FALLBACK_SPACE = -1;

/** A file that the user gave: where it was in its folder, and its content or URL. */
export interface GivenFile {
  path: string;
  location: Blob | string;
}
