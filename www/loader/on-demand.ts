// Loads the part of the automatic loader that most pages never need.

import type * as Extras from "./extras.ts";
import { report, track } from "./jobs.ts";
import { importer } from "./parts.ts";
import { retryDelay } from "./tasks.ts";

const importExtras = importer<typeof Extras>(
  () => new URL("./auto-extras.js?no-inline", import.meta.url),
);
/** The work that is held up because the part did not load. */
const held = new Set<(extras: typeof Extras) => unknown>();
let failures = 0;

/** The part, or nothing if it cannot be loaded now. */
export async function extras(): Promise<typeof Extras | undefined> {
  return importExtras().catch((error: unknown) => {
    if (failures++ === 0) report(error);
    return undefined;
  });
}

/** Does some work with the part. If that does not load, it is tried again at longer and longer intervals. */
export function withExtras(work: (extras: typeof Extras) => unknown): void {
  const attempt = async () => {
    const part = await extras();
    if (!part) {
      const retry = () => void track(attempt());
      setTimeout(retry, retryDelay(failures));
      return;
    }
    for (const next of held) {
      held.delete(next);
      void track(Promise.resolve(part).then(next));
    }
  };
  if (held.size === 0) void track(attempt());
  held.add(work);
}
