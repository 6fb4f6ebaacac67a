// The thread that encodes one font, so that Vite can go on serving and showing progress.

import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { parentPort, workerData } from "node:worker_threads";
import {
  collectPatches,
  encode,
  type EncodeOptions,
  type EncodeProgress,
  type EncodeReport,
  type EncodingFile,
  faces,
  inspect,
} from "../encoder/index.ts";
import type { File } from "./files.ts";

export interface Job {
  /** Where the font is, and so where its patches are if it is encoded already. */
  file: string;
  bytes: Uint8Array;
  /** What follows `#` in the font's URL, which names a face of a collection. */
  fragment: string;
  options: EncodeOptions;
}

export interface Result {
  font: File;
  patches: File[];
  /** An icon font's whole font, for browsers without scripts. */
  whole?: File;
  /** What the encoder gave. A font that was encoded already has neither. */
  stylesheet?: string;
  report?: EncodeReport;
}

export type Message = { progress: EncodeProgress } | { result: Result };

const post = (message: Message) => parentPort?.postMessage(message);

/** Whether a patch's URL has a scheme or starts at the site's root, and so is hosted elsewhere. */
const isElsewhere = (url: string) => /^([a-z][a-z\d+.-]*:|\/)/i.test(url);

/** The path of a patch from the font's folder. The URL comes from the font, so it is not trusted. */
function patchPath(url: string): string {
  const path = decodeURIComponent(url.replace(/[?#].*/, ""));
  if (/^\/|[\\:\0]/.test(path) || path.split("/").includes("..")) {
    throw new Error(`its patch ${JSON.stringify(url)} is outside the font's folder`);
  }
  return path;
}

async function carry(file: string, font: EncodingFile): Promise<Result> {
  const patches = await collectPatches(font.bytes, async (url) => {
    if (isElsewhere(url)) return undefined;
    const path = join(dirname(file), patchPath(url));
    return readFile(path).catch((cause: unknown) => {
      const advice =
        "Keep the folder of patches beside the font, or name the original font instead";
      throw new Error(`it is encoded already, but its patch ${path} cannot be read. ${advice}`, {
        cause,
      });
    });
  });
  const problem = (await inspect({ font, patches })).problems.find(({ url }) => !isElsewhere(url));
  if (problem) throw new Error(`its patch ${problem.url} is bad: ${problem.message}`);
  // They were read in no fixed order.
  patches.sort((a, b) => (a.path < b.path ? -1 : 1));
  return { font, patches: patches.map(({ path, bytes }) => ({ path: patchPath(path), bytes })) };
}

/** CSS names a face of a collection by its PostScript name, which is its family and style. */
async function faceNamed(bytes: Uint8Array, fragment: string): Promise<number | undefined> {
  const all = fragment ? await faces(bytes) : [];
  if (all.length < 2) return undefined;
  const names = all.map(({ family, style }) => `${family}-${style}`.replaceAll(" ", ""));
  const plain = (name: string) => name.toLowerCase().replace(/[\s_-]|regular$/g, "");
  const index = names.findIndex((name) => plain(name) === plain(fragment));
  if (index < 0) throw new Error(`it has no face #${fragment}, only #${names.join(", #")}`);
  return index;
}

/** Any other error stands. An encoded font that is damaged must not be taken for an original. */
async function isEncoded(font: EncodingFile): Promise<boolean> {
  try {
    await inspect({ font, patches: [] });
    return true;
  } catch (error) {
    if (String(error).includes("not incremental")) return false;
    throw error;
  }
}

async function run({ file, bytes, fragment, options }: Job): Promise<Result> {
  const source = {
    path: file.replace(/.*[\\/]/, "").replace(/[^\w.-]/g, "_"),
    bytes: bytes.slice(),
  };
  if (await isEncoded(source)) return carry(file, source);

  const { font, patches, whole, stylesheet, report } = await encode(bytes, {
    ...options,
    face: options.face ?? (await faceNamed(bytes, fragment)),
    onProgress: (progress) => post({ progress }),
  });
  // Its folder's name has a hash already.
  const path = stylesheet.path.replace(/css$/, "woff2");
  const css = new TextDecoder().decode(stylesheet.bytes);
  return { font: { ...font, path }, patches, whole, stylesheet: css, report };
}

post({ result: await run(workerData as Job) });
