// Catches the characters that the browser wants of a font and that the scan has not found.
//
// A tripwire is a face with no glyphs, over the characters that nobody has asked for. The browser
// loads it once any text needs one of them, wherever that text is: in a closed shadow root, in a
// form control, or in a formula. If the scan then has nothing new, finer tripwires narrow it down.

import { makeFace } from "../face.ts";
import { succeeds } from "../tasks.ts";
import {
  formatRanges,
  includes,
  parseRanges,
  type Range,
  toRanges,
  without,
} from "../unicode-range.ts";
import { extras } from "./on-demand.ts";
import { nextFrame, settled, track } from "./report.ts";
import type { Rule } from "./rules.ts";

/** Controls and spaces, which layout uses by itself. A face with the space would set line heights. */
const IGNORED = parseRanges("U+0-20,U+7F-A0,U+2000-200F,U+2028-202F,U+205F-206F,U+FEFF,U+FFFC");
/** A canvas trips the wire without drawing again, so a search can find nothing, and is costly. */
const MAX_VAIN_SEARCHES = 3;

/**
 * A new URL for the font with no glyphs. Browsers count a face as loaded, unasked, if its source is
 * local(), a data: URL or a file that they have loaded before. A source that fails would fill the
 * console, and a blob: one would break a strict Content Security Policy.
 */
export function noGlyphsUrl(): string {
  // This query keeps Vite from turning the file into a data: URL.
  const url = new URL("./no-glyphs.ttf?no-inline", import.meta.url);
  url.search = String(Math.random());
  return url.href;
}

/** How often any font has been asked for text. */
let requests = 0;

export interface NetOwner {
  /** The ranges that faces draw already. */
  drawn(): Range[];
  /** Called when `faces` has changed. */
  arrange(): void;
  /** Called when the browser has turned to the font. */
  reached(): void;
  /** Loads what was caught. */
  load(codepoints: number[]): Promise<void>;
}

export class Net {
  faces: FontFace[] = [];
  readonly #rule: Rule;
  readonly #owner: NetOwner;
  readonly asked = new Set<number>();
  #ranges: Range[] = [];
  #isSearching = false;
  #vainSearches = 0;

  constructor(rule: Rule, owner: NetOwner) {
    this.#rule = rule;
    this.#owner = owner;
  }

  /**
   * Takes note of code points that need no catching. If they would trip the wire, it is taken away
   * until the owner renews it.
   */
  ask(codepoints: ReadonlySet<number>): void {
    requests++;
    for (const codepoint of codepoints) this.asked.add(codepoint);
    const isSet = !this.#isSearching && this.faces[0]?.status === "unloaded";
    if (isSet && [...codepoints].some((codepoint) => includes(this.#ranges, codepoint))) {
      this.faces = [];
      this.#owner.arrange();
    }
  }

  /** Makes a new tripwire, for the owner to place. Each placing has the page laid out again. */
  renew(): void {
    if (this.#isSearching) return;
    const holes = [IGNORED, toRanges(this.asked), this.#owner.drawn()].flat();
    holes.sort((a, b) => a[0] - b[0]);
    const ranges = without(parseRanges(this.#rule.descriptors.unicodeRange), holes);
    const wire = this.#wire((this.#ranges = ranges), noGlyphsUrl());
    // A wire that the browser tries at once, as when a policy blocks its source, tells nothing.
    this.faces = ranges.length > 0 && wire.status === "unloaded" ? [wire] : [];
    const requestsThen = requests;
    void succeeds(wire.loaded).then(() => track(this.#tripped(wire, ranges, requestsThen)));
  }

  #wire(ranges: Range[], url: string): FontFace {
    const { family, descriptors } = this.#rule;
    return makeFace(family, `url("${url}")`, {
      ...descriptors,
      display: "swap",
      unicodeRange: formatRanges(ranges),
    });
  }

  async #tripped(wire: FontFace, ranges: Range[], requestsThen: number): Promise<void> {
    const owner = this.#owner;
    owner.reached();
    // Most often the text is new, and the scan finds it.
    await nextFrame();
    await settled();
    if (this.faces[0] !== wire) return;
    if (requests === requestsThen) {
      if (this.#vainSearches >= MAX_VAIN_SEARCHES) return;
      const found = await this.#search(ranges);
      if (found.length > 0) await owner.load(found);
      else this.#vainSearches++;
    }
    this.renew();
    owner.arrange();
  }

  async #search(ranges: Range[]): Promise<number[]> {
    const narrow = (await extras())?.narrow;
    if (!narrow) return [];
    this.#isSearching = true;
    return narrow(ranges, noGlyphsUrl, async (parts, newUrl) => {
      const wires = (this.faces = parts.map((part) => this.#wire(part, newUrl())));
      this.#owner.arrange();
      await nextFrame();
      await nextFrame();
      return wires.map((wire) => wire.status !== "unloaded");
    }).finally(() => (this.#isSearching = false));
  }
}
