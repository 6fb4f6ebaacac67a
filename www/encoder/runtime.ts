// What the module imports. `src/runtime.rs` is the other side.

export * as panics from "./panics.ts";
export * as sharing from "./sharing.ts";
