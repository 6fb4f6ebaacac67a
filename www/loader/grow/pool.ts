// Makes one extension of many overlapping calls, since each costs time by the size of the font.

import { IftError } from "../error.ts";
import { styleOf, type Subset, union } from "../subset.ts";
import { succeeds, unlessAborted } from "../tasks.ts";
import type { GrowingFont } from "./growing-font.ts";

/** This many calls run by themselves, so that a slow patch holds up only the calls that need it. */
const MAX_EXTENSIONS = 8;

/** Calls that wait to be one extension. */
interface Pool {
  targets: Subset[];
  aborted: number;
  controller: AbortController;
  done: Promise<void>;
}

/** Returns a function that does what the font's `extend` does. */
export function pooled(font: GrowingFont): (target: Subset, signal?: AbortSignal) => Promise<void> {
  const running = new Set<Promise<unknown>>();
  let waiting: Pool | undefined;

  function run(target: Subset, signal?: AbortSignal): Promise<void> {
    const extension = font.extend(target, signal);
    const ended: Promise<unknown> = succeeds(extension).then(() => running.delete(ended));
    running.add(ended);
    return extension;
  }

  function newPool(): Pool {
    const [targets, controller] = [[] as Subset[], new AbortController()];
    const done = Promise.race(running).then(() => {
      waiting = undefined;
      return pool.aborted < targets.length ? run(union(targets), controller.signal) : undefined;
    });
    const pool: Pool = { targets, aborted: 0, controller, done };
    return pool;
  }

  return async (target, signal) => {
    if (running.size < MAX_EXTENSIONS && !waiting) return run(target, signal);
    signal?.throwIfAborted();
    // This throws for a bad tag, which must not fail the other calls.
    if (target.features.size + target.axes.size > 0) font.core.needsPatches(styleOf(target));
    font.withhold(target);
    const pool = (waiting ??= newPool());
    pool.targets.push(target);
    try {
      // With a signal of its own, or Node would take the listeners of many calls for a leak.
      await (signal ? unlessAborted(pool.done, AbortSignal.any([signal])) : pool.done);
    } catch (error) {
      const isUnwanted = signal?.aborted && ++pool.aborted === pool.targets.length;
      if (isUnwanted && pool !== waiting) pool.controller.abort();
      // The fault may lie with another call's text.
      if (signal?.aborted || !(error instanceof IftError) || !font.admit(target)) throw error;
      await font.show();
    }
  };
}
