// A worker's part of a verification: the report, or a share of the visits.

import * as encoder from "../../encoder/index.ts";
import * as preview from "../../encoder/preview.ts";
import { withWorkers } from "../../encoder/sharing.ts";
import type { OnProgress } from "./main.ts";

export interface Verification {
  source: Uint8Array;
  files: encoder.EncodingFiles;
  options: Omit<encoder.VerifyOptions, "face" | "onProgress">;
}

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Spreads visits evenly from 0 to 1, so that any stretch of that has its share of each kind. */
const placeOf = (visit: number) => (visit * GOLDEN_RATIO) % 1;

/** Writes the report as if some visits had passed: those in a set, or all from a place on. */
export async function verify(
  { source, files, options, skip }: Verification & { skip: Set<number> | { from: number } },
  report: OnProgress,
): Promise<{ report: encoder.VerifyReport; skipped: number[] }> {
  const skipped: number[] = [];
  const skips = (visit: number) => {
    const isSkipped = skip instanceof Set ? skip.has(visit) : placeOf(visit) >= skip.from;
    if (isSkipped) skipped.push(visit);
    return isSkipped;
  };
  const onProgress = (progress: object) => report({ ...progress, stage: "" });
  const work = () => encoder.verify(source, files, { ...options, onProgress });
  return { report: await withWorkers({ skips }, work), skipped };
}

/** Checks the visits between two places, and gives those that pass. */
export async function checkVisits(
  { source, files, options, share }: Verification & { share: { from: number; to: number } },
  onProgress: OnProgress,
): Promise<number[]> {
  const passed: number[] = [];
  let next = 0;
  const take = (total: number) => {
    onProgress({ stage: "", done: next, total });
    while (next < total && (placeOf(next) < share.from || placeOf(next) >= share.to)) next++;
    return next < total ? next++ : undefined;
  };
  await preview.checkVisits(source, files, options, { take, pass: (it) => passed.push(it) });
  return passed;
}
