// Says how far a long job has got.

import { say } from "./process.ts";

/** A compiler can be silent for a minute or more. */
const REMINDER_SECONDS = 20;

export interface Step {
  /** Completes "Building ...". */
  name: string;
  run(): Promise<unknown>;
}

/** Runs steps in turn, naming each as it starts, and again now and then while it lasts. */
export async function inSteps(steps: Step[]): Promise<void> {
  const start = performance.now();
  // Cargo keeps a progress bar on the terminal's last line.
  const clearLine = process.stderr.isTTY ? "\r\x1b[K" : "";
  for (const [index, step] of steps.entries()) {
    const place = `[${index + 1}/${steps.length}]`;
    say(`${place} Building ${step.name}`);
    const reminder = setInterval(() => {
      const seconds = Math.round((performance.now() - start) / 1000);
      say(`${clearLine}${place} Still building ${step.name} (${seconds} s in all)`);
    }, REMINDER_SECONDS * 1000);
    await step.run().finally(() => clearInterval(reminder));
  }
}
