// Where things are in the checkout.

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";

export const root = resolve(import.meta.dirname, "../..");
/** What `npm run build` fills. */
export const dist = join(root, "dist");
/** wasm-bindgen's output, which the TypeScript imports. */
export const pkg = join(root, "pkg");
/** Cargo's folder. The wasm toolchain and the tools that we install each get a folder in it. */
export const target = resolve(root, process.env["CARGO_TARGET_DIR"] ?? "target");
/** Where `npm run material` puts the reference encodings, test pages and test fonts. */
export const material = join(root, "shared");
const beside = resolve(root, "../shared");
/** That material, which may be absent. Several checkouts can share one copy that is beside them. */
export const shared = existsSync(join(beside, "reference")) ? beside : material;

/** A file of an installed npm package. */
export function packageFile(path: string): string {
  return join(root, "node_modules", path);
}
