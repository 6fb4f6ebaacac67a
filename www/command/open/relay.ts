// Fetches for the page from the sites that the user named, which need not allow cross-origin requests.

import type { ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { RELAY_FAILURE, relayPath } from "../../inspector/served.ts";
import { messageOf } from "../../loader/error.ts";

export class Relay {
  /** The user's URLs, and those that they redirect to. */
  readonly #named: Map<string, URL>;

  constructor(urls: URL[]) {
    this.#named = new Map(urls.map((url) => [url.href, url]));
  }

  async answer(url: URL, response: ServerResponse): Promise<unknown> {
    const redirect = (location: string) => response.writeHead(307, { location }).end();
    // A font can name any address. The browser fetches those itself, under its own rules.
    const isNamed = [...this.#named.values()].some(({ origin }) => origin === url.origin);
    if (!isNamed) return redirect(url.href);

    const closed = new AbortController();
    response.on("close", () => closed.abort());
    let remote: Response;
    try {
      remote = await fetch(url, { redirect: "manual", signal: closed.signal });
    } catch (error) {
      const reason = encodeURIComponent(messageOf((error as Error).cause ?? error));
      return response.writeHead(502, { [RELAY_FAILURE]: reason }).end();
    }
    const location = remote.headers.get("location");
    if (location !== null && remote.status >= 300 && remote.status < 400) {
      const next = new URL(location, url);
      if (this.#named.has(url.href)) this.#named.set(next.href, next);
      return redirect(relayPath(next));
    }
    response.statusCode = remote.status;
    return pipeline(remote.body ?? [], response);
  }
}
