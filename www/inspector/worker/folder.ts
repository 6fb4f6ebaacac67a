// All files that the user gave, with those inside ZIPs, and a record of which have been used.

import { unzipSync } from "fflate";
import { messageOf } from "../../loader/error.ts";
import { type FileKind, kindByContent, kindByName } from "../file-kinds.ts";
import type { GivenFile } from "../project.ts";
import { type Bytes, fetchFile, patchUrl, read } from "./files.ts";

const MAX_UNZIPPED_BYTES = 2 ** 30;
/** A ZIP can hold itself. */
const MAX_ZIP_DEPTH = 3;
const SIGNATURE_BYTES = 4;
/** Gives paths in a folder the rules of URLs. Nothing is fetched from it. */
const FOLDER_URL = "folder://files/";

export class Entry {
  kind: FileKind | undefined;
  /** Whether it is in the result, or has been named in a warning. */
  isAccountedFor = false;
  /** Where it came from in the end, once it has been fetched. */
  url: URL | undefined;

  constructor(
    readonly path: string,
    private location: Blob | string | Bytes,
    /** The start of the path that names the ZIP that it is in. */
    readonly root = "",
  ) {
    this.kind = kindByName(path);
  }

  async read(): Promise<Bytes> {
    if (this.location instanceof Blob) return read(this.location);
    if (typeof this.location === "string") {
      const url = new URL(this.location, import.meta.url);
      ({ bytes: this.location, url: this.url } = await fetchFile(url));
    }
    return this.location;
  }

  /** Lets its first bytes say what it is, where they can. */
  async identify(): Promise<void> {
    const { location } = this;
    const start = location instanceof Blob ? read(location.slice(0, SIGNATURE_BYTES)) : this.read();
    this.kind = kindByContent(await start) ?? this.kind;
  }
}

export class Folder {
  readonly entries: Entry[] = [];
  /** Each file that cannot be used, and why. */
  readonly faults: { path: string; reason: string }[] = [];
  readonly #byPath = new Map<string, Entry>();
  #unzippedBytes = 0;

  static async open(files: GivenFile[]): Promise<Folder> {
    const folder = new Folder();
    for (const { path, location } of files) await folder.#add(new Entry(path, location), 0);
    folder.entries.sort((a, b) => (a.path < b.path ? -1 : 1));
    return folder;
  }

  /** Those of a kind that nothing has used or named yet. */
  remaining(kind: FileKind | undefined): Entry[] {
    return this.entries.filter((it) => !it.isAccountedFor && it.kind === kind);
  }

  refuse(entry: Entry, error: unknown): void {
    entry.isAccountedFor = true;
    this.faults.push({ path: entry.path, reason: messageOf(error) });
  }

  /** The patch that an initial font names by a URL string. Only a fetched font's are fetched. */
  async readPatch(url: string, font: Entry): Promise<Bytes> {
    const steps = font.path.slice(font.root.length).split("/").map(encodeURIComponent);
    const { href, pathname } = new URL(url, FOLDER_URL + steps.join("/"));
    const isInside = href.startsWith(FOLDER_URL);
    const entry = isInside && this.#byPath.get(font.root + decodeURIComponent(pathname.slice(1)));
    if (entry) entry.isAccountedFor = true;
    if (font.url) return (await fetchFile(patchUrl(url, font.url))).bytes;
    if (entry) return entry.read();
    throw new Error(
      isInside ? "there is no such file" : "it is on a server, so open the font’s URL",
    );
  }

  async #add(entry: Entry, depth: number): Promise<void> {
    this.entries.push(entry);
    this.#byPath.set(entry.path, entry);
    try {
      // What was given singly may have any name. In a folder, reading every file would take long.
      if (!entry.path.includes("/") && entry.kind !== "patch") await entry.identify();
      if (entry.kind !== "zip" || depth === MAX_ZIP_DEPTH) return;
      const root = `${entry.path}/`;
      for (const [path, bytes] of Object.entries(this.#unzip(await entry.read()))) {
        if (!path.endsWith("/")) await this.#add(new Entry(root + path, bytes, root), depth + 1);
      }
      entry.isAccountedFor = true;
    } catch (error) {
      this.refuse(entry, error);
    }
  }

  #unzip(zip: Bytes): Record<string, Bytes> {
    const filter = ({ originalSize }: { originalSize: number }) => {
      this.#unzippedBytes += originalSize;
      if (this.#unzippedBytes <= MAX_UNZIPPED_BYTES) return true;
      throw new Error(`the limit of ${MAX_UNZIPPED_BYTES} bytes in ZIPs is exceeded`);
    };
    try {
      return unzipSync(zip, { filter });
    } catch (cause) {
      throw new Error(`the ZIP cannot be read: ${messageOf(cause)}`, { cause });
    }
  }
}
