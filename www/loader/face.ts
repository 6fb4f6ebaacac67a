// Makes FontFace objects as @font-face rules would.

import type { Snapshot } from "./grow/snapshots.ts";
import { formatRanges, parseRanges, within } from "./unicode-range.ts";

/** What a face says beside its source. */
export interface FaceRule {
  family: string;
  descriptors: FontFaceDescriptors;
}

let automaticRanges: FontFaceDescriptors | undefined;

/**
 * Where a rule leaves out weight, stretch or style, Chromium takes a variable font's own ranges,
 * but for the FontFace constructor it has to be told to. Firefox refuses the keyword.
 */
export function makeFace(
  view: Pick<typeof globalThis, "FontFace">,
  { family, descriptors }: FaceRule,
  source: string | Uint8Array<ArrayBuffer>,
  more?: FontFaceDescriptors,
): FontFace {
  if (!automaticRanges) {
    automaticRanges = { weight: "auto", stretch: "auto", style: "auto" };
    const probe = makeFace(view, { family: "probe", descriptors: {} }, "local(probe)");
    if (probe.status === "error") automaticRanges = {};
  }
  const face = new view.FontFace(family, source, { ...automaticRanges, ...descriptors, ...more });
  face.loaded.catch(() => undefined);
  return face;
}

/** The unicode-range for those of a snapshot's characters that a rule's own range has too. */
export function rangeOf({ descriptors }: FaceRule, { drawn }: Snapshot): string {
  return formatRanges(within(parseRanges(descriptors.unicodeRange), drawn));
}

/**
 * Returns a function that keeps a face in step with a font's snapshots. It calls `place` with each
 * new face, and with the same one when its range has changed.
 */
export function faceKeeper(
  view: Pick<typeof globalThis, "FontFace">,
  rule: FaceRule,
  place: (face: FontFace) => void,
): (snapshot: Snapshot) => Promise<void> {
  let current: [Snapshot, FontFace] | undefined;
  return async (snapshot) => {
    if (current?.[0] === snapshot) return;
    const unicodeRange = rangeOf(rule, snapshot);
    const face =
      current?.[0].bytes === snapshot.bytes
        ? Object.assign(current[1], { unicodeRange })
        : await makeFace(view, rule, snapshot.bytes, { unicodeRange }).load();
    current = [snapshot, face];
    place(face);
  };
}
