// Writes the ZIP that the user takes away: a site that works from any static server.

import { strFromU8, strToU8, zipSync } from "fflate";
import type { EncodingFile } from "../../encoder/index.ts";
import { combineStylesheets } from "../../encoder/preview.ts";
import type { Output } from "../project.ts";
import {
  examplePage,
  FONT_FOLDER,
  LOADER_FOLDER,
  LOADER_LIST,
  type Specimen,
} from "./example-page.ts";
import { fetchFile } from "./files.ts";

async function loaderFiles(): Promise<EncodingFile[]> {
  const read = async (name: string) => {
    const path = LOADER_FOLDER + name;
    return { path, bytes: (await fetchFile(new URL(path, import.meta.url))).bytes };
  };
  const names = JSON.parse(strFromU8((await read(LOADER_LIST)).bytes)) as string[];
  return Promise.all(names.map(read));
}

/** Packs encodings with the loader and an example page, and for a family with one stylesheet. */
export async function pack(
  members: { specimen: Specimen; hosted: EncodingFile[] }[],
): Promise<Omit<Output, "settings">> {
  const specimens = members.map(({ specimen }) => specimen);
  const combined =
    members.length > 1
      ? await combineStylesheets(specimens.map(({ name, rule }) => [name, rule]))
      : undefined;
  const stylesheet = combined?.path ?? `${specimens[0]?.name ?? ""}.css`;

  const entries: Record<string, Uint8Array> = {
    "index.html": strToU8(examplePage(stylesheet, specimens)),
  };
  for (const { path, bytes } of await loaderFiles()) entries[path] = bytes;
  for (const { path, bytes } of members.flatMap((it) => it.hosted))
    entries[FONT_FOLDER + path] = bytes;
  if (combined) entries[FONT_FOLDER + stylesheet] = strToU8(combined.text);
  // Fonts and patches are compressed already.
  const bytes = zipSync(entries, { level: 0 });
  const zip = new File([bytes], stylesheet.replace(/\.css$/, ".zip"), { type: "application/zip" });
  return { stylesheet, zip, warnings: combined?.warnings ?? [] };
}
