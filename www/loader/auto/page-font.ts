// The font of one @font-face rule: opened at its first text, and extended in batches.

import { IncrementalFont } from "../font.ts";
import { codepointOf, type Subset, toSubset, union } from "../subset.ts";
import { pacer, sleep } from "../tasks.ts";
import { parseRanges, toFlags } from "../unicode-range.ts";
import { unquote } from "./css.ts";
import { track } from "./report.ts";
import type { Rule } from "./rules.ts";
import { demandsOf, type TextStyle } from "./style.ts";
import { deleteRule } from "./stylesheets.ts";

/** Line metrics come from the font that has the space, and the `ch` unit from its zero. */
const ALWAYS_NEEDED = " 0";
/** After a failure, activity in the page leads to a new try no sooner than this; it doubles. */
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
/** Each face makes the page shift, so the first waits this long for its patches. */
const FIRST_FACE_DELAY_MS = 250;
/** A source that fails without a request. */
const NO_SOURCE = 'local("iftkit: no such font")';

/** The faces in the document that are of a family. */
export function facesOf(family: string): FontFace[] {
  return [...document.fonts].filter(
    (face) => unquote(face.family).toLowerCase() === family.toLowerCase(),
  );
}

function succeeds(promise: Promise<unknown>): Promise<boolean> {
  return promise.then(
    () => true,
    () => false,
  );
}

export class PageFont {
  readonly rule: Rule;
  readonly #declared: Uint8Array;
  readonly #lifetime = new AbortController();
  /** Whether the browser has a font of its own from the rule, which leaves us nothing to do. */
  readonly #isServed: Promise<boolean>;
  #opening: Promise<IncrementalFont | undefined> | undefined;
  #registered: Promise<unknown> | undefined;
  #reached: Promise<unknown> | undefined;
  #batch: { subset: Subset; done: Promise<void> } | undefined;
  #failed: Subset | undefined;
  #pause = FIRST_PAUSE_MS;
  #retryTimer: number | undefined;

  constructor(rule: Rule) {
    this.rule = rule;
    this.#declared = toFlags(parseRanges(rule.descriptors.unicodeRange));
    this.#isServed = this.#checkOtherSources();
  }

  /** Whether the rule's unicode-range has a part of a cluster. */
  declares(cluster: string): boolean {
    return Array.from(cluster).some((character) => this.#declared[codepointOf(character)]);
  }

  /** Starts to load the initial font, if that is not done. */
  open(): Promise<IncrementalFont | undefined> {
    if (!this.#opening) {
      this.#opening = this.#open();
      // The extension that waits for it reports a failure.
      this.#opening.catch(() => (this.#opening = undefined));
    }
    return this.#opening;
  }

  /**
   * Resolves once text has fallen through to this font. Only the browser knows what the fonts
   * before it have, so we add a face with no source, and wait for the browser to try it.
   */
  reached(): Promise<unknown> {
    if (this.#opening) return succeeds(this.#opening);
    if (!this.#reached) {
      const tripwire = new FontFace(this.rule.family, NO_SOURCE, this.rule.descriptors);
      const remove = () => document.fonts.delete(tripwire);
      this.#lifetime.signal.addEventListener("abort", remove);
      document.fonts.add(tripwire);
      this.#reached = succeeds(tripwire.loaded).then(remove);
    }
    return this.#reached;
  }

  /** Loads text in a style, with all else that is asked for in this task. Never rejects. */
  load(clusters: string[], style: TextStyle): Promise<void> {
    const text = toSubset(clusters.join("") + ALWAYS_NEEDED);
    const subset = union(demandsOf(style, this.rule.descriptors), text);
    if (this.#batch) this.#batch.subset = union(this.#batch.subset, subset);
    return (this.#batch ??= { subset, done: track(this.#loadBatch()) }).done;
  }

  /** The clusters that the font cannot draw, and that so go on to the next font. */
  async lacking(clusters: string[]): Promise<string[]> {
    // Until the face is there, all text falls through it.
    await this.#registered;
    const font = await this.#opening?.catch(() => undefined);
    const pace = pacer();
    const lacking = [];
    for (const cluster of clusters) {
      if (this.#lifetime.signal.aborted || !font?.covers(cluster)) lacking.push(cluster);
      await pace();
    }
    return lacking;
  }

  /** Tries again to load what has failed. It is a call of its own, so as to hold nothing else up. */
  retry(): void {
    const failed = this.#failed;
    clearTimeout(this.#retryTimer);
    this.#failed = this.#retryTimer = undefined;
    if (failed) void track(this.#extend(failed, this.open()));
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
  async #checkOtherSources(): Promise<boolean> {
    const { family, descriptors, localSources, hasWholeFont } = this.rule;
    if (hasWholeFont) {
      const like = new FontFace(family, NO_SOURCE, descriptors);
      const traits = ["weight", "style", "stretch", "unicodeRange"] as const;
      const whole = facesOf(family).find((face) => traits.every((key) => face[key] === like[key]));
      const isAverted = (whole?.status ?? "unloaded") === "unloaded" && deleteRule(this.rule);
      if (whole && !isAverted) return succeeds(whole.loaded);
    }
    return localSources !== "" && succeeds(new FontFace(family, localSources).load());
  }

  async #open(): Promise<IncrementalFont | undefined> {
    if (await this.#isServed) return undefined;
    const { signal } = this.#lifetime;
    const font = await IncrementalFont.open(this.rule.url, { signal });
    signal.addEventListener("abort", () => font.dispose());
    return font;
  }

  async #loadBatch(): Promise<void> {
    // The batch stays open until the font is, which is within this task if it was open before.
    const opening = this.open();
    const isOpen = await succeeds(opening);
    const subset = this.#batch?.subset;
    this.#batch = undefined;
    if (isOpen) this.retry();
    if (subset) await this.#extend(subset, opening);
  }

  async #register(font: IncrementalFont, firstExtension: Promise<void>): Promise<void> {
    await Promise.race([succeeds(firstExtension), sleep(FIRST_FACE_DELAY_MS)]);
    await font.register(this.rule.family, this.rule.descriptors).catch((error: unknown) => {
      if (!this.#lifetime.signal.aborted) throw error;
    });
  }

  async #extend(subset: Subset, opening: Promise<IncrementalFont | undefined>): Promise<void> {
    try {
      const font = await opening;
      if (!font) return;
      const extension = font.extend({
        text: Array.from(subset.codepoints, (c) => String.fromCodePoint(c)).join(""),
        features: subset.features,
        axes: Object.fromEntries(subset.axes),
      });
      this.#registered ??= track(this.#register(font, extension));
      await extension;
    } catch (error) {
      if (this.#lifetime.signal.aborted) return;
      this.#failed = union(subset, this.#failed ?? subset);
      throw error;
    }
  }
}
