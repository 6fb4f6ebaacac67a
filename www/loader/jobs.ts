// What the automatic loader is busy with, so that a page can wait for it, and how it reports faults.

import { messageOf } from "./error.ts";
import { nextTask } from "./tasks.ts";

/** How long to wait for a frame, of which a hidden tab has none. */
const FRAME_TIMEOUT_MS = 100;
/** The same where only a frame's layout can tell what is left to load, and the tab may be busy. */
const BUSY_FRAME_TIMEOUT_MS = 500;
/**
 * One load leads to the next, as from a stylesheet to a font and on to the font behind it. A page
 * that never stops adding text has no last one, so waiting ends after this many.
 */
const MAX_ROUNDS = 12;
/** A load waits for at most this many slices of a scan, which are about a second of work. */
const MAX_SLICES = 120;

/** Reading stylesheets, loading fonts and placing faces. */
const loads = new Set<Promise<unknown>>();
/** Finding out what has tripped a wire, which waits for those. */
export const searches = new Set<Promise<unknown>>();
/** Looking at text, of which a page with a clock always has some to come. */
export const scans = new Set<Promise<unknown>>();
/** Fires `busy` as a load starts, and `hurry` as somebody starts to wait. */
export const activity = new EventTarget();
let [started, waiting] = [0, 0];

/** Reports a fault on the console, unless a listener of `iftkit:error` cancels the event. */
export function report(error: unknown): void {
  const event = new CustomEvent("iftkit:error", { detail: error, cancelable: true, bubbles: true });
  if (document.dispatchEvent(event)) console.error(`iftkit: ${messageOf(error)}`);
}

/** Counts the loader as busy until a job ends, and reports the job's failure. */
export function track(job: Promise<unknown>, jobs = loads): Promise<void> {
  const tracked = job.then(() => undefined, report).finally(() => jobs.delete(tracked));
  jobs.add(tracked);
  if (jobs !== scans) {
    started++;
    activity.dispatchEvent(new Event("busy"));
  }
  return tracked;
}

export function isLoading(): boolean {
  return loads.size + searches.size > 0;
}

/** Resolves once the text that the page has now is found, and no font is loading. */
export async function settled(): Promise<void> {
  await Promise.all(scans);
  for (let round = 0; round < MAX_ROUNDS && loads.size > 0; round++)
    await Promise.all([...loads, ...scans]);
}

/** Continues just before the next frame is drawn. */
export function nextFrame(timeout = FRAME_TIMEOUT_MS): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeout);
    requestAnimationFrame(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}

/** A wait that only saves work, and so ends as soon as somebody waits for the loader. */
export function pause(milliseconds: number): Promise<unknown> {
  return new Promise((resolve) => {
    activity.addEventListener("hurry", resolve, { once: true });
    setTimeout(resolve, waiting > 0 ? 0 : milliseconds);
    setTimeout(() => activity.removeEventListener("hurry", resolve), milliseconds);
  });
}

/** Lets a scan that is under way find the rest of its text. */
export async function afterScans(): Promise<void> {
  let isOver = false;
  void Promise.all(scans).then(() => (isOver = true));
  for (let slices = 0; slices < MAX_SLICES && scans.size > 0 && !(isOver as boolean); slices++) {
    await nextTask();
  }
}

/**
 * Resolves once no load is running, and two frames' layout and observers have started none.
 * `browsersLoads` resolves when the browser is through with the faces that it has turned to.
 */
export async function idle(browsersLoads: () => Promise<unknown>): Promise<void> {
  waiting++;
  activity.dispatchEvent(new Event("hurry"));
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await Promise.all([...loads, ...searches]);
    const before = started;
    const timeout = document.hidden ? FRAME_TIMEOUT_MS : BUSY_FRAME_TIMEOUT_MS;
    await nextFrame(timeout);
    await nextFrame(timeout);
    await browsersLoads();
    await Promise.all(scans);
    if (started === before && !isLoading()) break;
  }
  waiting--;
}
