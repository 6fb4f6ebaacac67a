// An incremental font with its downloads. The API and the automatic loader share it.

import { IftError, messageOf } from "../error.ts";
import {
  contains,
  EVERYTHING,
  NOTHING,
  styleOf,
  type Subset,
  type Target,
  toSubset,
  union,
} from "../subset.ts";
import { HAS_JAMO } from "./hangul.ts";
import { either, nextTask, pacer, succeeds } from "../tasks.ts";
import { includes } from "../unicode-range.ts";
import { Core, loadWasm, requireWasm } from "./core.ts";
import { type Download, Network, type NetworkOptions } from "./network.ts";
import { Patches } from "./patches.ts";
import type * as Refusal from "./refusal.ts";
import { type FileOptions, loadFile, withRetries } from "./retry.ts";
import { type Show, Snapshots } from "./snapshots.ts";

/** A font as far as it has been extended. */
export interface Progressed {
  /** An OpenType file with its patch maps, which can be extended further. */
  bytes: Uint8Array<ArrayBuffer>;
  /** The features and axes that it has been extended for. */
  style: Subset;
}

interface Options extends NetworkOptions, FileOptions {
  /** Is shown the initial font, and may give an earlier extension of it to go on from. */
  resume?: (initial: Download) => Progressed | undefined;
  /** Gives the code for a font that the browser has refused. */
  refusal: () => Promise<typeof Refusal | undefined>;
}

/** How many checks go into finding which characters a failed extension did bring. */
const MAX_SALVAGE_CHECKS = 256;
/** The same while patches are on their way, which more checks would only hold up. */
const MAX_EARLY_CHECKS = 2;

export class GrowingFont {
  /** All that was asked for and has arrived. Each extension adds to it, so any mix of it is safe. */
  ready: Subset;
  /** How many calls of `extend` are under way. */
  extensions = 0;
  readonly #core: Core;
  readonly #patches: Patches;
  readonly #options: Options;
  readonly #lifetime = new AbortController();
  readonly #withheld = new Set<number>();
  #snapshots: Snapshots | undefined;
  #repairing: Promise<IftError | undefined> | undefined;

  private constructor(core: Core, network: Network, options: Options) {
    this.#core = core;
    // A name that had letters in two faces would show as those letters.
    this.ready = toSubset(core.names?.letters ?? "");
    this.#patches = new Patches(network, core.url, core.isOurs);
    this.#options = options;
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
      const font = new GrowingFont(await Core.open({ ...file, ...earlier }), network, options);
      // Features stay behind, or all new text would load their glyphs too.
      if (earlier) font.admit({ ...NOTHING, axes: earlier.style.axes });
      return font;
    };
    return loadFile(network, url, read, { ...options, signal });
  }

  /** The font itself, for questions that change nothing. Throws once it is disposed. */
  get core(): Core {
    this.#lifetime.signal.throwIfAborted();
    return this.#core;
  }

  /** Shows the font, and does so again whenever it grows. A second call ends the first. */
  async showWith(show: Show): Promise<void> {
    this.#lifetime.signal.throwIfAborted();
    const snapshots: Snapshots = (this.#snapshots = new Snapshots(
      async (snapshot) => snapshots === this.#snapshots && show(snapshot),
      this.#withheld,
    ));
    // Calls that have failed, or are under way, may have brought a part of their text.
    const isEarly = this.extensions > 0;
    await this.#salvage(styleOf(NOTHING, this.#withheld), isEarly ? MAX_EARLY_CHECKS : undefined);
    const { ready } = this;
    await this.show().catch((error: unknown) => {
      // The patch at fault gets its second try.
      if (error instanceof IftError && error.kind === "damagedPatch") return this.extend(ready);
      throw error;
    });
  }

  /** Takes a subset as ready too, if it is. */
  admit(subset: Subset): boolean {
    if (contains(this.ready, subset)) return true;
    const both = union([this.ready, subset]);
    if (this.core.needsPatches(both)) return false;
    this.ready = both;
    return true;
  }

  /** Stops the face from drawing new characters that could reach a glyph that is not loaded. */
  withhold({ codepoints }: Subset): void {
    const snapshots = this.#snapshots;
    const fresh = [...codepoints].filter((codepoint) => !this.ready.codepoints.has(codepoint));
    const offered = fresh.filter((codepoint) => snapshots?.offers(codepoint));
    const isSafe =
      offered.length === 0 ||
      (snapshots?.shown?.version === this.core.version && this.admit(styleOf(NOTHING, offered)));
    for (const it of fresh) if (!this.ready.codepoints.has(it)) this.#withheld.add(it);
    if (!isSafe || this.ready.codepoints.has(HAS_JAMO)) snapshots?.restrict();
  }

  /** Whether what is shown draws a subset rightly. */
  shows(subset: Subset): boolean {
    const shown = this.#snapshots?.shown;
    return (
      shown?.version === this.core.version &&
      contains(this.ready, subset) &&
      [...subset.features].every((it) => shown.ready.features.has(it)) &&
      [...subset.codepoints].every((it) => includes(shown.drawn, it))
    );
  }

  /** Aborts all calls and frees the font's memory. */
  dispose(): void {
    if (this.#lifetime.signal.aborted) return;
    this.#lifetime.abort(new DOMException("The font was disposed.", "AbortError"));
    this.#snapshots = undefined;
    this.#core.free();
  }

  /** Loads what a target needs, with retries. What is shown is up to date when this settles. */
  async extend(asked: Target, callers?: AbortSignal): Promise<void> {
    const signal = either(this.#lifetime.signal, callers);
    if (asked !== EVERYTHING) this.withhold(asked);
    const attempt = async (index: number) => {
      const user = {};
      const release = () => this.#patches.release(user, true);
      const load = (reference: string) => this.#patches.load(reference, user, index);
      signal.addEventListener("abort", release);
      try {
        // Another call may finish meanwhile, and the two together can need more than each did.
        do {
          await this.#repairing;
          await this.core.extend(
            asked === EVERYTHING ? asked : union([this.ready, asked]),
            load,
            signal,
          );
        } while (asked !== EVERYTHING && !this.admit(asked));
        await this.show();
      } catch (error) {
        signal.throwIfAborted();
        this.#distrust(error);
        if (asked !== EVERYTHING) await this.#salvage(asked);
        await this.show();
        throw error;
      } finally {
        signal.removeEventListener("abort", release);
        this.#patches.release(user);
      }
    };
    this.extensions++;
    await withRetries(attempt, signal, this.#options.onError).finally(() => this.extensions--);
  }

  /**
   * A patch that cannot be applied stops the client for good. But a cache or a server that is
   * mended later may be at fault, so the font goes on without it.
   */
  #distrust(error: unknown): void {
    const { arrived, bad } = this.#patches;
    if (!(error instanceof IftError) || error.kind === "load") return;
    if (!arrived.has(error.url) || bad.has(error.url)) return;
    bad.set(error.url, error);
    this.#core.restart();
  }

  /** Finds by halving which parts of `asked` are ready, for the face to show. */
  async #salvage(asked: Subset, checks = MAX_SALVAGE_CHECKS): Promise<void> {
    if (!this.#snapshots || this.core.needsPatches(this.ready)) return;
    const pace = pacer();
    const fresh = [...asked.codepoints].filter((it) => !this.ready.codepoints.has(it));
    this.admit(styleOf(asked));
    if (this.admit(styleOf(NOTHING, fresh))) return;
    // Characters with an outline are nearly always ready, so they make a good first half.
    const outlined = this.core.outlinedCodepoints();
    const groups = [true, false].map((has) => fresh.filter((it) => includes(outlined, it) === has));
    for (const group of groups) {
      if (checks-- === 0) break;
      const half = group.length >> 1;
      if (!this.admit(styleOf(NOTHING, group)) && half > 0) {
        groups.push(group.slice(0, half), group.slice(half));
      }
      await pace();
    }
  }

  /** Where the browser refuses the font, this shows it less the patches at fault, and throws. */
  async show(): Promise<void> {
    const update = async () =>
      this.#snapshots?.update(
        () => this.core,
        () => this.ready,
      );
    try {
      await update();
    } catch (refusal) {
      this.#lifetime.signal.throwIfAborted();
      const reason = `the browser refused the font: ${messageOf(refusal)}`;
      this.#repairing ??= this.#repair(reason).finally(() => (this.#repairing = undefined));
      const fault = await this.#repairing;
      if (fault) await succeeds(update());
      throw fault ?? new IftError("font", this.#core.url, reason);
    }
  }

  async #repair(reason: string): Promise<IftError | undefined> {
    const refusal = await this.#options.refusal();
    const scratch = await Core.open({ url: this.core.url, bytes: this.core.first });
    const fault = await refusal?.leaveOutRefused(
      this.core,
      scratch,
      this.ready,
      this.#patches,
      (url) => new IftError("damagedPatch", url, reason),
    );
    if (!fault) return undefined;
    const asked = this.ready;
    for (const codepoint of asked.codepoints) this.#withheld.add(codepoint);
    this.ready = NOTHING;
    await this.#salvage(asked);
    return fault;
  }
}
