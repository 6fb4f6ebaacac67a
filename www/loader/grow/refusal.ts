// Finds the patches for which the browser refuses a font. Such a patch applies without a fault, so
// only the browser can tell, by being handed the font with fewer and fewer patches.

import type { IftError } from "../error.ts";
import { EVERYTHING, type Subset } from "../subset.ts";
import { succeeds } from "../tasks.ts";
import type { Core } from "./core.ts";
import type { Patches } from "./patches.ts";

/** Each costs a search. With more than this many, all that are not cleared yet count as bad. */
const MAX_SEARCHES = 4;

/**
 * Builds a font again for a subset, with all the patches that have arrived but those at fault, which
 * it marks as bad. Gives the first one's error, if there is one. It works in `scratch`, and frees that.
 */
export async function leaveOutRefused(
  core: Core,
  scratch: Core,
  subset: Subset,
  patches: Patches,
  blame: (url: string) => IftError,
): Promise<IftError | undefined> {
  const user = {};
  /** The font with some patches, if the browser takes it. */
  const build = async (urls: string[]) => {
    const load = (reference: string) =>
      urls.includes(new URL(reference, scratch.url).href)
        ? patches.load(reference, user, 0)
        : Promise.reject(new Error("left out"));
    scratch.restart(core.first);
    await succeeds(scratch.extend(subset, load, new AbortController().signal));
    const bytes = scratch.bytes(EVERYTHING);
    return (await succeeds(new FontFace("probe", bytes).load())) && bytes;
  };

  const suspects = [...patches.arrived.keys()].filter((url) => !patches.bad.has(url));
  const [good, urls]: [string[], string[]] = [[], []];
  let bytes = await build([]);
  while (bytes && suspects.length > 0 && urls.length < MAX_SEARCHES) {
    // All at first, since mostly one patch is bad.
    let [count, limit] = [suspects.length, suspects.length + 1];
    while (count > 0) {
      const built = await build([...good, ...suspects.slice(0, count)]);
      if (built) {
        bytes = built;
        good.push(...suspects.splice(0, count));
      }
      limit = built ? limit - count : count;
      count = limit >> 1;
    }
    urls.push(...suspects.splice(0, 1));
  }
  patches.release(user);
  scratch.free();
  if (!bytes || urls.length === 0) return undefined;
  core.restart(bytes);
  for (const url of [...urls, ...suspects]) patches.bad.set(url, blame(url));
  return patches.bad.get(urls[0] ?? "");
}
