// The faces that stand in the place of one incremental rule, and when font-display lets them draw.
//
// https://drafts.csswg.org/css-fonts-4/#font-display-desc

import { makeFace } from "../face.ts";
import { succeeds } from "../tasks.ts";
import { facesOf, NO_SOURCE } from "./family.ts";
import type { Rule } from "./rules.ts";

const BLOCK_PERIOD_MS = 3000;
/** How long the initial font may take, for those values that then give up on it. */
const SWAP_PERIODS_MS: Record<string, number> = { optional: 100, fallback: 3000 };
/** A whole font has no patches to wait for, so ours get at least this long. */
const SHORTEST_PATCH_PERIOD_MS = 1000;

export interface SeatOwner {
  /** The browser's face of the plain rule for the initial font, if there is one. */
  plainFace(): FontFace | undefined;
  /** Called when `faces` has changed. */
  arrange(): void;
}

export class Seat {
  /** The font as far as it has loaded. */
  face: FontFace | undefined;
  /** Whether the font came too late to be used in this page. */
  isLate = false;
  readonly #rule: Rule;
  readonly #url: string;
  readonly #owner: SeatOwner;
  /** Draws nothing. It keeps the browser from taking another face of the family for ours. */
  readonly #placeholder: FontFace | undefined;
  /** The initial font over the whole range, so that text which has not loaded is invisible. */
  #blocker: FontFace | undefined;
  #start: number | undefined;

  constructor(rule: Rule, url: string, hasPlainRule: boolean, owner: SeatOwner) {
    this.#rule = rule;
    this.#url = url;
    this.#owner = owner;
    if (!hasPlainRule && facesOf(rule.family).length > 0) {
      this.#placeholder = this.#make(NO_SOURCE, { unicodeRange: "U+0" });
    }
  }

  get faces(): FontFace[] {
    return [this.face ? undefined : this.#placeholder, this.#blocker, this.face].filter(
      (it) => !!it,
    );
  }

  /**
   * Starts the clock, since text needs the font. Resolves to whether the browser has loaded the
   * initial font itself, and so has it in its cache.
   */
  async begin(): Promise<boolean> {
    const plain = this.#owner.plainFace();
    // An icon font's plain rule has the whole range already, and a second face may fetch it again.
    const isBlocked = /^U\+0-10FFFF$/i.test(plain?.unicodeRange ?? "");
    if (this.#start === undefined && this.#rule.descriptors.display === "block" && !isBlocked) {
      this.#blocker = this.#make(`url(${JSON.stringify(this.#url)})`);
      this.#owner.arrange();
      setTimeout(() => this.unblock(), BLOCK_PERIOD_MS);
    }
    this.#start ??= performance.now();
    const browsers = plain ?? this.#blocker;
    if (!browsers) return false;
    const loading = succeeds(browsers.load());
    // The promise settles in a later task, which may be after the page's first layout.
    return browsers.status === "loaded" || loading;
  }

  unblock(): void {
    if (!this.#blocker) return;
    this.#blocker = undefined;
    this.#owner.arrange();
  }

  /** Takes a face in place of the last, unless font-display forbids it. The owner arranges it. */
  offer(face: FontFace): void {
    this.isLate ||= !this.face && this.#isPastSwapPeriod();
    if (!this.isLate) this.face = face;
  }

  #isPastSwapPeriod(): boolean {
    const period = SWAP_PERIODS_MS[this.#rule.descriptors.display ?? ""];
    if (!period) return false;
    const plain = this.#owner.plainFace();
    const [download] = performance.getEntriesByName(this.#url);
    if (plain?.status === "error" || (download && download.duration > period)) return true;
    // Where the browser draws most of the text in the font already, the rest must follow.
    const waited = performance.now() - (this.#start ?? 0);
    return !plain && waited > Math.max(period, SHORTEST_PATCH_PERIOD_MS);
  }

  #make(source: string, descriptors?: FontFaceDescriptors): FontFace {
    return makeFace(this.#rule.family, source, { ...this.#rule.descriptors, ...descriptors });
  }
}
