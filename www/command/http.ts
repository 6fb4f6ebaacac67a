// HTTP requests for the command, which cannot await: it sleeps while a worker thread makes them.

import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";

export interface Request {
  url: string;
  headers: [string, string][];
}

export interface Batch {
  requests: Request[];
  limit: number;
  timeoutMs: number;
}

/** `src/command/system.rs` says what each fault means. */
export type Answer =
  | { status: number; headers: [string, string][]; body: Uint8Array }
  | { fault: "timeout" | "unreachable" | "insecure" | "broken" };

/** How long the worker may take to start and to answer, beyond the time of the requests. */
const GRACE_MS = 30_000;

function startWorker() {
  const { port1, port2 } = new MessageChannel();
  const isDone = new Int32Array(new SharedArrayBuffer(4));
  const script = new URL("./http-worker.js", import.meta.url);
  new Worker(script, { workerData: { port: port2, isDone }, transferList: [port2] }).unref();
  return { port: port1, isDone };
}

let worker: ReturnType<typeof startWorker> | undefined;

export function fetchAll(requests: Request[], limit: number, timeoutMs: number): Answer[] {
  const { port, isDone } = (worker ??= startWorker());
  Atomics.store(isDone, 0, 0);
  port.postMessage({ requests, limit, timeoutMs } satisfies Batch);
  Atomics.wait(isDone, 0, 0, timeoutMs + GRACE_MS);
  const answers = receiveMessageOnPort(port);
  if (!answers) throw new Error("the thread that makes HTTP requests does not answer");
  return answers.message as Answer[];
}
