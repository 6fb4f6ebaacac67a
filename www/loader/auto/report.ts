// How the automatic loader tells the page what it is doing.

import { messageOf } from "../error.ts";
import { succeeds } from "../tasks.ts";
import { unquote } from "./css.ts";
import { facesOf, placed } from "./family.ts";

const jobs = new Set<Promise<unknown>>();
/** Those of the jobs that scan or load, and so wait for no other job. */
const work = new Set<Promise<unknown>>();

/** Reports a fault on the console, unless a listener of `iftkit:error` cancels the event. */
export function report(error: unknown): void {
  const event = new CustomEvent("iftkit:error", { detail: error, cancelable: true, bubbles: true });
  if (document.dispatchEvent(event)) console.error(`iftkit: ${messageOf(error)}`);
}

/** Counts the loader as busy until a job ends, and reports the job's failure. */
export function track(job: Promise<unknown>): Promise<void> {
  const tracked = job
    .then(() => undefined, report)
    .finally(() => {
      jobs.delete(tracked);
      work.delete(tracked);
    });
  jobs.add(tracked);
  return tracked;
}

/** Tracks a scan or a load. */
export function trackWork(job: Promise<unknown>): Promise<void> {
  const tracked = track(job);
  work.add(tracked);
  return tracked;
}

/** Resolves once no scan or load is under way. */
export async function settled(): Promise<void> {
  while (work.size > 0) await Promise.all(work);
}

/** How long to wait for a frame, of which a hidden tab has none. */
const FRAME_TIMEOUT_MS = 100;
/** The same where only a frame's layout can tell what is left to load, and the tab may be busy. */
const BUSY_FRAME_TIMEOUT_MS = 500;

/** Continues just before the next frame is drawn. */
export function nextFrame(timeout = FRAME_TIMEOUT_MS): Promise<unknown> {
  return new Promise((resolve) => {
    requestAnimationFrame(resolve);
    setTimeout(resolve, timeout);
  });
}

/** Resolves once no job is running, and two frames' layout and observers have started none. */
export async function idle(): Promise<void> {
  do {
    await Promise.all(jobs);
    const timeout = document.hidden ? FRAME_TIMEOUT_MS : BUSY_FRAME_TIMEOUT_MS;
    await nextFrame(timeout);
    await nextFrame(timeout);
    // A face says that it has loaded a task before its promise does, and that may start a job.
    const families = new Set(Array.from(placed, (face) => unquote(face.family)));
    const tried = [...families].flatMap(facesOf).filter((face) => face.status !== "unloaded");
    const loads = Promise.all(tried.map((face) => succeeds(face.loaded)));
    if (tried.some((face) => face.status === "loading")) void track(loads);
    else await loads;
  } while (jobs.size > 0);
}
