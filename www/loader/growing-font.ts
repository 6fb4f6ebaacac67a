// An incremental font with its downloads and its face. The API and the automatic loader share it.

import { Core, loadWasm, requireWasm } from "./core.ts";
import { IftError, messageOf } from "./error.ts";
import { Face, type Place } from "./face.ts";
import { type Download, Network, type NetworkOptions } from "./network.ts";
import { Patches } from "./patches.ts";
import { type FileOptions, loadFile, withRetries } from "./retry.ts";
import { EVERYTHING, type Subset, type Target, toSubset, union, withCodepoints } from "./subset.ts";
import { either, nextTask, pacer } from "./tasks.ts";
import type { Range } from "./unicode-range.ts";

/** A font as far as it has been extended. */
export interface Progressed {
  /** An OpenType file with its patch maps, which can be extended further. */
  bytes: Uint8Array<ArrayBuffer>;
  /** What it has been extended for. */
  ready: Subset;
}

/** That, and what it takes to show the font with no wasm. */
export interface Snapshot extends Progressed {
  /** The same file, with the features that are not ready switched off. */
  faceBytes: Uint8Array<ArrayBuffer>;
  /** The characters that a face of it may draw. */
  drawn: Range[];
}

interface Options extends NetworkOptions, FileOptions {
  /** Is shown the initial font, and may give an earlier extension of it to go on from. */
  resume?: (initial: Download) => Progressed | undefined;
}

/** How many checks go into finding which characters a failed extension did bring. */
const MAX_SALVAGE_CHECKS = 256;
/** The same while patches are on their way, which more checks would only hold up. */
const MAX_EARLY_CHECKS = 2;

export class GrowingFont {
  readonly url: string;
  readonly #core: Core;
  readonly #patches: Patches;
  readonly #onError: Options["onError"];
  readonly #lifetime = new AbortController();
  /** All that was asked for and has arrived. Each extension adds to it, so any mix of it is safe. */
  #ready: Subset;
  readonly #withheld = new Set<number>();
  #face: Face | undefined;
  #hasRestarted = false;
  #hasFailed = false;

  private constructor(core: Core, network: Network, options: Options) {
    this.url = core.url;
    this.#core = core;
    // A name that had letters in two faces would show as those letters.
    this.#ready = toSubset(core.names?.letters ?? "");
    this.#patches = new Patches(network, core.url, core.isOurs);
    this.#onError = options.onError;
  }

  /** Loads the initial font at an absolute URL. */
  static async open(url: string, options: Options): Promise<GrowingFont> {
    requireWasm();
    const network = new Network(options);
    // The font and the wasm load side by side, and each has its own retries.
    const noWasm = new AbortController();
    const wasm = loadWasm().catch((error: unknown) => noWasm.abort(error));
    const signal = either(noWasm.signal, options.signal);
    const read = async (file: Download) => {
      const earlier = options.resume?.(file);
      await wasm;
      await nextTask();
      signal.throwIfAborted();
      const core = await Core.open({ ...file, ...earlier });
      const font = new GrowingFont(core, network, options);
      // Features stay behind, or all new text would load their glyphs too.
      if (earlier) font.#admit({ ...earlier.ready, features: new Set() });
      return font;
    };
    return loadFile(network, url, read, { ...options, signal });
  }

  /** Loads what a target needs. The face is up to date when this settles. */
  async extend(target: Target, callers?: AbortSignal): Promise<void> {
    const signal = either(this.#lifetime.signal, callers);
    if (target !== EVERYTHING) this.#withhold(target);
    // Another call may finish meanwhile, and the two together can need more than each did.
    do await this.#run(target, signal);
    while (target !== EVERYTHING && !this.#admit(union(this.#ready, target)));
    await this.#show();
  }

  /** The font itself, for questions that change nothing. Throws once it is disposed. */
  get core(): Pick<Core, "covers" | "needsPatches" | "names" | "bytes" | "hasGrown"> {
    this.#lifetime.signal.throwIfAborted();
    return this.#core;
  }

  /** Makes a face of the font, and a new one whenever it grows. A second call ends the first. */
  async register(family: string, descriptors: FontFaceDescriptors, place: Place): Promise<void> {
    this.#lifetime.signal.throwIfAborted();
    this.#face?.close();
    this.#face = new Face(family, descriptors, place, this.#withheld);
    // Calls that have failed, or are under way, may have brought a part of their text.
    await this.#salvage(withCodepoints(toSubset(""), this.#withheld), this.#lifetime.signal);
    await this.#show();
  }

  /**
   * What a later page can go on from. Only our own encodings have this, since only their initial
   * font is sure to change when a patch does.
   */
  snapshot(): Snapshot | undefined {
    const [core, ready] = [this.#core, this.#ready];
    const drawn = !this.#lifetime.signal.aborted && core.isOurs && this.#face?.current(core);
    if (!drawn || core.needsPatches(ready)) return undefined;
    return { bytes: core.bytes(EVERYTHING), faceBytes: core.bytes(ready), ready, drawn };
  }

  /** Aborts all calls and frees the font's memory. */
  dispose(): void {
    if (this.#lifetime.signal.aborted) return;
    this.#lifetime.abort(new DOMException("The font was disposed.", "AbortError"));
    this.#face?.close();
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
        this.#hasFailed = true;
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
      (face?.current(this.#core) && this.#admit(withCodepoints(this.#ready, offered)));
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
    if (this.#admit(withCodepoints(this.#ready, fresh))) return;
    // Characters with an outline are nearly always ready, so they make a good first half.
    const outlined = this.#core.outlinedCodepoints();
    const groups = [fresh.filter((c) => outlined.has(c)), fresh.filter((c) => !outlined.has(c))];
    for (const [index, group] of groups.entries()) {
      if (index === (this.#hasFailed ? MAX_SALVAGE_CHECKS : MAX_EARLY_CHECKS)) break;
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
