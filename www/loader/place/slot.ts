// The faces that stand in the place of one incremental rule, and when font-display lets them draw.
//
// https://drafts.csswg.org/css-fonts-4/#font-display-desc

import { faceKeeper, makeFace } from "../face.ts";
import { drawnJamo } from "../grow/hangul.ts";
import { PageFont } from "../grow/page-font.ts";
import type { Snapshot } from "../grow/snapshots.ts";
import { scans, track } from "../jobs.ts";
import { partUrl } from "../parts.ts";
import { claimsSupport, faceOf, isPart, isPlainRuleOf, type Rule } from "../rules/font-face.ts";
import type { Placed, View } from "../rules/watch.ts";
import { NOTHING, styleOf, type Subset, toSubset, union } from "../subset.ts";
import { nextTask, succeeds } from "../tasks.ts";
import { parseRanges, type Range, toRanges } from "../unicode-range.ts";
import {
  browsersFace,
  disarm,
  excuse,
  facesOf,
  isAlive,
  isWebKit,
  NO_SOURCE,
  silence,
} from "./family.ts";
import { tripwireOf } from "./tripwire.ts";

const BLOCK_PERIOD_MS = 3000;
/** How long the initial font may take, for those values that then give up on it. */
const SWAP_PERIODS_MS: Record<string, number> = { optional: 100, fallback: 3000 };
/** A whole font has no patches to wait for, so ours get at least this long. */
const SHORTEST_PATCH_PERIOD_MS = 1000;
/** Line metrics come from the font that has the space, and the `ch` unit from its zero. */
const ALWAYS_NEEDED = " 0";

type State =
  /** The browser may have a font of its own from the rule's other sources. */
  | "checking"
  /** No text is known to have come as far as this font. */
  | "watching"
  /** Some has, but the fonts before it may yet draw that. */
  | "reached"
  | "used"
  /** The browser has its own font, ours came too late for this page, or the rule has gone. */
  | "aside";

/** What has changed: the faces, which text the slot takes, or that its font has failed. */
export type Change = "faces" | "state" | "fault";

/**
 * A browser that extends fonts itself would load an icon font by its letters, and no optional
 * features. So the loader does the work there too, and shows it no font that it could extend.
 */
const mayExtendFonts = () => claimsSupport() && !isWebKit();

export class Slot {
  state: State = "watching";
  readonly rule: Rule;
  readonly url: string;
  readonly font: PageFont;
  readonly declared: Range[];
  /** The font as far as it has loaded. */
  face: FontFace | undefined;
  /** Whether the page has been told that the font is loading, and not yet that it is done. */
  isLoading = false;
  readonly #view: View;
  /** A frame's window can come to have another document. */
  readonly #document: Document;
  readonly #onChange: (change: Change) => void;
  readonly #show: ReturnType<typeof faceKeeper>;
  readonly #tripwire: ReturnType<typeof tripwireOf>;
  /** All the rules in force. */
  #rules: Rule[];
  /** Draws nothing. It keeps the browser from taking another face of the family for ours. */
  readonly #placeholder: FontFace | undefined;
  /** Has the whole range, so that text which has not loaded is invisible. */
  #blocker: FontFace | undefined;
  #start = Infinity;

  constructor(
    view: View,
    rule: Rule,
    url: string,
    rules: Rule[],
    onChange: (change: Change) => void,
  ) {
    [this.#view, this.rule, this.url, this.#rules, this.#onChange] = [
      view,
      rule,
      url,
      rules,
      onChange,
    ];
    this.#document = view.document;
    this.declared = parseRanges(rule.descriptors.unicodeRange);
    this.font = PageFont.of({ ...rule, url }, this.#watcher);
    this.#show = faceKeeper(view, rule, (face) => this.#place(face));
    this.#tripwire = tripwireOf(
      view,
      rule,
      () => this.#tripwireChanged(),
      (caught) => this.#reach(caught),
    );
    if (!this.#plain && facesOf(view, rule.family).length > 0) {
      this.#placeholder = excuse(makeFace(view, rule, NO_SOURCE, { unicodeRange: "U+0" }));
    }
    if (this.font.snapshot) void track(this.#watcher(this.font.snapshot));
  }

  /** What is to be among the document's fonts for this rule, with the last tried first. */
  get faces(): FontFace[] {
    const all = [
      ...this.#tripwire.faces,
      !this.face && this.#placeholder,
      this.#blocker,
      this.face,
    ];
    return this.state === "aside" ? [] : all.filter((it) => !!it);
  }

  /** Takes up the page's present copy of the rule, which is `written` among `rules`. */
  adopt(written: Rule, rules: Rule[], sheets: () => Placed[]): void {
    this.#rules = rules;
    const { sources, isWrapped } = written;
    const own = browsersFace(this.#view, written, rules);
    const plain = this.#plainFace();
    // Once the browser has used the plain rule, it is sure that text needs this font.
    if (plain) void succeeds(plain.loaded).then(() => this.#reach([], true));
    if (mayExtendFonts() && !this.#plain?.descriptors.unicodeRange) silence(plain);
    const hasWholeFont = sources.some((it) => it.url && !it.isIncremental);
    if (claimsSupport()) silence(own);
    if (own && (isWrapped || !hasWholeFont)) excuse(own);
    // Text that we draw already is not handed over to a font that the browser has yet to load.
    const whole = hasWholeFont && !isWrapped && !claimsSupport() && own;
    const local = sources
      .slice(
        0,
        sources.findIndex((it) => it.url),
      )
      .map((it) => it.css)
      .join();
    const other =
      whole && !(whole.status === "unloaded" && disarm(written, sheets()))
        ? whole.loaded
        : local && makeFace(this.#view, written, local).load();
    if (!other || this.state !== "watching") return;
    this.state = "checking";
    const check = async () => {
      const isServed = await succeeds(other);
      if (this.state === "checking") this.state = isServed ? "aside" : "watching";
      this.#onChange("state");
      this.#tripwireChanged();
    };
    void track(check());
  }

  /** Starts to load what any text will need. */
  begin(): void {
    if (this.state !== "watching" && this.state !== "reached") return;
    [this.state, this.#start] = ["used", performance.now()];
    const [view, rule] = [this.#view, this.rule];
    const plain = this.#plainFace();
    const parts = this.#rules.filter(
      (it) => isPart(it) && faceOf(it) === faceOf(rule) && !it.sources[0]?.isIncremental,
    );
    const hasParts =
      parts.length > 0 && facesOf(view, rule.family).some((it) => it.status === "loaded");
    // An icon font's plain rule has the whole range already, and a second face may fetch it again.
    const isBlocked = /^U\+0-10FFFF$/i.test(plain?.unicodeRange ?? "");
    let browsers = plain;
    if (rule.descriptors.display === "block" && !isBlocked && !hasParts && !this.face) {
      const url = mayExtendFonts()
        ? partUrl(new URL("./blank.ttf?no-inline", import.meta.url))
        : this.url;
      this.#blocker = makeFace(view, rule, `url(${JSON.stringify(url)})`);
      if (url === this.url) browsers ??= this.#blocker;
      this.#onChange("faces");
      setTimeout(() => this.#unblock(), BLOCK_PERIOD_MS);
    }
    // The promise settles in a later task, which may be after the page's first layout.
    const loading = browsers && succeeds(browsers.load());
    const isCached = Promise.resolve(browsers?.status === "loaded" || (loading ?? false));
    this.font.begin(isCached, hasParts ? Promise.resolve(true) : isCached);
  }

  /** Has some text loaded, with the features and axes of `style`. Returns all that this asks for. */
  want(text: string, style = NOTHING): Subset {
    this.begin();
    const subset = this.subsetOf(text, style);
    this.hide([...subset.codepoints, ...drawnJamo(subset)]);
    if (this.font.want(subset) && !this.isLoading) {
      this.isLoading = true;
      this.#announce("loading");
    }
    return subset;
  }

  /** What a text in a style needs of the font. */
  subsetOf(text: string, style: Subset): Subset {
    return union([style, toSubset(text + ALWAYS_NEEDED)]);
  }

  /** Keeps some characters from tripping the wire. */
  hide(codepoints: Iterable<number>): void {
    if (!this.#tripwire.remove(codepoints)) return;
    this.#onChange("faces");
    queueMicrotask(() => this.watch());
  }

  /** Sets the tripwire, unless that would lay the page out again just before a new face does. */
  watch(): void {
    if (this.#setTripwire()) this.#onChange("faces");
  }

  dispose(): void {
    this.state = "aside";
    this.font.watchers.delete(this.#watcher);
  }

  get #plain(): Rule | undefined {
    return this.#rules.find((it) => isPlainRuleOf(this.rule, it));
  }

  /** Browsers make the faces of rules anew as stylesheets change. */
  #plainFace(): FontFace | undefined {
    return this.#plain && browsersFace(this.#view, this.#plain, this.#rules);
  }

  #setTripwire(): boolean {
    const { font, state } = this;
    if (!isAlive(this.#document)) return false;
    if (font.isBusy || font.fault || state === "checking" || state === "aside") return false;
    const drawn =
      this.#drawn ?? (this.#plain ? parseRanges(this.#plain.descriptors.unicodeRange) : []);
    return this.#tripwire.set([
      ...drawn,
      ...toRanges([...font.wanted.codepoints, ...drawnJamo(font.wanted)]),
    ]);
  }

  #tripwireChanged(): void {
    this.#setTripwire();
    this.#onChange("faces");
  }

  #reach(caught: number[], isSure?: boolean): void {
    if (this.state === "aside") return;
    const isNews = this.state === "watching";
    if (isNews) this.state = "reached";
    if (isSure) this.begin();
    if (isNews) this.#onChange("state");
    if (caught.length > 0) this.want("", styleOf(NOTHING, caught));
  }

  #drawn: Range[] | undefined;

  readonly #watcher = async (snapshot?: Snapshot): Promise<void> => {
    // A frame that has gone would never load a face.
    if (!isAlive(this.#document)) this.dispose();
    if (this.state === "aside") return;
    if (snapshot) {
      this.#drawn = snapshot.drawn;
      await this.#show(snapshot);
    } else {
      this.#unblock();
      this.watch();
    }
    const { fault } = this.font;
    if (snapshot || this.isLoading) {
      this.isLoading = false;
      this.#announce("loadingdone", this.face);
      if (fault && !snapshot) this.#announce("loadingerror");
    }
    if (fault && !snapshot) this.#onChange("fault");
  };

  #place(face: FontFace): void {
    const isLate = !this.face && this.#isPastSwapPeriod();
    if (isLate) this.dispose();
    else this.face = face;
    this.#tripwire.remove();
    this.#tripwireChanged();
    if (isLate) this.#onChange("state");
  }

  #unblock(): void {
    if (!this.#blocker) return;
    this.#blocker = undefined;
    this.#onChange("faces");
  }

  #isPastSwapPeriod(): boolean {
    const period = SWAP_PERIODS_MS[this.rule.descriptors.display ?? ""];
    if (!period) return false;
    const plain = this.#plainFace();
    const [download] = performance.getEntriesByName(this.url);
    if (plain?.status === "error" || (download && download.duration > period)) return true;
    // Where the browser draws most of the text in the font already, the rest must follow.
    return !plain && performance.now() - this.#start > Math.max(period, SHORTEST_PATCH_PERIOD_MS);
  }

  /** Tells the page what the browser would of a whole font. */
  #announce(type: string, face?: FontFace): void {
    const event = Object.assign(new Event(type), { fontfaces: face ? [face] : [] });
    // In a task of its own, since a listener may well draw text.
    void track(
      nextTask().then(() => this.#document.fonts.dispatchEvent(event)),
      scans,
    );
  }
}
