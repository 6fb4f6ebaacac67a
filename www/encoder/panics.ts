// A panic in wasm is a trap with no message, so the module hands the message over just before.

let lastPanic: string | undefined;

export function notePanic(message: string): void {
  lastPanic = message;
}

/** The message of the panic behind an exception, if a panic was. */
export function takePanic(exception: unknown): string | undefined {
  const message = lastPanic;
  lastPanic = undefined;
  return exception instanceof WebAssembly.RuntimeError ? message : undefined;
}

/** Lets the module go on after a panic that it is ready for, as the native library does. */
export function survivePanic(work: () => void): void {
  try {
    work();
  } catch (exception) {
    if (takePanic(exception) === undefined) throw exception;
  }
}
