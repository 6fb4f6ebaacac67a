// Downloads one font's files: https://w3c.github.io/IFT/Overview.html#abstract-opdef-load-patch-file

import { IftError, messageOf } from "../error.ts";
import { fetchAnywhere } from "../read-wasm.ts";
import { unlessAborted } from "../tasks.ts";

/** How far a font's downloads have come. The counts run over the font's life. */
export interface Progress {
  /** The file that has just arrived. */
  url: string;
  /** The number of files that have arrived, the initial font included. */
  done: number;
  /** That number plus the files that are on their way. */
  total: number;
  /** The size of the files that have arrived. */
  bytes: number;
}

export interface NetworkOptions {
  /** Used instead of the global `fetch` for the initial font and its patches. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** A request fails once nothing has arrived for the font for this many milliseconds: 10,000. */
  timeout?: number;
  /** Called as each file arrives. */
  onProgress?: (progress: Progress) => void;
}

export interface Download {
  /** Where the file came from, after redirects. */
  url: string;
  bytes: Uint8Array<ArrayBuffer>;
  headers: Headers;
}

const DEFAULT_TIMEOUT_MS = 10_000;
/** Above HTTP/2's usual number of streams, and below where browsers start to refuse requests. */
const MAX_OPEN_REQUESTS = 256;
const MAX_FILE_MIB = 256;
const SMALL_BYTES = 16_000;

export class Network {
  readonly #options: NetworkOptions;
  readonly #counts = { done: 0, total: 0, bytes: 0 };
  readonly #waiting: (() => void)[] = [];
  #openRequests = 0;
  #lastArrival = 0;

  constructor(options: NetworkOptions) {
    this.#options = options;
  }

  /** One try at one file. Whatever goes wrong becomes an {@link IftError}. */
  async download(
    url: string,
    init: RequestInit,
    signal = new AbortController().signal,
  ): Promise<Download> {
    this.#counts.total++;
    if (this.#openRequests++ >= MAX_OPEN_REQUESTS) {
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    }
    const request = new AbortController();
    const stopWatching = this.#watch(request);
    let download: Download;
    try {
      signal.throwIfAborted();
      // A caller's own `fetch` may not heed the signal.
      const reading = unlessAborted(this.#read(url, init, request.signal), request.signal);
      download = await unlessAborted(reading, signal);
    } catch (error) {
      request.abort();
      this.#counts.total--;
      throw error instanceof IftError ? error : new IftError("load", url, messageOf(error));
    } finally {
      stopWatching();
      this.#openRequests--;
      this.#waiting.shift()?.();
    }
    this.#counts.done++;
    this.#counts.bytes += download.bytes.length;
    this.#options.onProgress?.({ url, ...this.#counts });
    return download;
  }

  /**
   * Aborts a request once the server has gone quiet. Any arrival counts, because over HTTP/1.1 a
   * request on a slow but working line can queue for long behind the others.
   */
  #watch(request: AbortController): () => void {
    const { timeout = DEFAULT_TIMEOUT_MS } = this.#options;
    const check = () => {
      const left = this.#lastArrival + timeout - performance.now();
      if (left > 0) timer = setTimeout(check, left);
      else request.abort(new Error(`timed out after ${timeout} ms`));
    };
    let timer = timeout < Infinity ? setTimeout(check, timeout) : undefined;
    return () => clearTimeout(timer);
  }

  async #read(url: string, init: RequestInit, signal: AbortSignal): Promise<Download> {
    const { fetch = fetchAnywhere } = this.#options;
    const response = await fetch(url, { ...init, mode: "cors", signal });
    if (!response.ok) throw new IftError("load", url, `HTTP ${response.status}`, response.status);

    this.#lastArrival = performance.now();
    const { headers } = response;
    // A page can have hundreds of patches, and one read of each takes half the time of a stream.
    const isSmall =
      Number(headers.get("content-length") ?? NaN) < SMALL_BYTES &&
      !headers.has("content-encoding");
    const bytes = isSmall
      ? new Uint8Array(await response.arrayBuffer())
      : await this.#readStream(url, response);
    return { url: response.redirected ? response.url : url, bytes, headers };
  }

  async #readStream(url: string, { body }: Response): Promise<Download["bytes"]> {
    const chunks: Uint8Array[] = [];
    let length = 0;
    const reader = body?.getReader();
    for (let chunk; (chunk = (await reader?.read())?.value);) {
      this.#lastArrival = performance.now();
      chunks.push(chunk);
      length += chunk.length;
      if (length > MAX_FILE_MIB * 2 ** 20) {
        throw new IftError("tooLarge", url, `the file is over the limit of ${MAX_FILE_MIB} MiB`);
      }
    }
    const bytes = new Uint8Array(length);
    for (const chunk of chunks.reverse()) bytes.set(chunk, (length -= chunk.length));
    return bytes;
  }
}
