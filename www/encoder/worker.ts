// A worker thread in Node, which takes jobs from a board until none is left.

import { workerData } from "node:worker_threads";
import { checkVisits, compressPacked, initSync } from "../../pkg/encoder.js";
import { Board } from "./board.ts";
import type { Verification, WorkerInput } from "./sharing.ts";

function compress(board: Board): void {
  for (let job; (job = board.takeFirst()) !== undefined;) board.run(job, compressPacked);
}

/** The calling thread checks visits from the first on, so workers start from the last. */
function verify(board: Board, [source, face, font, patches, options]: Verification): void {
  const byUrl = new Map(patches);
  checkVisits(source, face, font, (url: string) => byUrl.get(url), options, {
    take: (count: number) => (count === board.size ? board.takeLast() : undefined),
    pass: (visit: number) => board.markDone(visit),
  });
}

const { module, memory, verification } = workerData as WorkerInput;
initSync({ module });
if (verification) verify(new Board(memory), verification);
else compress(new Board(memory));
