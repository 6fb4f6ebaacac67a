// Files and folders that are dropped anywhere on the page.

import { useEffect, useState } from "preact/hooks";
import type { GivenFile } from "./project.ts";

/** Hands over what is dropped, and says whether files are being dragged over the page. */
export function useDrop(onFiles: (files: GivenFile[]) => void): boolean {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const listen = (type: "dragover" | "dragleave" | "drop", handle: (e: DragEvent) => void) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        handle(event);
      };
      document.addEventListener(type, listener, { signal: listening.signal });
    };
    listen("dragover", () => setDragging(true));
    listen("dragleave", (event) => setDragging(event.relatedTarget !== null));
    listen("drop", ({ dataTransfer }) => {
      setDragging(false);
      if (dataTransfer) void droppedFiles(dataTransfer).then(onFiles);
    });
    return () => listening.abort();
  }, [onFiles]);
  return dragging;
}

export function withPaths(files: readonly File[]): GivenFile[] {
  return files.map((file) => ({ path: file.webkitRelativePath || file.name, location: file }));
}

async function droppedFiles({ items, files }: DataTransfer): Promise<GivenFile[]> {
  const entries = Array.from(items).flatMap((item) => item.webkitGetAsEntry() ?? []);
  const plain = withPaths(Array.from(files));
  if (!entries.some((entry) => entry.isDirectory)) return plain;
  return (await Promise.all(entries.map(filesUnder))).flat();
}

/** A file that cannot be read is given as an empty one, so that it is still named. */
async function filesUnder(entry: FileSystemEntry): Promise<GivenFile[]> {
  if (entry.isFile) {
    const path = entry.fullPath.slice(1);
    return new Promise((resolve) => {
      (entry as FileSystemFileEntry).file(
        (file) => resolve([{ path, location: file }]),
        () => resolve([{ path, location: new Blob() }]),
      );
    });
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: GivenFile[] = [];
  // A folder is listed a batch at a time.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve) => {
      reader.readEntries(resolve, () => resolve([]));
    });
    if (batch.length === 0) return found;
    found.push(...(await Promise.all(batch.map(filesUnder))).flat());
  }
}
