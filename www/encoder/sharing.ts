// Shares the module's work with worker threads in Node, or with workers that a page offers.
//
// Node's are started for one list of jobs and end with it, which gives their memory back. Nothing
// waits for one to start, so where none can, the calling thread does every job itself.

import { compressPacked } from "../../pkg/encoder.js";
import { Board, type BoardMemory } from "./board.ts";

/** Beyond this, the part of the work that cannot be shared takes most of the time. */
const MAX_WORKERS = 7;

/** What `verify` was given, with the patches that it has read and its options as JSON. */
export type Verification = [
  source: Uint8Array,
  face: number,
  font: Uint8Array,
  patches: [url: string, bytes: Uint8Array][],
  options: string,
];

/** What a worker is started with. */
export interface WorkerInput {
  module: WebAssembly.Module;
  memory: BoardMemory;
  /** For a verification, what its visits are made from. Otherwise the jobs are compression. */
  verification?: Verification;
}

/** A page's workers. They share no memory, so their results arrive only while wasm is not running. */
export interface PageWorkers {
  compression?: {
    share(jobs: Uint8Array[]): void;
    /** Settles when the jobs from `start` to before `end` are done. */
    finish(start: number, end: number): Promise<void>;
    take(job: number): Uint8Array | undefined;
  };
  /** The visits of a verification that the module is to leave out. */
  skips?: (visit: number) => boolean;
}

// Unlike an import, this is nothing that a bundler for browsers would try to resolve.
const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;

let compiled: WebAssembly.Module | undefined;
let board: Board | undefined;
let page: PageWorkers = {};
let awaited: Promise<void> | undefined;

/** Gives the module that workers are to run. A worker never calls this, so it starts no others. */
export function shareWith(module: WebAssembly.Module): void {
  compiled = module;
}

/** Runs one encoding or verification with a page's workers. */
export async function withWorkers<T>(workers: PageWorkers, work: () => Promise<T>): Promise<T> {
  page = workers;
  try {
    return await work();
  } finally {
    page = {};
  }
}

/** One for each other core. The variable that limits the native library's threads limits these. */
export function workerCount(): number {
  if (page.compression) return 1;
  if (!compiled || !node?.getBuiltinModule) return 0;
  const limit = Number(node.env?.["RAYON_NUM_THREADS"]);
  const threads = limit >= 1 ? limit : node.getBuiltinModule("node:os").availableParallelism();
  return Math.min(Math.floor(threads) - 1, MAX_WORKERS);
}

function share(inputs: Uint8Array[], verification?: Verification): void {
  const threads = node?.getBuiltinModule?.("node:worker_threads");
  if (!threads || !compiled) return;
  board = Board.of(inputs);
  const workerData: WorkerInput = { module: compiled, memory: board.memory, verification };
  try {
    for (let count = workerCount(); count > 0; count--) {
      const script = new URL("./encoder-worker.js", import.meta.url);
      // The flags of this process, such as --input-type, may not suit a worker.
      new threads.Worker(script, { workerData, execArgv: [] }).on("error", () => undefined).unref();
    }
  } catch {
    // Node's permission model may forbid workers.
  }
}

export function shareCompression(jobs: Uint8Array[]): void {
  if (page.compression) page.compression.share(jobs);
  else share(jobs);
}

export function shouldPause(start: number, end: number): boolean {
  awaited = page.compression?.finish(start, end);
  return awaited !== undefined;
}

/** Settles when an encoding that has paused can go on. */
export async function endOfPause(): Promise<void> {
  await awaited;
}

export function takeCompressed(job: number): Uint8Array | undefined {
  return page.compression ? page.compression.take(job) : board?.result(job, compressPacked);
}

/** A visit needs no input but its number. */
export function shareVisits(count: number, verification: Verification): void {
  share(Array<Uint8Array>(count).fill(new Uint8Array()), verification);
}

export function hasPassed(visit: number): boolean {
  if (page.skips) return page.skips(visit);
  // If no worker has taken it, this keeps any from doing so.
  return board !== undefined && !board.take(visit) && board.isDone(visit);
}

export function stopSharing(): void {
  board?.close();
  board = undefined;
}
