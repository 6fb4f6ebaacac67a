// HarfBuzz's subsetter, which makes the small fonts of tests and the static subsets of benchmarks.

import { readFileSync } from "node:fs";
import { packageFile } from "./paths.ts";

const READ_ONLY = 1;
const LAYOUT_FEATURES = 6;

/** A font cut down to a text, with the default layout features or with all of them. */
export function subset(font: Uint8Array, text: string, hasAllFeatures = false): Uint8Array {
  const wasm = readFileSync(packageFile("harfbuzzjs/dist/harfbuzz-subset.wasm"));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(wasm));
  const call = (name: string, ...args: number[]) =>
    (exports[name] as (...args: number[]) => number)(...args);
  const memory = () => new Uint8Array((exports["memory"] as WebAssembly.Memory).buffer);

  const pointer = call("malloc", font.length);
  memory().set(font, pointer);
  const blob = call("hb_blob_create", pointer, font.length, READ_ONLY, 0, 0);
  const input = call("hb_subset_input_create_or_fail");
  const characters = call("hb_subset_input_unicode_set", input);
  for (const character of text) call("hb_set_add", characters, character.codePointAt(0) ?? 0);
  if (hasAllFeatures) {
    const features = call("hb_subset_input_set", input, LAYOUT_FEATURES);
    call("hb_set_clear", features);
    call("hb_set_invert", features);
  }
  const face = call("hb_subset_or_fail", call("hb_face_create", blob, 0), input);
  const result = call("hb_face_reference_blob", face);
  const start = call("hb_blob_get_data", result, 0);
  return memory().slice(start, start + call("hb_blob_get_length", result));
}
