// What `iftkit open` tells the page that it serves, and how it relays the page's requests.

export interface ServedFile {
  path: string;
  /** Relative to the page. */
  url: string;
}

export interface Served {
  /** What the user named. */
  files: ServedFile[];
  /** The ids of the samples that the package has. */
  samples: string[];
}

/** The id of the element that holds it, as JSON. */
export const SERVED_ID = "served";
/** The header in which the relay says why it got no answer. */
export const RELAY_FAILURE = "iftkit-failure";

const RELAY = "iftkit-relay";

/** Where the server relays a URL, relative to the page or to another such place. */
export function relayPath(url: URL): string {
  return `${RELAY}?url=${encodeURIComponent(url.href)}`;
}

/** The URL that an address relays, if it is such a place. */
export function relayed({ pathname, searchParams }: URL): URL | undefined {
  const url = pathname.endsWith(`/${RELAY}`) && searchParams.get("url");
  return url ? new URL(url) : undefined;
}
