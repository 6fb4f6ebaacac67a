// An incremental font, as the public API has it.

import { Core, loadWasm } from "./core.ts";
import { IftError, messageOf } from "./error.ts";
import { Face } from "./face.ts";
import { type Download, Network, type NetworkOptions } from "./network.ts";
import { Patches } from "./patches.ts";
import { loadFile, withRetries } from "./retry.ts";
import {
  EVERYTHING,
  type Subset,
  type SubsetDefinition,
  type Target,
  toSubset,
  union,
  withCodepoints,
} from "./subset.ts";
import { either, nextTask, pacer } from "./tasks.ts";
import { toFlags } from "./unicode-range.ts";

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

/** How many checks go into finding which characters a failed extension did bring. */
const MAX_SALVAGE_CHECKS = 256;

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
  readonly #core: Core;
  readonly #patches: Patches;
  readonly #onError: OpenOptions["onError"];
  readonly #lifetime = new AbortController();
  /** All that was asked for and has arrived. Each extension adds to it, so any mix of it is safe. */
  #ready = toSubset("");
  readonly #withheld = new Set<number>();
  #face: Face | undefined;
  #hasRestarted = false;

  private constructor(core: Core, network: Network, options: OpenOptions) {
    this.url = core.url;
    this.#core = core;
    this.#patches = new Patches(network, core.url);
    this.#onError = options.onError;
  }

  /** Loads an initial font. A relative URL resolves against the page or worker. */
  static async open(url: string | URL, options: OpenOptions = {}): Promise<IncrementalFont> {
    const scope = globalThis as { document?: Document; location?: Location };
    const { href } = new URL(url, scope.document?.baseURI ?? scope.location?.href);
    const network = new Network(options);
    // The font and the wasm load side by side, and each has its own retries.
    const noWasm = new AbortController();
    const wasm = loadWasm().catch((error: unknown) => noWasm.abort(error));
    const signal = either(noWasm.signal, options.signal);
    const read = async (file: Download) => {
      await wasm;
      await nextTask();
      signal.throwIfAborted();
      return new IncrementalFont(await Core.open(file), network, options);
    };
    return loadFile(network, href, read, { signal, onError: options.onError });
  }

  /**
   * Loads what the font needs to render `target`, in any mix with what it was asked for before.
   * A registered face is up to date when this settles.
   */
  async extend(target: string | SubsetDefinition, options: ExtendOptions = {}): Promise<void> {
    const subset = toSubset(target);
    const signal = either(this.#lifetime.signal, options.signal);
    this.#withhold(subset);
    // Another call may finish meanwhile, and the two together can need more than each did.
    do await this.#run(subset, signal);
    while (!this.#admit(union(this.#ready, subset)));
    await this.#show();
  }

  /** Loads the whole font, after which {@link bytes} is an ordinary font that works offline. */
  async expand(options: ExtendOptions = {}): Promise<void> {
    await this.#run(EVERYTHING, either(this.#lifetime.signal, options.signal));
    await this.#show();
  }

  /** Whether the font has every character of `target`, and can render it with no more patches. */
  covers(target: string | SubsetDefinition): boolean {
    this.#lifetime.signal.throwIfAborted();
    return this.#core.covers(toSubset(target));
  }

  /** A copy of the font as it is now, as an OpenType file. */
  bytes(): Uint8Array<ArrayBuffer> {
    this.#lifetime.signal.throwIfAborted();
    return this.#core.bytes(EVERYTHING);
  }

  /**
   * Adds the font to the page's or worker's fonts, and keeps it there as it grows. Characters that
   * are not ready fall back to the next font. A second call replaces the first.
   */
  async register(family: string, descriptors: FontFaceDescriptors = {}): Promise<void> {
    this.#lifetime.signal.throwIfAborted();
    const old = this.#face;
    this.#face = new Face(family, descriptors, this.#withheld);
    try {
      // Calls that have failed, or are under way, may have brought a part of their text.
      await this.#salvage(withCodepoints(toSubset(""), this.#withheld), this.#lifetime.signal);
      await this.#show();
    } finally {
      old?.remove();
    }
  }

  /** Aborts all calls, removes the registered face and frees the font's memory. */
  dispose(): void {
    if (this.#lifetime.signal.aborted) return;
    this.#lifetime.abort(new DOMException("The font was disposed.", "AbortError"));
    this.#face?.remove();
    this.#core.free();
  }

  /** Extends the font, with retries. What a failed attempt did bring is shown. */
  async #run(asked: Target, signal: AbortSignal): Promise<void> {
    const attempt = async (index: number) => {
      const user = {};
      const release = () => this.#patches.release(user);
      const load = (reference: string) => this.#patches.load(reference, user, index);
      signal.addEventListener("abort", release);
      try {
        const target = asked === EVERYTHING ? asked : union(this.#ready, asked);
        await this.#core.extend(target, load, signal);
      } catch (error) {
        signal.throwIfAborted();
        this.#distrustCache(error);
        if (asked !== EVERYTHING) await this.#salvage(asked, signal);
        await this.#show();
        throw error;
      } finally {
        signal.removeEventListener("abort", release);
        release();
      }
    };
    await withRetries(attempt, signal, this.#onError);
    signal.throwIfAborted();
  }

  /**
   * A patch that cannot be applied stops a font for good, as the specification demands. But the
   * first may only be a stale copy from the cache, so it counts as a failure to load.
   */
  #distrustCache(error: unknown): void {
    const isOfPatch = error instanceof IftError && error.kind !== "load" && error.url !== this.url;
    if (!isOfPatch || this.#hasRestarted) return;
    this.#hasRestarted = true;
    this.#core.restart();
  }

  /** Takes `subset` as ready, if it is. */
  #admit(subset: Subset): boolean {
    if (this.#core.needsPatches(subset)) return false;
    this.#ready = subset;
    return true;
  }

  /** Stops the face from drawing new characters that could reach a glyph that is not loaded. */
  #withhold({ codepoints }: Subset): void {
    const face = this.#face;
    const fresh = [...codepoints].filter((codepoint) => !this.#ready.codepoints.has(codepoint));
    const offered = fresh.filter((codepoint) => face?.offers(codepoint));
    const isSafe =
      offered.length === 0 ||
      (face?.isCurrent(this.#core) && this.#admit(withCodepoints(this.#ready, offered)));
    const kept = new Set(isSafe ? offered : []);
    for (const codepoint of fresh) if (!kept.has(codepoint)) this.#withheld.add(codepoint);
    if (!isSafe) face?.restrict();
  }

  /** Finds by halving which parts of `asked` are ready, for the face to show. */
  async #salvage(asked: Subset, signal: AbortSignal): Promise<void> {
    if (!this.#face || this.#core.needsPatches(this.#ready)) return;
    const pace = pacer();
    const fresh = [...asked.codepoints].filter((c) => !this.#ready.codepoints.has(c));
    this.#admit(union(this.#ready, { ...asked, codepoints: new Set() }));
    // Characters with an outline are nearly always ready, so they make a good first half.
    const outlined = toFlags(this.#core.outlinedCodepoints());
    const groups = [fresh.filter((c) => outlined[c]), fresh.filter((c) => !outlined[c])];
    for (const [index, group] of groups.entries()) {
      if (index === MAX_SALVAGE_CHECKS) break;
      const half = group.length >> 1;
      if (!this.#admit(withCodepoints(this.#ready, group)) && half > 0) {
        groups.push(group.slice(0, half), group.slice(half));
      }
      await pace();
      signal.throwIfAborted();
    }
  }

  async #show(): Promise<void> {
    try {
      await this.#face?.update(this.#core, () => this.#ready);
    } catch (error) {
      throw new IftError("font", this.url, `the browser refused the font: ${messageOf(error)}`);
    }
  }
}
