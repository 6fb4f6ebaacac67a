// What the inspector shows: an encoding, and a font to compare it with.

import type {
  Direction,
  EncodeOptions,
  Encoding,
  EncodingFiles,
  FontSummary,
  Inspection,
} from "../encoder/index.ts";

export interface Project {
  files: EncodingFiles;
  inspection: Inspection;
  source: Source;
  /** What went wrong in opening it. */
  warnings: string[];
  /** Present if the inspector made the encoding, and did not merely open it. */
  output?: Output;
}

export interface Output {
  report: Encoding["report"];
  /** These three are the same for all fonts that were encoded together. */
  fontCount: number;
  stylesheet: string;
  zip: File;
}

/** A font to encode: a file of the user's, or the URL of a sample. */
export interface FontFile {
  name: string;
  location: Blob | string;
}

/** The whole font, as one plain OpenType file. */
export interface Source {
  bytes: Uint8Array;
  summary: FontSummary;
  /** The name of its file. Without one, it is the encoding's own full expansion. */
  fileName?: string;
}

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

/** What the user can choose about an encoding. */
export interface Settings {
  language: string;
  textLength: EncodeOptions["textLength"];
  text: string;
  siteFiles: File[];
  plan: File | undefined;
  mode: EncodeOptions["mode"];
  jumpAhead: number | undefined;
  usePrefetchLists: boolean | undefined;
  segmentSize: number | undefined;
  maxPatches: number | undefined;
}

export const DEFAULT_SETTINGS: Settings = {
  language: "",
  textLength: undefined,
  text: "",
  siteFiles: [],
  plan: undefined,
  mode: undefined,
  jumpAhead: undefined,
  usePrefetchLists: undefined,
  segmentSize: undefined,
  maxPatches: undefined,
};

/** A file, and where it was in the folder that the user gave. */
export interface FolderFile {
  path: string;
  file: Blob;
}
