// Where things are in the checkout.

import { join, resolve } from "node:path";

export const root = resolve(import.meta.dirname, "../..");
/** What `npm run build` fills. */
export const dist = join(root, "dist");
/** wasm-bindgen's output, which the TypeScript imports. */
export const pkg = join(root, "pkg");
/** Cargo's folder. The wasm toolchain and the tools that we install each get a folder in it. */
export const target = resolve(root, process.env["CARGO_TARGET_DIR"] ?? "target");
/** Reference encodings and test pages. They are not part of the project, and may be absent. */
export const shared = resolve(root, "../shared");

/** A file of an installed npm package. */
export function packageFile(path: string): string {
  return join(root, "node_modules", path);
}
