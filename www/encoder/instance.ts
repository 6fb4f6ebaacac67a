// The wasm instance: loaded on first use, and replaced whenever a call may have left it unsound.

import init, * as bindings from "../../pkg/encoder.js";
import { readWasm } from "../loader/read-wasm.ts";
import { takePanic } from "./panics.ts";
import { shareWith, stopSharing } from "./sharing.ts";

type Bindings = typeof bindings;

let loading: Promise<unknown> | undefined;
let spent = false;

async function load(compiled?: WebAssembly.Module): Promise<void> {
  const url = new URL("./encoder.wasm", import.meta.url);
  try {
    const module = compiled ?? (await readWasm(url));
    await init({ module_or_path: module });
    shareWith(module);
  } catch (cause) {
    // A later call tries again.
    loading = undefined;
    throw new Error(`${url.href} could not be loaded: ${String(cause)}`, { cause });
  }
}

/** Takes a module that another thread has compiled, and so shares its machine code. */
export async function adopt(module: WebAssembly.Module): Promise<void> {
  await (loading ??= load(module));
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
    stopSharing();
    const panic = takePanic(cause);
    if (panic !== undefined) throw new Error(panic, { cause });
    // A trap that is no panic is an allocation or the stack that failed.
    if (!(cause instanceof WebAssembly.RuntimeError)) throw cause;
    throw new Error("there is not enough memory for this font; the native command can use more", {
      cause,
    });
  }
}

/**
 * Runs a binding that may take much memory, which an instance never gives back.
 * One that gives nothing has only paused, and keeps its instance.
 */
export function callOnce<T>(work: (wasm: Bindings) => T): Promise<T> {
  return call((wasm) => {
    const result = work(wasm);
    if (result !== undefined) wasm.__wbg_reset_state();
    return result;
  });
}
