// Loads patches so that overlapping extensions share each request.

import { IftError } from "./error.ts";
import type { Download, Network } from "./network.ts";
import { pacer } from "./tasks.ts";

interface Request {
  download: Promise<Download>;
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

export class Patches {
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
  async load(reference: string, user: object, attempt: number): Promise<Uint8Array> {
    const key = `${attempt} ${reference}`;
    let request = this.#requests.get(key);
    if (!request) {
      const controller = new AbortController();
      const download = this.#download(reference, attempt, controller);
      this.#requests.set(key, (request = { download, controller, users: new Set() }));
    }
    request.users.add(user);
    return (await request.download).bytes;
  }

  /** Ends a user's interest. A request that nobody else waits for is aborted. */
  release(user: object): void {
    for (const [key, { users, controller }] of this.#requests) {
      if (!users.delete(user) || users.size > 0) continue;
      controller.abort();
      this.#requests.delete(key);
    }
  }

  async #download(reference: string, attempt: number, controller: AbortController) {
    // Starting a hundred requests takes long enough for the page to need turns in between.
    await (this.#lastStart = this.#lastStart.then(this.#pace));
    const init: RequestInit = { cache: attempt > 0 ? "reload" : this.#cache };
    if (HTTP.test(this.#fontUrl)) init.referrer = this.#fontUrl;
    return this.#network.download(resolvePatch(reference, this.#fontUrl), init, controller.signal);
  }
}
