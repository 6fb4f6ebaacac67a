// The font of one incremental @font-face rule: loaded for text in batches, and again after faults.

import { makeFace } from "../face.ts";
import { codepointOf, type Subset, textOf, toSubset, union } from "../subset.ts";
import { pacer, succeeds } from "../tasks.ts";
import { includes, parseRanges, type Range } from "../unicode-range.ts";
import { browsersFace } from "./family.ts";
import { CLAIMS_SUPPORT, IS_NATIVE, testClaim } from "./native.ts";
import { Net } from "./net.ts";
import { trackWork } from "./report.ts";
import { isPlainRuleOf, type Rule } from "./rules.ts";
import { Seat } from "./seat.ts";
import { demandsOf, type TextStyle } from "./style.ts";
import { disarm } from "./stylesheets.ts";
import { Supply } from "./supply.ts";

/** Line metrics come from the font that has the space, and the `ch` unit from its zero. */
const ALWAYS_NEEDED = " 0";
/** After a failure, activity in the page leads to a new try no sooner than this; it doubles. */
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;

const NO_PATCH_FOLDER =
  ". Is the folder of patches beside the font? Bundlers leave it behind: in Vite, use iftkit/vite.";

export interface FontOwner {
  /** Called when `faces` has changed. */
  arrange(): void;
  /** Called when the font cannot be loaded. */
  fail(): void;
}

export class PageFont {
  readonly rule: Rule;
  readonly #url: string;
  readonly #owner: FontOwner;
  readonly #declared: Range[];
  readonly #lifetime = new AbortController();
  readonly #seat: Seat;
  readonly #net: Net;
  readonly #supply: Supply;
  /** Whether the browser has a font of its own from the rule, which leaves us nothing to do. */
  #isServed: Promise<boolean> | boolean = false;
  #plainFace: () => FontFace | undefined = () => undefined;
  #plain: Rule | undefined;
  /** What our face draws. */
  #drawn: Range[] | undefined;
  #prepared: Promise<void> | undefined;
  #reach!: () => void;
  readonly #reached = new Promise<void>((resolve) => (this.#reach = resolve));
  #batch: { subset: Subset; done: Promise<void> } | undefined;
  #failed: Subset | undefined;
  #hasToldOfFolder = false;
  #pause = FIRST_PAUSE_MS;
  #retryTimer: number | undefined;

  /** `rules` are all those in force. */
  constructor(rule: Rule, url: string, rules: Rule[], owner: FontOwner) {
    this.rule = rule;
    this.#url = url;
    this.#owner = owner;
    this.#declared = parseRanges(rule.descriptors.unicodeRange);
    const arrange = () => owner.arrange();
    const hasPlainRule = rules.some((it) => isPlainRuleOf(rule, it));
    const seat = new Seat(rule, url, hasPlainRule, { arrange, plainFace: () => this.#plainFace() });
    this.#seat = seat;
    this.#net = new Net(rule, {
      arrange,
      drawn: () =>
        this.#drawn ?? (this.#plain ? parseRanges(this.#plain.descriptors.unicodeRange) : []),
      reached: this.#reach,
      load: (codepoints) => this.load([textOf(codepoints)]),
    });
    this.#supply = new Supply(rule, url, this.#lifetime.signal, {
      begin: () => seat.begin(),
      place: (face, drawn) => {
        this.#drawn = drawn;
        seat.offer(face);
        this.#net.renew();
        arrange();
      },
    });
  }

  /** What is to be among the document's fonts for this rule, with the last tried first. */
  get faces(): FontFace[] {
    return this.#seat.isLate ? [] : [...this.#net.faces, ...this.#seat.faces];
  }

  /** Takes up the page's present copy of the rule, which is `rule` among `rules`. */
  adopt(rule: Rule, rules: Rule[]): void {
    const plain = (this.#plain = rules.find((it) => isPlainRuleOf(rule, it)));
    let face: FontFace | undefined;
    // Browsers make the faces of rules anew as stylesheets change.
    this.#plainFace = () =>
      face && document.fonts.has(face) ? face : (face = plain && browsersFace(plain, rules));
    // Once the browser has used the plain rule, it is sure that text needs this font.
    const reach = () => {
      this.#reach();
      void this.prepare();
    };
    void this.#plainFace()?.loaded.then(reach, reach);
    const isServed = this.#checkOtherSources(rule, rules);
    // Text that we draw already is not handed over to a font that the browser has yet to load.
    if (!this.#seat.face) this.#isServed = isServed;
  }

  /** Whether the rule's unicode-range has a part of a cluster. */
  declares(cluster: string): boolean {
    return Array.from(cluster).some((it) => includes(this.#declared, codepointOf(it)));
  }

  /** Clusters that stand for the icons which a text names, if the font has any. */
  iconKeys(text: string): string {
    return this.#supply.iconKeys(text);
  }

  /** Starts to load what any text will need. */
  prepare(): Promise<void> {
    if (!this.#prepared) {
      const prepare = async () => {
        if (!IS_NATIVE && !(await this.#isServed)) await this.#supply.prepare();
      };
      this.#prepared = prepare();
      // The extension that waits for it reports a failure.
      this.#prepared.catch(() => (this.#prepared = undefined));
    }
    return this.#prepared;
  }

  /** Starts to watch for text that the scan does not find, if that is not done. */
  async watch(): Promise<void> {
    if (IS_NATIVE || (await this.#isServed) || this.#failed || this.#net.faces.length > 0) return;
    this.#net.renew();
    if (this.#net.faces.length > 0) this.#owner.arrange();
  }

  /** Resolves once text has fallen through to this font, which only the browser can tell. */
  async reached(): Promise<void> {
    if (IS_NATIVE || this.#net.asked.size > 0 || (await this.#isServed)) return;
    await this.watch();
    await this.#reached;
  }

  /** Loads text in a style, with all else that is asked for in this task. Never rejects. */
  async load(clusters: string[], style?: TextStyle): Promise<void> {
    let subset = toSubset(clusters.join("") + ALWAYS_NEEDED);
    if (style) subset = union(demandsOf(style, this.rule.descriptors), subset);
    // Browsers that extend fonts themselves do not ask for optional features.
    if (IS_NATIVE && subset.features.size === 0) return;
    this.#reach();
    this.#net.ask(subset.codepoints);
    if (this.#batch) this.#batch.subset = union(this.#batch.subset, subset);
    const { done } = (this.#batch ??= { subset, done: trackWork(this.#loadBatch()) });
    if (!(await this.#isServed)) void this.#supply.hurry(subset);
    await done;
  }

  /** The clusters that the font cannot draw, and that so go on to the next font. */
  async lacking(clusters: string[]): Promise<string[]> {
    if (IS_NATIVE || this.#failed || this.#seat.isLate || (await this.#isServed)) return clusters;
    // Until the face is there, all text falls through it.
    await this.#supply.shown();
    const font = await this.#supply.open().catch(() => undefined);
    const pace = pacer();
    const lacking = [];
    for (const cluster of clusters) {
      const isCovered = !this.#lifetime.signal.aborted && font?.core.covers(toSubset(cluster));
      if (!isCovered) lacking.push(cluster);
      await pace();
    }
    return lacking;
  }

  /** Tries again to load what has failed. It is a call of its own, so as to hold nothing else up. */
  retry(): void {
    const failed = this.#failed;
    clearTimeout(this.#retryTimer);
    this.#failed = this.#retryTimer = undefined;
    if (failed) void trackWork(this.#extend(failed, this.prepare()));
  }

  /** Like {@link retry}, but at a pace that a page which changes all the time cannot raise. */
  retrySoon(): void {
    if (!this.#failed || this.#retryTimer) return;
    this.#retryTimer = window.setTimeout(() => this.retry(), this.#pause);
    this.#pause = Math.min(this.#pause * 2, LONGEST_PAUSE_MS);
  }

  dispose(): void {
    this.#lifetime.abort();
  }

  /** Takes the rule's other sources as the browser would, but keeps it from a needless download. */
  async #checkOtherSources(rule: Rule, rules: Rule[]): Promise<boolean> {
    const { family, sources, isWrapped } = rule;
    const first = sources.findIndex((it) => it.url);
    const hasWholeFont = sources.some((it) => it.url && !it.isIncremental);
    const whole = hasWholeFont && !isWrapped && !CLAIMS_SUPPORT && browsersFace(rule, rules);
    if (whole && !(whole.status === "unloaded" && disarm(rule))) return succeeds(whole.loaded);
    const local = sources.slice(0, first).map((it) => it.css);
    return first > 0 && succeeds(makeFace(family, local.join(), {}).load());
  }

  async #loadBatch(): Promise<void> {
    // The batch stays open while the font does, so that its first extension is for all the text.
    const prepared = this.prepare();
    const isOpen = await succeeds(prepared);
    const subset = this.#batch?.subset;
    this.#batch = undefined;
    if (isOpen) this.retry();
    if (subset) await this.#extend(subset, prepared);
  }

  async #extend(subset: Subset, prepared: Promise<void>): Promise<void> {
    try {
      await prepared;
      if (await this.#isServed) return;
      await this.#supply.extend(subset);
      await this.watch();
      testClaim(this.#url, textOf(subset.codepoints));
    } catch (error) {
      if (this.#lifetime.signal.aborted) return;
      this.#failed = union(subset, this.#failed ?? subset);
      if (navigator.onLine) this.#owner.fail();
      if (!this.#supply.lacksPatches(error)) throw error;
      if (this.#hasToldOfFolder) return;
      this.#hasToldOfFolder = true;
      error.message += NO_PATCH_FOLDER;
      throw error;
    } finally {
      this.#seat.unblock();
    }
  }
}
