// Keeps a FontFace in step with a font, so that it draws what is ready and nothing else.
//
// A glyph that is not loaded draws as a blank, so the face's unicode-range leaves out what might
// reach one, and the browser falls back for it. The range holds the characters that are ready, and
// also those that nobody has asked for but whose outline is there: shapers reach such characters
// by composing, decomposing and mirroring, and browsers hold them to the range as they do.

import type { Core } from "./core.ts";
import { EVERYTHING, type Subset } from "./subset.ts";
import { nextTask } from "./tasks.ts";
import { formatRanges, parseRanges, toFlags } from "./unicode-range.ts";

interface Shown {
  face: FontFace;
  /** The font's version, when the face was made of it. */
  version: string;
  ready: Subset;
  /** Flags by code point. A font with nothing left to load has none, and needs no range. */
  outlined: Uint8Array | undefined;
}

/**
 * Where a rule leaves these out, Chromium takes a variable font's own ranges, but for the FontFace
 * constructor it has to be told to. Firefox refuses the keyword.
 */
function automaticRanges(): FontFaceDescriptors {
  const auto = { weight: "auto", stretch: "auto", style: "auto" };
  const probe = new FontFace("probe", "local(probe)", auto);
  probe.loaded.catch(() => undefined);
  return probe.status === "error" ? {} : auto;
}

export class Face {
  readonly #fonts: FontFaceSet;
  readonly #family: string;
  readonly #descriptors: FontFaceDescriptors;
  readonly #declared: Uint8Array;
  /** Characters that were asked for when they were not ready. */
  readonly #withheld: ReadonlySet<number>;
  #shown: Shown | undefined;
  #range = "";
  #updating: Promise<unknown> = Promise.resolve();
  #isRemoved = false;

  constructor(family: string, descriptors: FontFaceDescriptors, withheld: ReadonlySet<number>) {
    const scope = globalThis as { document?: Document; fonts?: FontFaceSet };
    const fonts = scope.document?.fonts ?? scope.fonts;
    if (!fonts) throw new TypeError("Fonts can be registered only in a page or a worker.");
    this.#fonts = fonts;
    this.#family = family;
    this.#descriptors = { ...automaticRanges(), ...descriptors };
    this.#declared = toFlags(parseRanges(descriptors.unicodeRange));
    this.#withheld = withheld;
  }

  /** Whether the face would draw a character that has not been asked for. */
  offers(codepoint: number): boolean {
    return !!this.#shown?.outlined?.[codepoint] && !this.#withheld.has(codepoint);
  }

  /** Whether what holds for the font also holds for the face. */
  isCurrent(core: Core): boolean {
    return this.#shown?.version === core.version;
  }

  /** Brings the face's range up to date with the withheld characters, at once. */
  restrict(): void {
    const shown = this.#shown;
    if (!shown) return;
    const range = this.#rangeOf(shown);
    if (range === this.#range) return;
    shown.face.unicodeRange = this.#range = range;
    // Firefox reads a face's descriptors only as it is added.
    this.#fonts.delete(shown.face);
    this.#fonts.add(shown.face);
  }

  /** Shows the font as it is when the updates before this one are through. */
  update(core: Core, ready: () => Subset): Promise<void> {
    const updated = this.#updating.then(nextTask).then(() => this.#show(core, ready()));
    this.#updating = updated.catch(() => undefined);
    return updated;
  }

  remove(): void {
    this.#isRemoved = true;
    if (this.#shown) this.#fonts.delete(this.#shown.face);
    this.#shown = undefined;
  }

  async #show(core: Core, ready: Subset): Promise<void> {
    // Between two patches a font can be worse than before, as when a wider axis resets gvar.
    if (this.#isRemoved || core.needsPatches(ready)) return;
    const old = this.#shown;
    const { version } = core;
    if (old?.version === version) {
      if (!old.outlined || old.ready.features.size === ready.features.size) {
        old.ready = ready;
        this.restrict();
        return;
      }
    }
    const outlined = core.needsPatches(EVERYTHING) ? toFlags(core.outlinedCodepoints()) : undefined;
    // Other features are off, or restyled text would be blank until their glyphs came.
    const bytes = core.bytes(outlined ? ready : EVERYTHING);
    await nextTask();
    const withheld = this.#withheld.size;
    const unicodeRange = this.#rangeOf({ ready, outlined });
    // Browsers parse the font within the constructor, so that gets a task to itself.
    await nextTask();
    const face = new FontFace(this.#family, bytes, { ...this.#descriptors, unicodeRange });
    await face.load();
    this.#swap({ face, version, ready, outlined }, unicodeRange);
    if (this.#withheld.size > withheld) this.restrict();
  }

  #swap(shown: Shown, range: string): void {
    if (this.#isRemoved) return;
    this.#fonts.add(shown.face);
    if (this.#shown) this.#fonts.delete(this.#shown.face);
    this.#shown = shown;
    this.#range = range;
  }

  #rangeOf({ ready, outlined }: Pick<Shown, "ready" | "outlined">): string {
    if (!outlined) return this.#descriptors.unicodeRange ?? "U+0-10FFFF";
    let end = outlined.length;
    for (const codepoint of ready.codepoints) end = Math.max(end, codepoint + 1);
    const drawn = new Uint8Array(end);
    drawn.set(outlined);
    for (const codepoint of this.#withheld) drawn[codepoint] = 0;
    for (const codepoint of ready.codepoints) drawn[codepoint] = 1;
    return formatRanges(end, (codepoint) => drawn[codepoint] && this.#declared[codepoint]);
  }
}
