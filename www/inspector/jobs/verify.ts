// Verifies an encoding on every core.
//
// A worker cannot hear from the others while it runs. So the one that writes the report leaves most
// visits out, while the others check those. If they pass, the report is the one that it would have
// written alone. If not, it runs again, and leaves out only those that passed.

import type { VerifyReport } from "../../encoder/index.ts";
import type { OnProgress, Progress } from "../worker/main.ts";
import type { Verification } from "../worker/verification.ts";
import type { Pool } from "./pool.ts";

/** The checks that only the report's writer makes, over the visits in time taken. */
const OTHER_CHECKS = 0.5;

export async function verify(
  pool: Pool,
  verification: Verification,
  onProgress: OnProgress,
): Promise<VerifyReport> {
  const helpers = pool.size - 1;
  const own = Math.max((1 + OTHER_CHECKS) / pool.size - OTHER_CHECKS, 0);
  const boundary = (helper: number) => own + ((1 - own) * helper) / helpers;

  const parts = Array<number>(pool.size).fill(0);
  const on = (only: number) => ({
    only,
    onProgress: ({ done = 0, total = 1 }: Progress) => {
      parts[only] = done / total;
      const fraction = parts.reduce((sum, part) => sum + part) / pool.size;
      onProgress({ stage: "Comparing texts", fraction });
    },
  });
  onProgress({ stage: "Applying every patch" });
  const [first, ...passes] = await Promise.all([
    pool.run("verify", { ...verification, skip: { from: own } }, on(0)),
    ...Array.from({ length: helpers }, (_, helper) => {
      const share = { from: boundary(helper), to: boundary(helper + 1) };
      // The second run does what a worker that fails has left.
      return pool.run("checkVisits", { ...verification, share }, on(helper + 1)).catch(() => []);
    }),
  ]);
  const passed = new Set(passes.flat());
  if (first.skipped.every((visit) => passed.has(visit))) return first.report;

  const explain = ({ done = 0, total = 1 }: Progress) =>
    onProgress({ stage: "Explaining the faults", fraction: done / total });
  const input = { ...verification, skip: passed };
  return (await pool.run("verify", input, { onProgress: explain })).report;
}
