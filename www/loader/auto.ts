// The `iftkit/auto` module: loads the page's incremental fonts, for the text that is set in them.

import type { IftError } from "./error.ts";
import { track } from "./jobs.ts";
import { pageOf } from "./page.ts";

// There is nothing to do during server rendering.
const page = () => (typeof document === "undefined" ? undefined : pageOf(window));

/**
 * A cached copy of this script may outlive its other files, when a site upgrades the loader and
 * keeps nothing old. The site's present copy then takes over.
 */
async function handOver(missing: string): Promise<void> {
  const own = import.meta.url;
  const [folder] = /.*\/(?=auto\.js$)/.exec(own) ?? [];
  if (!folder || !missing.startsWith(folder) || !/\.(js|wasm)$/.test(missing)) return;
  const response = await fetch(own, { cache: "no-cache" }).catch(() => undefined);
  const script =
    response?.ok &&
    response.headers.get("content-type")?.includes("script") &&
    (await response.text());
  if (!script || script.includes(missing.slice(folder.length))) return;
  page()?.stop();
  await import(`${own}?${Date.now()}`);
}

if (page()) {
  addEventListener("iftkit:error", (event) => {
    const { url = "" } = (event as CustomEvent<Partial<IftError>>).detail;
    void track(handOver(url));
  });
}

/** Resolves when the text that is in the page now has loaded, or has failed to. */
export async function ready(): Promise<void> {
  const before = page();
  await before?.ready();
  if (page() !== before) await ready();
}

/** Looks at the whole page again, and resolves as {@link ready} does. Few pages need this. */
export function refresh(): Promise<void> {
  page()?.refresh();
  return ready();
}
