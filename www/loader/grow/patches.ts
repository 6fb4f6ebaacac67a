// Loads patches so that overlapping extensions share each request, and remembers the bad ones.

import { IftError } from "../error.ts";
import { pacer } from "../tasks.ts";
import type { Network } from "./network.ts";

interface Request {
  bytes: Promise<Uint8Array>;
  controller: AbortController;
  users: Set<object>;
}

const HTTP = /^https?:/;

/** A font may name any HTTP URL, but no other kind outside its own folder. */
export function resolvePatch(reference: string, fontUrl: string): string {
  const url = new URL(reference, fontUrl).href;
  if (HTTP.test(url) || url.startsWith(new URL(".", fontUrl).href)) return url;
  throw new IftError("load", url, "the patch is outside the font's folder");
}

/** Takes bytes that start their buffer. */
export function checksum(bytes: Uint8Array): number {
  const words = new Int32Array(bytes.buffer, 0, bytes.length >> 2);
  let sum = bytes.length;
  for (const values of [words, Int32Array.from(bytes.subarray(words.byteLength))]) {
    // This mostly runs before the browser has optimised it, and an index is then quickest.
    for (let index = 0; index < values.length; index++) {
      // A shift and an odd multiplier, so that every bit comes to count in every other.
      sum = Math.imul(sum ^ (sum >>> 15) ^ (values[index] ?? 0), 0x2c1b3c6d);
    }
  }
  return sum;
}

export class Patches {
  /** The checksum of each patch that has arrived, by its URL and in their order. */
  readonly arrived = new Map<string, number>();
  /** What is wrong with some of those. They count as missing until the server sends other bytes. */
  readonly bad = new Map<string, IftError>();
  readonly #network: Network;
  readonly #fontUrl: string;
  readonly #cache: RequestCache;
  /** Kept until their last user is through, so that a patch that is not yet applied is found. */
  readonly #requests = new Map<string, Request>();
  readonly #pace = pacer();
  #lastStart = Promise.resolve();

  /** `areImmutable` says that a patch's name changes whenever its content does. */
  constructor(network: Network, fontUrl: string, areImmutable: boolean) {
    // The specification has the server's headers decide, but an unchanging file needs no check.
    this.#cache = areImmutable ? "force-cache" : "default";
    this.#network = network;
    this.#fontUrl = fontUrl;
  }

  /**
   * Starts a request on behalf of `user`, or joins one. `reference` is as the patch map has it.
   * Requests are shared within an attempt, so that a retry is not handed the answer that failed.
   */
  load(reference: string, user: object, attempt: number): Promise<Uint8Array> {
    const key = `${attempt} ${reference}`;
    let request = this.#requests.get(key);
    if (!request) {
      const controller = new AbortController();
      const bytes = this.#download(reference, attempt, controller);
      this.#requests.set(key, (request = { bytes, controller, users: new Set() }));
    }
    request.users.add(user);
    return request.bytes;
  }

  /** Ends a user's interest. With `isAborted`, so ends each request that nobody else waits for. */
  release(user: object, isAborted?: boolean): void {
    for (const [key, { users, controller }] of this.#requests) {
      if (!users.delete(user) || users.size > 0) continue;
      if (isAborted) controller.abort();
      this.#requests.delete(key);
    }
  }

  async #download(reference: string, attempt: number, { signal }: AbortController) {
    // Starting a hundred requests takes long enough for the page to need turns in between.
    await (this.#lastStart = this.#lastStart.then(this.#pace));
    const url = resolvePatch(reference, this.#fontUrl);
    const fault = this.bad.get(url);
    const init: RequestInit = { cache: attempt > 0 || fault ? "reload" : this.#cache };
    if (HTTP.test(this.#fontUrl)) init.referrer = this.#fontUrl;
    const { bytes } = await this.#network.download(url, init, signal);
    const sum = checksum(bytes);
    if (fault && sum === this.arrived.get(url)) throw fault;
    this.bad.delete(url);
    this.arrived.delete(url);
    this.arrived.set(url, sum);
    return bytes;
  }
}
