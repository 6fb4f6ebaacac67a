// Sharing the thread with the page.

/** How long we work before the page gets a turn: half a frame at 60 Hz. */
const SLICE_MS = 8;

/** Returns a test for whether a slice of work that starts now has had its time. */
export function startSlice(): () => boolean {
  const end = performance.now() + SLICE_MS;
  return () => performance.now() > end;
}

/** Continues in a task of its own. A timer would be delayed, by a second in a hidden tab. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Returns a function to await between small steps, which gives up the thread once a slice. */
export function pacer(): () => Promise<void> {
  let isOver = startSlice();
  return async () => {
    if (!isOver()) return;
    await nextTask();
    isOver = startSlice();
  };
}

/** A signal that aborts with ours or with the caller's. Throws if one already has. */
export function either(ours: AbortSignal, callers: AbortSignal | undefined): AbortSignal {
  // Always a new one, or Node would take the listeners of overlapping calls for a leak.
  const signal = AbortSignal.any(callers ? [callers, ours] : [ours]);
  signal.throwIfAborted();
  return signal;
}

/** Settles as `promise` does, unless `signal` aborts first. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    void promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

export function succeeds(promise: Promise<unknown>): Promise<boolean> {
  return promise.then(
    () => true,
    () => false,
  );
}

const LONGEST_RETRY_MS = 60_000;

/** How long to wait after some failures in a row: 2 s after the first, and twice that each time. */
export function retryDelay(failures: number): number {
  return Math.min(1000 * 2 ** failures, LONGEST_RETRY_MS);
}
