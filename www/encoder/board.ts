// A list of jobs in shared memory, from which threads take without waiting for each other.
//
// The calling thread is inside wasm the whole time, so it could not answer messages.

/** The state of a job. Above zero, it is done, and that is the length of any result. */
const [WAITING, TAKEN, FAILED] = [0, -1, -2];
/** A worker that has not finished one job in this time is taken to have died. */
const PATIENCE_MS = 60_000;

/** What is sent to a worker. */
export interface BoardMemory {
  states: Int32Array<SharedArrayBuffer>;
  /** The input of each job, which its result then takes the place of. */
  slots: Uint8Array<SharedArrayBuffer>;
  /** Where each slot starts, and the last one ends. */
  offsets: number[];
}

type Work = (input: Uint8Array) => Uint8Array | undefined;

export class Board {
  readonly size: number;
  /** No job is waiting before the first of these, or after the last. */
  #first = 0;
  #last: number;

  constructor(readonly memory: BoardMemory) {
    this.size = memory.states.length;
    this.#last = this.size - 1;
  }

  static of(inputs: Uint8Array[]): Board {
    let end = 0;
    const offsets = [0, ...inputs.map((input) => (end += input.length))];
    const slots = new Uint8Array(new SharedArrayBuffer(end));
    inputs.forEach((input, job) => slots.set(input, offsets[job]));
    const states = new Int32Array(new SharedArrayBuffer(4 * inputs.length));
    return new Board({ states, slots, offsets });
  }

  /** Takes a job, and says whether it was still waiting. */
  take(job: number): boolean {
    return Atomics.compareExchange(this.memory.states, job, WAITING, TAKEN) === WAITING;
  }

  takeFirst(): number | undefined {
    for (; this.#first <= this.#last; this.#first++) if (this.take(this.#first)) return this.#first;
    return undefined;
  }

  takeLast(): number | undefined {
    for (; this.#first <= this.#last; this.#last--) if (this.take(this.#last)) return this.#last;
    return undefined;
  }

  /** Finishes a job that has no result but that it went well. */
  markDone(job: number): void {
    Atomics.store(this.memory.states, job, 1);
  }

  isDone(job: number): boolean {
    return Atomics.load(this.memory.states, job) > 0;
  }

  /** Does a job that this thread has taken. A result that does not fit its slot is not kept. */
  run(job: number, work: Work): void {
    const slot = this.#slot(job);
    let state = FAILED;
    try {
      const result = work(slot);
      if (result?.length && result.length <= slot.length) {
        slot.set(result);
        state = result.length;
      }
    } finally {
      Atomics.store(this.memory.states, job, state);
      Atomics.notify(this.memory.states, job);
    }
  }

  /** The result of a job, or nothing if the caller is to do it. Until then, it does other jobs. */
  result(job: number, work: Work): Uint8Array | undefined {
    const { states } = this.memory;
    if (Atomics.compareExchange(states, job, WAITING, FAILED) === WAITING) return undefined;
    while (Atomics.load(states, job) === TAKEN) {
      const next = this.takeFirst();
      if (next !== undefined) this.run(next, work);
      else if (Atomics.wait(states, job, TAKEN, PATIENCE_MS) === "timed-out") return undefined;
    }
    const length = Atomics.load(states, job);
    return length > 0 ? this.#slot(job).subarray(0, length) : undefined;
  }

  /** Leaves no job to be taken. */
  close(): void {
    while (this.takeFirst() !== undefined);
  }

  #slot(job: number): Uint8Array {
    const { slots, offsets } = this.memory;
    return slots.subarray(offsets[job], offsets[job + 1]);
  }
}
