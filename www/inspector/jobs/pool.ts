// The workers of one job, one for each core. Each does one task at a time.

import type { OnProgress, Tasks } from "../worker/main.ts";
import { cancellation, type Input, type Output, TaskWorker } from "./task-worker.ts";

/** Beyond this, the part of the work that cannot be shared takes most of the time. */
const MAX_WORKERS = 8;

/** Started with the page, so that the first job need not wait for one. */
const early = [new TaskWorker()];

export class Pool {
  readonly size = Math.min(navigator.hardwareConcurrency || 1, MAX_WORKERS);
  readonly #workers: (TaskWorker | undefined)[] = early.splice(0);
  readonly #idle = new Set(Array(this.size).keys());
  /** Tasks in the order of their coming. Some are for one worker only. */
  readonly #waiting: { only: number | undefined; start: (worker: number) => void }[] = [];
  #stopped = false;

  /** Starts every worker ahead of its first task. */
  warmUp(): void {
    for (const index of this.#idle) this.#worker(index);
  }

  /** Runs a task on a certain worker, ahead of those that any can do, or else on the first free one. */
  async run<Name extends keyof Tasks>(
    name: Name,
    input: Input<Name>,
    { only, onProgress }: { only?: number; onProgress?: OnProgress } = {},
  ): Promise<Output<Name>> {
    const index = await new Promise<number>((start) => {
      this.#waiting.push({ only, start });
      this.#assign();
    });
    try {
      return await this.#worker(index).run(name, input, onProgress);
    } finally {
      this.#idle.add(index);
      this.#assign();
    }
  }

  /** Ends every worker and task, and frees their memory. */
  stop(): void {
    this.#stopped = true;
    for (const worker of this.#workers) worker?.stop();
  }

  #assign(): void {
    for (const index of this.#idle) {
      const own = this.#waiting.findIndex(({ only }) => only === index);
      const next = own >= 0 ? own : this.#waiting.findIndex(({ only }) => only === undefined);
      if (next < 0) continue;
      this.#idle.delete(index);
      this.#waiting.splice(next, 1)[0]?.start(index);
    }
  }

  /** One that has died is replaced. */
  #worker(index: number): TaskWorker {
    if (this.#stopped) throw cancellation();
    const worker = this.#workers[index];
    return worker && !worker.stopped ? worker : (this.#workers[index] = new TaskWorker());
  }
}
