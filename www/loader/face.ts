// Keeps a FontFace in step with a font, so that it draws what is ready and nothing else.
//
// A glyph that is not loaded draws as a blank, so the face's unicode-range leaves out what might
// reach one, and the browser falls back for it. The range holds the characters that are ready, and
// those that nobody has asked for but that need no patch either. It also holds what a shaper turns
// the ready ones into, by composing, decomposing and mirroring, since browsers hold those
// characters to the range as well.

import type { Core } from "./core.ts";
import { EVERYTHING, type Subset, textOf, withCodepoints } from "./subset.ts";
import { nextTask } from "./tasks.ts";
import { ALL, formatRanges, parseRanges, type Range, toRanges, without } from "./unicode-range.ts";

/** Puts a face, which draws some characters, among the page's fonts in place of the last one. */
export type Place = (face: FontFace, drawn: Range[]) => void;

interface Shown {
  face: FontFace;
  /** The font's version, when the face was made of it. */
  version: string;
  ready: Subset;
  /** What it draws unasked. A font with nothing left to load needs no such list. */
  offered: Set<number> | undefined;
}

/** Characters that a shaper puts in by rules other than Unicode's decompositions. */
const SHAPERS_OWN = /[\p{M}\p{Z}\p{Bidi_M}\u2010\u25cc\uf700-\uf8ff]/u;

let automaticRanges: FontFaceDescriptors | undefined;

/**
 * Makes a face as an @font-face rule would. Where a rule leaves out weight, stretch or style,
 * Chromium takes a variable font's own ranges, but for the FontFace constructor it has to be told
 * to. Firefox refuses the keyword.
 */
export function makeFace(
  family: string,
  source: string | Uint8Array<ArrayBuffer>,
  descriptors: FontFaceDescriptors,
): FontFace {
  if (!automaticRanges) {
    automaticRanges = { weight: "auto", stretch: "auto", style: "auto" };
    if (makeFace("probe", "local(probe)", {}).status === "error") automaticRanges = {};
  }
  const face = new FontFace(family, source, { ...automaticRanges, ...descriptors });
  face.loaded.catch(() => undefined);
  return face;
}

/** The unicode-range for those of some characters that a rule's own range has too. */
export function rangeWithin({ unicodeRange }: FontFaceDescriptors, drawn: Range[]): string {
  return formatRanges(
    unicodeRange ? without(parseRanges(unicodeRange), without(ALL, drawn)) : drawn,
  );
}

function offeredBy(core: Core, ready: Subset): Set<number> {
  const offered = core.outlinedCodepoints();
  const parts = new Set(textOf(ready.codepoints).normalize("NFKD"));
  for (const codepoint of core.pendingCodepoints(withCodepoints(ready, offered))) {
    const character = String.fromCodePoint(codepoint);
    const isOfParts = Array.from(character.normalize("NFKD")).every((part) => parts.has(part));
    if (!isOfParts && !SHAPERS_OWN.test(character)) offered.delete(codepoint);
  }
  return offered;
}

export class Face {
  readonly #family: string;
  readonly #descriptors: FontFaceDescriptors;
  readonly #place: Place;
  /** Characters that were asked for when they were not ready. */
  readonly #withheld: ReadonlySet<number>;
  #shown: Shown | undefined;
  #range = "";
  #updating: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(
    family: string,
    descriptors: FontFaceDescriptors,
    place: Place,
    withheld: ReadonlySet<number>,
  ) {
    this.#family = family;
    this.#descriptors = descriptors;
    this.#place = place;
    this.#withheld = withheld;
  }

  /** Whether the face would draw a character that has not been asked for. */
  offers(codepoint: number): boolean {
    return !!this.#shown?.offered?.has(codepoint) && !this.#withheld.has(codepoint);
  }

  /** The characters that the face draws, if it is of the font as that is now. */
  current(core: Core): Range[] | undefined {
    return this.#shown?.version === core.version ? this.#drawn(this.#shown) : undefined;
  }

  /** Brings the face's range up to date with the withheld characters, at once. */
  restrict(): void {
    const shown = this.#shown;
    if (!shown || this.#isClosed) return;
    const drawn = this.#drawn(shown);
    const range = rangeWithin(this.#descriptors, drawn);
    if (range === this.#range) return;
    shown.face.unicodeRange = this.#range = range;
    this.#place(shown.face, drawn);
  }

  /** Shows the font as it is when the updates before this one are through. */
  update(core: Core, ready: () => Subset): Promise<void> {
    const updated = this.#updating.then(nextTask).then(() => this.#show(core, ready()));
    this.#updating = updated.catch(() => undefined);
    return updated;
  }

  /** Places no further face. */
  close(): void {
    this.#isClosed = true;
  }

  async #show(core: Core, ready: Subset): Promise<void> {
    // Between two patches a font can be worse than before, as when a wider axis resets gvar.
    if (this.#isClosed || core.needsPatches(ready)) return;
    const old = this.#shown;
    const { version } = core;
    if (old?.version === version) {
      if (!old.offered || old.ready.features.size === ready.features.size) {
        old.ready = ready;
        this.restrict();
        return;
      }
    }
    const offered = core.needsPatches(EVERYTHING) ? offeredBy(core, ready) : undefined;
    // Other features are off, or restyled text would be blank until their glyphs came.
    const bytes = core.bytes(offered ? ready : EVERYTHING);
    const withheld = this.#withheld.size;
    const drawn = this.#drawn({ ready, offered });
    const unicodeRange = rangeWithin(this.#descriptors, drawn);
    // Browsers parse the font within the constructor, so that gets a task to itself.
    await nextTask();
    const face = makeFace(this.#family, bytes, { ...this.#descriptors, unicodeRange });
    await face.load();
    this.#swap({ face, version, ready, offered }, unicodeRange, drawn);
    if (this.#withheld.size > withheld) this.restrict();
  }

  #swap(shown: Shown, range: string, drawn: Range[]): void {
    if (this.#isClosed) return;
    this.#shown = shown;
    this.#range = range;
    this.#place(shown.face, drawn);
  }

  #drawn({ ready, offered }: Pick<Shown, "ready" | "offered">): Range[] {
    if (!offered) return ALL;
    const unasked = [...offered].filter((codepoint) => !this.#withheld.has(codepoint));
    return toRanges([...unasked, ...ready.codepoints]);
  }
}
