// The wasm instance: loaded on first use, and replaced whenever a call may have left it unsound.

import init, * as bindings from "../../pkg/encoder.js";
import { readWasm } from "../loader/read-wasm.ts";

type Bindings = typeof bindings;

let loading: Promise<unknown> | undefined;
let spent = false;

async function load(): Promise<void> {
  const url = new URL("./encoder.wasm", import.meta.url);
  try {
    await init({ module_or_path: await readWasm(url) });
  } catch (cause) {
    // A later call tries again.
    loading = undefined;
    throw new Error(`${url.href} could not be loaded: ${String(cause)}`, { cause });
  }
}

/** Runs a binding. Since an exception may be a panic, the next call gets a new instance. */
export async function call<T>(work: (wasm: Bindings) => T): Promise<T> {
  await (loading ??= load());
  if (spent) bindings.__wbg_reset_state();
  spent = false;
  try {
    return work(bindings);
  } catch (cause) {
    spent = true;
    // A panic throws its own message, so a bare trap is an allocation or the stack that failed.
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    throw new Error("there is not enough memory for this font; the iftkit command can use more", {
      cause,
    });
  }
}

/** Runs a binding that may take much memory, which an instance never gives back. */
export function callOnce<T>(work: (wasm: Bindings) => T): Promise<T> {
  return call((wasm) => {
    const result = work(wasm);
    wasm.__wbg_reset_state();
    return result;
  });
}

/** Runs a binding that gives JSON. The caller's type says what is in it. */
export async function callForJson<T>(work: (wasm: Bindings) => string): Promise<T> {
  return JSON.parse(await call(work)) as T;
}

/** Runs a binding that gives a report as JSON and then a font. */
export async function callForFont<T extends { font: Uint8Array }>(
  work: (wasm: Bindings) => unknown[],
): Promise<T> {
  const [json, font] = (await call(work)) as [string, Uint8Array];
  return { ...JSON.parse(json), font } as T;
}

/** Lets a binding report progress. */
export function progressTo(onProgress: ((progress: never) => void) | undefined) {
  return (json: string) => onProgress?.(JSON.parse(json) as never);
}
