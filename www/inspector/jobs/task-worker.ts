// The page's side of a worker. All work on fonts happens there, so the page never stalls.

import { readWasm } from "../../loader/read-wasm.ts";
import { nextTask } from "../../loader/tasks.ts";
import type { Progress, Reply, Request, Tasks } from "../worker/main.ts";

export type Input<Name extends keyof Tasks> = Parameters<Tasks[Name]>[0];
export type Output<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

interface Pending {
  resolve(value: never): void;
  reject(error: Error): void;
  onProgress: ((progress: Progress) => void) | undefined;
}

const STOPPED = "the worker stopped, perhaps because it ran out of memory";

/**
 * Compiled once, while the user is still choosing a font, so that all workers share its machine code.
 * If this fails, each worker tries for itself, and says what is wrong.
 */
const encoder = readWasm(new URL("encoder.wasm", import.meta.url)).catch(() => undefined);

export class TaskWorker {
  readonly #worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  readonly #pending = new Map<number, Pending>();
  readonly #ready: Promise<unknown>;
  #nextId = 0;
  #stopped: Error | undefined;

  constructor() {
    this.#worker.onerror = () => this.stop(new Error(STOPPED));
    this.#worker.onmessageerror = () => this.stop(new Error(STOPPED));
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      const pending = this.#pending.get(data.id);
      if ("progress" in data) {
        pending?.onProgress?.(data.progress);
        return;
      }
      // Unpacking a large answer is enough for one task, so drawing it gets the next.
      void nextTask().then(() => {
        this.#pending.delete(data.id);
        if ("error" in data) pending?.reject(new Error(data.error));
        else pending?.resolve(data.output as never);
      });
    };
    this.#ready = encoder.then((it) => it && this.#post("adopt", it)).catch(() => undefined);
  }

  get stopped(): boolean {
    return this.#stopped !== undefined;
  }

  /** Tasks start in the order of these calls. */
  async run<Name extends keyof Tasks>(
    name: Name,
    input: Input<Name>,
    onProgress?: (progress: Progress) => void,
  ): Promise<Output<Name>> {
    await this.#ready;
    return this.#post(name, input, onProgress);
  }

  #post<Name extends keyof Tasks>(
    name: Name,
    input: Input<Name>,
    onProgress?: (progress: Progress) => void,
  ): Promise<Output<Name>> {
    if (this.#stopped) return Promise.reject(this.#stopped);
    return new Promise((resolve, reject) => {
      const id = this.#nextId++;
      this.#worker.postMessage({ id, name, input } satisfies Request);
      this.#pending.set(id, { resolve, reject, onProgress });
    });
  }

  /** Ends the worker at once, even in the middle of a task, and frees its memory. */
  stop(reason: Error = cancellation()): void {
    this.#stopped ??= reason;
    this.#worker.terminate();
    for (const pending of this.#pending.values()) pending.reject(reason);
    this.#pending.clear();
  }
}

export function cancellation(): Error {
  return new DOMException("The task was cancelled", "AbortError");
}

export function isCancellation(error: unknown): boolean {
  return error instanceof DOMException && error.name === "AbortError";
}
