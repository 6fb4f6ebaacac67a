// The loader's own files, which lie beside its script or wherever a bundler has put them.

import { IftError, messageOf } from "./error.ts";

/**
 * The absolute URL of a part. Some bundlers make `new URL(...)` an object that holds only a path,
 * and Vite needs `?no-inline` to keep it from turning a small file into a data: URL.
 */
export function partUrl(url: URL): string {
  const base = (globalThis as { location?: Location }).location?.href;
  return new URL(url.href.replace("?no-inline", ""), base).href;
}

/** Returns a function that imports a script once. After a failure it tries afresh. */
export function importer<Part>(locate: () => URL): () => Promise<Part> {
  let loading: Promise<Part> | undefined;
  let failures = 0;
  const load = async () => {
    const url = new URL(partUrl(locate()));
    const { href } = url;
    // Browsers remember that a module has failed, so each new try needs a URL of its own.
    if (failures > 0) url.searchParams.set("try", String(failures));
    try {
      return (await import(url.href)) as Part;
    } catch (error) {
      [loading, failures] = [undefined, failures + 1];
      throw new IftError("load", href, messageOf(error));
    }
  };
  return () => (loading ??= load());
}
