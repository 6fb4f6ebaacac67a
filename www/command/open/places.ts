// The files, folders and URLs that the user named, and which files in them the page may read.

import fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileNameIn, kindByContent, kindByName } from "../../inspector/file-kinds.ts";
import { relayPath, type ServedFile } from "../../inspector/served.ts";
import { explain, system } from "../system.ts";

/** Where the page finds local files: this, the number of a place, and a path from that. */
export const FILES = "files/";
/** Stops a search of a whole disk. */
const MAX_ENTRIES = 200_000;

const isUrl = (place: string) => /^https?:\/\//i.test(place);
/** `..` is hidden too, so no path leaves its folder. */
const isHidden = (name: string) => name.startsWith(".");
const isFile = (path: string) => fs.statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

/** The fonts, ZIPs and patches under a folder, each as the steps of its path. */
function search(top: string): string[][] {
  const [folders, found]: [string[][], string[][]] = [[[]], []];
  let count = 0;
  for (const folder of folders) {
    for (const entry of fs.readdirSync(join(top, ...folder), { withFileTypes: true })) {
      if (++count > MAX_ENTRIES) throw new Error("it has too many files; name a folder within it");
      if (isHidden(entry.name) || entry.name === "node_modules") continue;
      if (entry.isDirectory()) folders.push([...folder, entry.name]);
      else if (kindByName(entry.name)) found.push([...folder, entry.name]);
    }
  }
  if (found.length === 0) throw new Error("it has no font, and no ZIP");
  return found;
}

export class Places {
  constructor(readonly given: string[]) {}

  get urls(): URL[] {
    return this.given.filter(isUrl).map((url) => new URL(url));
  }

  /** What the page is to open. It is read afresh each time, so a reload shows a new encoding. */
  list(): ServedFile[] {
    return this.given.flatMap((place, index) => {
      const url = (...steps: string[]) =>
        `${FILES}${index}/${steps.map(encodeURIComponent).join("/")}`;
      try {
        if (isUrl(place)) return { path: fileNameIn(place), url: relayPath(new URL(place)) };
        const name = basename(resolve(place));
        if (fs.statSync(place).isFile()) return { path: name, url: url(name) };
        return search(place).map((it) => ({ path: [name, ...it].join("/"), url: url(...it) }));
      } catch (cause) {
        throw new Error(`cannot open ${place}: ${explain(cause as Error)}`, { cause });
      }
    });
  }

  /** The file at a URL's path after `FILES`, if it was named, is listed, or is a patch beside one. */
  find(path: string): string | undefined {
    const [index, ...steps] = decodeURIComponent(path).split(/[/\\]/);
    const place = this.given[Number(index)];
    if (place === undefined || isUrl(place)) return undefined;
    const isFolder = !isFile(place);
    if (!isFolder && steps.join("/") === basename(place)) return place;

    const file = join(isFolder ? place : dirname(place), ...steps);
    if (steps.some(isHidden) || !isFile(file)) return undefined;
    const kind = kindByName(file) ?? kindByContent(system.read(file, 4));
    return kind === "patch" || (isFolder && kindByName(file)) ? file : undefined;
  }
}
