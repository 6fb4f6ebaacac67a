// Makes files of a growing font that draw what is ready and nothing else.
//
// A glyph that is not loaded draws as a blank, so each file comes with a unicode-range that leaves
// out what might reach one, and the browser falls back for that. The range holds the characters that
// are ready, and those that nobody has asked for but that need no patch either. It also holds what a
// shaper turns the ready ones into, by composing, decomposing and mirroring, since browsers hold
// those characters to the range as well.

import { EVERYTHING, type Subset, type Target, textOf } from "../subset.ts";
import { nextTask } from "../tasks.ts";
import { ALL, members, type Range, toRanges } from "../unicode-range.ts";
import type { Core } from "./core.ts";
import { drawnJamo } from "./hangul.ts";

/** All that it takes to make a face. Where only the range has changed, `bytes` is the same array. */
export interface Snapshot {
  bytes: Uint8Array<ArrayBuffer>;
  drawn: Range[];
}

/** Puts a snapshot on the screen, or rejects if the browser refuses its file. */
export type Show = (snapshot: Snapshot) => Promise<unknown>;

interface Shown extends Snapshot {
  /** The font's version, when the file was made of it. */
  version: string;
  ready: Subset;
  /** What it draws unasked. A font with nothing left to load needs no such list. */
  offered: Set<number> | undefined;
}

/** Characters that a shaper puts in by rules other than Unicode's decompositions. */
const SHAPERS_OWN = /[\p{M}\p{Z}\p{Bidi_M}\u2010\u25cc\uf700-\uf8ff]/u;
const [TABLE_COUNT, FIRST_TABLE, TABLE_RECORD] = [4, 12, 16];
/** How the tags of both patch maps start. */
const IFT = 0x494654;

/** The characters that a face may draw beside those that are ready. */
export function offeredBy(core: Core, ready: Subset): Set<number> {
  const outlined = core.outlinedCodepoints();
  const offered = new Set(members(outlined));
  const parts = new Set(textOf(ready.codepoints).normalize("NFKD"));
  for (const codepoint of members(core.pendingCodepoints(ready, outlined))) {
    const character = String.fromCodePoint(codepoint);
    const isOfParts = Array.from(character.normalize("NFKD")).every((part) => parts.has(part));
    if (!isOfParts && !SHAPERS_OWN.test(character)) offered.delete(codepoint);
  }
  return offered;
}

/**
 * The file for a face. Features beyond the target are off, or restyled text would be blank until
 * their glyphs came. Its patch maps get other tags, so that no browser extends it as well.
 */
export function faceBytes(core: Core, target: Target): Uint8Array<ArrayBuffer> {
  const bytes = core.bytes(target);
  const view = new DataView(bytes.buffer);
  for (let table = view.getUint16(TABLE_COUNT); table-- > 0;) {
    const at = FIRST_TABLE + TABLE_RECORD * table;
    if (view.getUint32(at) >> 8 === IFT) view.setUint8(at + 2, "S".charCodeAt(0));
  }
  return bytes;
}

export class Snapshots {
  /** The last that the browser took. */
  shown: Shown | undefined;
  readonly #show: Show;
  /** Characters that were asked for when they were not ready. */
  readonly #withheld: ReadonlySet<number>;
  #updating: Promise<unknown> = Promise.resolve();

  constructor(show: Show, withheld: ReadonlySet<number>) {
    this.#show = show;
    this.#withheld = withheld;
  }

  /** Whether the face would draw a character that has not been asked for. */
  offers(codepoint: number): boolean {
    return !!this.shown?.offered?.has(codepoint) && !this.#withheld.has(codepoint);
  }

  /** Brings the face's range up to date with the withheld characters, at once. */
  restrict(): void {
    const { shown } = this;
    const drawn = shown && this.#drawn(shown);
    if (!drawn || String(drawn) === String(shown.drawn)) return;
    shown.drawn = drawn;
    void this.#show({ bytes: shown.bytes, drawn });
  }

  /** Shows the font as it is when the updates before this one are through. */
  update(core: () => Core, ready: () => Subset): Promise<void> {
    const updated = this.#updating.then(nextTask).then(() => this.#update(core(), ready()));
    this.#updating = updated.catch(() => undefined);
    return updated;
  }

  async #update(core: Core, ready: Subset): Promise<void> {
    // Between two patches a font can be worse than before, as when a wider axis resets gvar.
    if (core.needsPatches(ready)) return;
    const old = this.shown;
    const { version } = core;
    if (
      old?.version === version &&
      (!old.offered || old.ready.features.size === ready.features.size)
    ) {
      old.ready = ready;
    } else {
      const offered = core.needsPatches(EVERYTHING) ? offeredBy(core, ready) : undefined;
      const bytes = faceBytes(core, offered ? ready : EVERYTHING);
      // Browsers parse the font as a face is made, so that gets a task to itself.
      await nextTask();
      const drawn = this.#drawn({ ready, offered });
      await this.#show({ bytes, drawn });
      this.shown = { bytes, drawn, version, ready, offered };
    }
    this.restrict();
  }

  #drawn({ ready, offered }: Pick<Shown, "ready" | "offered">): Range[] {
    if (!offered) return ALL;
    const unasked = [...offered].filter((codepoint) => !this.#withheld.has(codepoint));
    return toRanges([...unasked, ...ready.codepoints, ...drawnJamo(ready, this.#withheld)]);
  }
}
