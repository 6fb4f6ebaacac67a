// Reads files, ZIPs and URLs, and writes the ZIP that the user takes away.

import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import type { EncodingFile } from "../../encoder/index.ts";
import { messageOf } from "../../loader/error.ts";
import type { FolderFile } from "../project.ts";
import {
  examplePage,
  FONT_FOLDER,
  LOADER_FOLDER,
  LOADER_LIST,
  type Specimen,
} from "./example-page.ts";

/** The library's own limit, checked here so that a huge file is not read first. */
const MAX_FILE_BYTES = 256 * 2 ** 20;
const MAX_UNZIPPED_BYTES = 2 ** 30;
const FETCH_TIME_MS = 120_000;
const NOT_FOUND = [403, 404, 410];

type Content = EncodingFile["bytes"];

/** The bytes at a URL, or nothing where the server says that there are none. */
export async function fetchBytes(url: URL | string): Promise<Content | undefined> {
  let response: Response;
  try {
    response = await fetch(url, {
      credentials: "omit",
      signal: AbortSignal.timeout(FETCH_TIME_MS),
    });
  } catch (cause) {
    const advice = "check the address, and that its server allows cross-origin requests";
    throw new Error(`${String(url)} could not be fetched: ${advice}`, { cause });
  }
  if (NOT_FOUND.includes(response.status)) return undefined;
  if (!response.ok) throw new Error(`${String(url)} gave HTTP status ${response.status}`);
  return read(await response.blob());
}

export async function read(from: Blob | URL | string): Promise<Content> {
  if (!(from instanceof Blob)) {
    const bytes = await fetchBytes(from);
    if (!bytes) throw new Error(`there is no file at ${String(from)}`);
    return bytes;
  }
  if (from.size > MAX_FILE_BYTES) {
    throw new Error(`the limit of ${MAX_FILE_BYTES} bytes in a file is exceeded`);
  }
  return new Uint8Array(await from.arrayBuffer());
}

/** Files by path, each read only when it is asked for. */
export type Folder = Map<string, () => Promise<Content>>;

/** The files given, or what is in them if they are one ZIP. */
export async function openFolder(files: FolderFile[]): Promise<Folder> {
  const [first] = files;
  if (!first || files.length > 1 || !/\.zip$/i.test(first.path)) {
    return new Map(files.map(({ path, file }) => [path, () => read(file)]));
  }
  const zip = await read(first.file);
  let total = 0;
  const filter = ({ originalSize }: { originalSize: number }) => {
    total += originalSize;
    if (total <= MAX_UNZIPPED_BYTES) return true;
    throw new Error(`the limit of ${MAX_UNZIPPED_BYTES} bytes in a ZIP is exceeded`);
  };
  try {
    const entries = Object.entries(unzipSync(zip, { filter }));
    return new Map(entries.map(([path, bytes]) => [path, () => Promise.resolve(bytes)]));
  } catch (cause) {
    throw new Error(`the ZIP cannot be read: ${messageOf(cause)}`, { cause });
  }
}

/** A site that works from any static server: the encodings, the loader and an example page. */
export async function zipSite(
  files: EncodingFile[],
  stylesheet: string,
  specimens: Specimen[],
): Promise<File> {
  const entries: Record<string, Uint8Array> = {
    "index.html": strToU8(examplePage(stylesheet, specimens)),
  };
  const readLoader = (name: string) => read(new URL(LOADER_FOLDER + name, import.meta.url));
  for (const name of JSON.parse(strFromU8(await readLoader(LOADER_LIST))) as string[]) {
    entries[LOADER_FOLDER + name] = await readLoader(name);
  }
  for (const { path, bytes } of files) entries[FONT_FOLDER + path] = bytes;
  // Fonts and patches are compressed already.
  const zip = zipSync(entries, { level: 0 });
  return new File([zip], stylesheet.replace(/\.css$/, ".zip"), { type: "application/zip" });
}
