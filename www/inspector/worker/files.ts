// Reads the user's files and URLs.

import type { EncodingFile } from "../../encoder/index.ts";
import { RELAY_FAILURE, relayed, relayPath } from "../served.ts";

/** The library's own limit, checked here so that a huge file is not read first. */
const MAX_FILE_BYTES = 256 * 2 ** 20;
const FETCH_TIME_MS = 120_000;
const NOT_FOUND = [404, 410];

export type Bytes = EncodingFile["bytes"];

/** A URL as the user knows it, though the request may go by way of `iftkit open`. */
export const shown = (url: URL) => (relayed(url) ?? url).href;

/** Where to fetch a patch from, given where its initial font came from in the end. */
export function patchUrl(patch: string, font: URL): URL {
  const remote = relayed(font);
  return remote ? new URL(relayPath(new URL(patch, remote)), font) : new URL(patch, font);
}

/** The bytes at a URL, and the URL after redirects. */
export async function fetchFile(url: URL): Promise<{ bytes: Bytes; url: URL }> {
  const cannot = (reason: string) => `${shown(url)} could not be fetched: ${reason}`;
  const fail = (cause: unknown) => {
    const advice = "check the address, and that its server allows cross-origin requests";
    const isLate = cause instanceof DOMException && cause.name === "TimeoutError";
    throw new Error(cannot(isLate ? "its server took too long" : advice), { cause });
  };
  const signal = AbortSignal.timeout(FETCH_TIME_MS);
  // Someone who has just mended a site must not be shown what the browser kept of it.
  const response = await fetch(url, { credentials: "omit", cache: "no-cache", signal }).catch(fail);
  const { ok, status, headers } = response;
  const unanswered = headers.get(RELAY_FAILURE);
  if (unanswered) throw new Error(cannot(decodeURIComponent(unanswered)));
  if (NOT_FOUND.includes(status)) throw new Error(`there is no file at ${shown(url)}`);
  if (!ok) throw new Error(`${shown(url)} gave HTTP status ${status}`);
  return { bytes: await read(await response.blob().catch(fail)), url: new URL(response.url) };
}

export async function read(file: Blob): Promise<Bytes> {
  if (file.size > MAX_FILE_BYTES) {
    throw new Error(`the limit of ${MAX_FILE_BYTES} bytes in a file is exceeded`);
  }
  return new Uint8Array(await file.arrayBuffer());
}
