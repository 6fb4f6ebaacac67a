// How the automatic loader tells the page what it is doing.

import { messageOf } from "../error.ts";

const jobs = new Set<Promise<unknown>>();

/** Reports a fault on the console, unless a listener of `iftkit:error` cancels the event. */
export function report(error: unknown): void {
  const event = new CustomEvent("iftkit:error", { detail: error, cancelable: true, bubbles: true });
  if (document.dispatchEvent(event)) console.error(`iftkit: ${messageOf(error)}`);
}

/** Counts the loader as busy until a job ends, and reports the job's failure. */
export function track(job: Promise<unknown>): Promise<void> {
  const tracked = job.then(() => undefined, report).finally(() => jobs.delete(tracked));
  jobs.add(tracked);
  return tracked;
}

/** How long to wait for a frame, of which a hidden tab has none. */
const FRAME_TIMEOUT_MS = 100;

/** Continues just before the next frame is drawn. */
export function nextFrame(): Promise<unknown> {
  return new Promise((resolve) => {
    requestAnimationFrame(resolve);
    setTimeout(resolve, FRAME_TIMEOUT_MS);
  });
}

/** Resolves once no job is running, and two frames' layout and observers have started none. */
export async function idle(): Promise<void> {
  do {
    await Promise.all(jobs);
    await nextFrame();
    await nextFrame();
  } while (jobs.size > 0);
}
