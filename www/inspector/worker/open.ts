// Finds the encodings in a folder or at a URL, or else the fonts to encode.

import { type Bytes, collectPatches, type EncodingFiles, faces } from "../../encoder/index.ts";
import { describe } from "../../encoder/preview.ts";
import { messageOf } from "../../loader/error.ts";
import type { FontFile, Source } from "../project.ts";
import { fetchBytes, type Folder, read } from "./files.ts";
import type { OnProgress } from "./main.ts";

const FONT_FILE = /(^|\/)[^./][^/]*\.(woff2?|[ot]t[fc])$/i;
/** Gives paths in a folder the rules of URLs. Nothing is fetched from it. */
const FOLDER_URL = "folder://files/";

export interface Opened {
  files: EncodingFiles;
  source?: Source;
  warnings: string[];
}

async function withPatches(
  font: EncodingFiles["font"],
  readPatch: (url: string) => Promise<Bytes | undefined>,
  onProgress: OnProgress,
): Promise<EncodingFiles> {
  let done = 0;
  const patches = await collectPatches(font.bytes, async (url) => {
    const bytes = await readPatch(url);
    onProgress({ stage: "Reading the patches", done: ++done });
    return bytes;
  });
  return { font, patches };
}

export async function fromUrl(address: string, onProgress: OnProgress): Promise<Opened> {
  const base = new URL(address, import.meta.url);
  const font = { path: base.pathname.split("/").pop() ?? "", bytes: await read(base) };
  const files = await withPatches(font, (url) => fetchBytes(new URL(url, base)), onProgress);
  return { files, warnings: [] };
}

/** The path in a folder that a patch URL names, if it names one. */
function resolve(url: string, fontPath: string): string | undefined {
  try {
    const base = FOLDER_URL + fontPath.split("/").map(encodeURIComponent).join("/");
    const { href, pathname } = new URL(url, base);
    return href.startsWith(FOLDER_URL) ? decodeURIComponent(pathname.slice(1)) : undefined;
  } catch {
    return undefined;
  }
}

/** The encodings in a folder. If it has none, its fonts are what the user wants encoded. */
export async function fromFolder(
  folder: Folder,
  onProgress: OnProgress,
): Promise<{ encodings: Opened[] } | { toEncode: FontFile[] }> {
  const warnings: string[] = [];
  const fonts = [];
  const toEncode: FontFile[] = [];
  for (const [path, readFile] of [...folder].sort(([a], [b]) => (a < b ? -1 : 1))) {
    // Beside NAME.woff2, the encoder has its copy and the earlier encodings, as NAME.HASH.woff2.
    const newest = path.replace(/\.[\da-f]{8}(?=\.woff2$)/, "");
    if (!FONT_FILE.test(path) || (newest !== path && folder.has(newest))) continue;
    try {
      const file = await readFile();
      toEncode.push({ name: path, location: new Blob([file]) });
      fonts.push({ path, file, ...(await describe(file)), style: (await faces(file))[0]?.style });
    } catch (error) {
      warnings.push(`the font ${path} cannot be read: ${messageOf(error)}`);
    }
  }
  if (fonts.length === 0) throw new Error(warnings[0] ?? "none of the files is a font");

  const encodings: Opened[] = [];
  for (const initial of fonts.filter(({ incremental }) => incremental)) {
    const font = { path: initial.path.split("/").pop() ?? "", bytes: initial.file };
    const readPatch = async (url: string) => folder.get(resolve(url, initial.path) ?? "")?.();
    const files = await withPatches(font, readPatch, onProgress);

    const { family } = initial.summary;
    const [match, rival] = fonts.filter(
      (it) => !it.incremental && it.summary.family === family && it.style === initial.style,
    );
    const source = match && { bytes: match.font, summary: match.summary, fileName: match.path };
    encodings.push({ files, warnings: [...warnings], source: rival ? undefined : source });
  }
  return encodings.length > 0 ? { encodings } : { toEncode };
}
