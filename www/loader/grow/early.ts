// Asks for patches before the font has opened, by the index that our stylesheets have.
//
// src/encode/patch_index.rs describes the index. The font's own patch map still decides what is
// applied, so an index that is out of date costs some requests and nothing else.

import { resolvePatch } from "./patches.ts";
import type { Subset } from "../subset.ts";
import { succeeds } from "../tasks.ts";
import { unseen } from "./store.ts";

const RADIX = 36;

/** The patches that an index names for a subset. */
function patchesFor(index: string, { codepoints, axes }: Subset): string[] {
  const [[[template = ""] = []] = [], ranges = [], patches = []] = index
    .split("|")
    .map((part) => part.split(" ").map((item) => item.split(",")));
  const isOutside = ([tag = "", start, end]: string[]) =>
    axes.get(tag)?.some((value) => value < Number(start) || value > Number(end));
  if (ranges.some(isOutside)) return [];
  return patches.flatMap(([name = "", ...gaps]) => {
    let codepoint = 0;
    const isNeeded = gaps.some((gap) => codepoints.has((codepoint += parseInt(gap, RADIX))));
    return isNeeded ? template.replace("*", name) : [];
  });
}

export class EarlyPatches {
  readonly #fontUrl: string;
  readonly #index: string;
  readonly #responses = new Map<string, Promise<Response>>();

  constructor(fontUrl: string, index = "") {
    this.#fontUrl = fontUrl;
    this.#index = index;
  }

  /** The patches that a subset is sure to need, less those that were asked for before. */
  missing(subset: Subset): string[] {
    return unseen(patchesFor(this.#index, subset));
  }

  request(patches: string[], signal: AbortSignal): void {
    const referrer = this.#fontUrl;
    const init: RequestInit = { cache: "force-cache", priority: "low", referrer, signal };
    const start = async (patch: string) => {
      const url = resolvePatch(patch, referrer);
      const response = this.#responses.get(url) ?? fetch(url, init);
      this.#responses.set(url, response);
      await response;
    };
    // A failure matters only if the patch map names that patch too, and is reported then.
    for (const patch of patches) void succeeds(start(patch));
  }

  /** Stands in for `fetch`, and hands each early response over once. */
  readonly fetch = (url: string, init: RequestInit): Promise<Response> => {
    const response = this.#responses.get(url) ?? fetch(url, init);
    this.#responses.delete(url);
    return response;
  };
}
