// Spaces out the faces of a font whose text keeps coming, since each lays the page out again.

import { clamp } from "../subset.ts";

/** This many faces in a row come at once, as for a page that loads or a word that is typed. */
const FREE_FACES = 3;
/** After those, the page gets this many times as long as a face takes it, within bounds. */
const PAUSE_OVER_COST = 16;
const PAUSES_MS = [150, 1500] as const;
/** A row ends when no new text has come for this long after its pause. */
const QUIET_MS = 1000;

export function newPace() {
  let [row, lastStart, pause] = [0, -Infinity, PAUSES_MS[0] as number];
  return {
    isStreaming: () => row > FREE_FACES,

    /** How long to wait before loading the text that has just come. */
    next(): number {
      const now = performance.now();
      row = now - lastStart > pause + QUIET_MS ? 1 : row + 1;
      lastStart = Math.max(now, row > FREE_FACES ? lastStart + pause : 0);
      return lastStart - now;
    },

    /** How long the font must have had no new text to count as quiet. */
    quietAfter: () => pause + QUIET_MS,

    endRow: () => (row = 0),

    /** Times the layout for a face that took some milliseconds to make. The page would do it anyway. */
    measure(making: number): void {
      const start = performance.now() - making;
      if (row >= FREE_FACES) document.documentElement.getBoundingClientRect();
      pause = clamp((performance.now() - start) * PAUSE_OVER_COST, PAUSES_MS);
    },
  };
}
