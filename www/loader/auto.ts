// The `iftkit/auto` module: loads the page's incremental fonts, for the text that is set in them.

import { Page } from "./auto/page.ts";
import { idle } from "./auto/report.ts";

// There is nothing to do during server rendering.
const page = typeof document === "undefined" ? undefined : new Page();

/** Resolves when the text that is in the page now has loaded, or has failed to. */
export async function ready(): Promise<void> {
  if (page) await idle();
}

/** Looks at the whole page again, and resolves as {@link ready} does. Few pages need this. */
export function refresh(): Promise<void> {
  page?.readSheets();
  return ready();
}
