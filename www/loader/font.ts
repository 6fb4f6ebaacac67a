// An incremental font, as the public API has it.

import type { IftError } from "./error.ts";
import { faceKeeper } from "./face.ts";
import { GrowingFont } from "./grow/growing-font.ts";
import { composeHangul } from "./grow/hangul.ts";
import type { NetworkOptions } from "./grow/network.ts";
import { pooled } from "./grow/pool.ts";
import * as refusal from "./grow/refusal.ts";
import { EVERYTHING, type Subset, type SubsetDefinition, styleOf, toSubset } from "./subset.ts";

/** Options of a call that loads something. */
export interface ExtendOptions {
  /** Ends the call, which then rejects with the signal's reason. Other calls go on. */
  signal?: AbortSignal;
}

/** Options of {@link IncrementalFont.open}. All but `signal` hold for the font's life. */
export interface OpenOptions extends ExtendOptions, NetworkOptions {
  /** Called for each failed attempt, including those that a retry then makes good. */
  onError?: (error: IftError) => void;
}

/** A page or a worker. */
const scope = globalThis as { document?: Document; location?: Location; fonts?: FontFaceSet };

/**
 * A font that loads what it is asked for.
 *
 * ```js
 * const font = await IncrementalFont.open("/fonts/NotoSansJP.woff2");
 * await font.extend("こんにちは");
 * await font.register("Noto Sans JP");
 * ```
 */
export class IncrementalFont {
  /** The URL of the initial font, after redirects. Patch URLs resolve against it. */
  readonly url: string;
  readonly #font: GrowingFont;
  readonly #extend: ReturnType<typeof pooled>;
  #removeFace: (() => void) | undefined;

  private constructor(font: GrowingFont) {
    this.url = font.core.url;
    this.#font = font;
    this.#extend = pooled(font);
  }

  /** Loads an initial font. A relative URL resolves against the page or worker. */
  static async open(url: string | URL, options: OpenOptions = {}): Promise<IncrementalFont> {
    const { href } = new URL(url, scope.document?.baseURI ?? scope.location?.href);
    const all = { ...options, refusal: () => Promise.resolve(refusal) };
    return new IncrementalFont(await GrowingFont.open(href, all));
  }

  /**
   * Loads what the font needs to render `target`, in any mix with what it was asked for before.
   * A registered face is up to date when this settles.
   */
  async extend(target: string | SubsetDefinition, options: ExtendOptions = {}): Promise<void> {
    await this.#extend(this.#toLoad(target), options.signal);
  }

  /** Loads the whole font, after which {@link bytes} is an ordinary font that works offline. */
  async expand(options: ExtendOptions = {}): Promise<void> {
    await this.#font.extend(EVERYTHING, options.signal);
  }

  /** Whether the font has every character of `target`, and can render it with no more patches. */
  covers(target: string | SubsetDefinition): boolean {
    const { core } = this.#font;
    const all = this.#toLoad(target);
    // Neither the keys of icons nor the sign for jamo is a character of the font.
    const text = composeHangul(typeof target === "string" ? target : (target.text ?? ""), "");
    return core.covers(styleOf(all, toSubset(text).codepoints)) && !core.needsPatches(all);
  }

  /** A copy of the font as it is now, as an OpenType file. */
  bytes(): Uint8Array<ArrayBuffer> {
    return this.#font.core.bytes(EVERYTHING);
  }

  /**
   * Adds the font to the page's or worker's fonts, and keeps it there as it grows. Characters that
   * are not ready fall back to the next font. A second call replaces the first.
   */
  async register(family: string, descriptors: FontFaceDescriptors = {}): Promise<void> {
    const fonts = scope.document?.fonts ?? scope.fonts;
    if (!fonts) throw new TypeError("Fonts can be registered only in a page or a worker.");
    let placed: FontFace | undefined;
    const remove = () => placed && fonts.delete(placed);
    const removeOld = this.#removeFace;
    this.#removeFace = remove;
    const place = (face: FontFace) => {
      // Also where it is the same face, since Firefox reads descriptors only as one is added.
      remove();
      if (this.#removeFace === remove) fonts.add((placed = face));
    };
    try {
      await this.#font.showWith(faceKeeper(globalThis, { family, descriptors }, place));
    } finally {
      removeOld?.();
    }
  }

  /** Aborts all calls, removes the registered face and frees the font's memory. */
  dispose(): void {
    this.#font.dispose();
    this.#removeFace?.();
    this.#removeFace = undefined;
  }

  /** A target, with the keys of the icons that its text names, and with syllables for jamo. */
  #toLoad(target: string | SubsetDefinition): Subset {
    const definition = typeof target === "string" ? { text: target } : target;
    const { text = "" } = definition;
    const keys = this.#font.core.names?.keys(text) ?? "";
    return toSubset({ ...definition, text: composeHangul(text) + keys });
  }
}
