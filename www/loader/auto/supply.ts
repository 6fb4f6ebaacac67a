// Gets the faces of one incremental rule: from what an earlier page stored, or by extending the font.

import { hasIconNames, loadWasm } from "../core.ts";
import { IftError } from "../error.ts";
import { makeFace, type Place, rangeWithin } from "../face.ts";
import { GrowingFont } from "../growing-font.ts";
import type { IconNames } from "../icon-names.ts";
import { type Download, Network } from "../network.ts";
import { contains, type Subset, toSubset, union } from "../subset.ts";
import { sleep, succeeds } from "../tasks.ts";
import { EarlyPatches } from "./early.ts";
import { trackWork } from "./report.ts";
import type { Rule } from "./rules.ts";
import { isStillCached, type Origin, originOf, readStored, store, type Stored } from "./store.ts";

/** Each face makes the page shift, so the first waits this long for its patches. */
const FIRST_FACE_DELAY_MS = 250;
/** The same for a stored font, where the browser draws most of the text already. */
const STORED_FACE_DELAY_MS = 1000;
/** The font is stored once it has stopped growing for this long. */
const STORE_DELAY_MS = 200;
/**
 * The browser's request for the initial font has this head start on the wasm's, and so has that on
 * the patches'. The font alone shows most of the text, and many servers share the line evenly among
 * requests that come together.
 */
const HEAD_START_MS = 50;
/** A font may never open, so only the latest texts wait for it: between this many and twice that. */
const WAITING_TEXTS = 50_000;

export interface SupplyOwner {
  place: Place;
  /** Resolves to whether the browser has loaded the initial font itself. */
  begin(): Promise<boolean>;
}

export class Supply {
  readonly #rule: Rule;
  readonly #url: string;
  readonly #owner: SupplyOwner;
  readonly #signal: AbortSignal;
  readonly #stored: Promise<Stored | undefined>;
  readonly #early: EarlyPatches;
  /** Resolves once the browser is through with its own request for the initial font. */
  #browsersLoad: Promise<unknown> | undefined;
  /** Resolves to whether the stored font is shown, as it is. */
  #restored: Promise<boolean> | undefined;
  /** What every extension must include: the text that the stored font was shown for, and icons. */
  #served = toSubset("");
  /** The first try at the initial font. */
  #initial: Promise<Download> | undefined;
  /** Texts that came before the font had opened, and so before we knew if they name icons. */
  readonly #waiting: string[] = [];
  #font: Promise<GrowingFont> | undefined;
  #opened: GrowingFont | undefined;
  #names: IconNames | undefined;
  #registered: Promise<void> | undefined;
  /** Whether the browser draws with the initial font itself. */
  #isDrawn = false;
  #isResumed = false;
  /** Holds the initial font in the browser's memory. */
  #reloaded: Promise<unknown> | undefined;
  #origin: Origin = ["", 0, 0];
  #storeTimer: number | undefined;

  constructor(rule: Rule, url: string, signal: AbortSignal, owner: SupplyOwner) {
    this.#rule = rule;
    this.#url = url;
    this.#signal = signal;
    this.#owner = owner;
    this.#stored = readStored(url);
    this.#early = new EarlyPatches(url, rule.patchIndex);
  }

  /** Starts on what any text will need, while the scan goes on. */
  async prepare(): Promise<void> {
    const browsersLoad = (this.#browsersLoad = this.#owner.begin());
    this.#initial = browsersLoad.then((isLoaded) => this.#identify((this.#isDrawn = isLoaded)));
    // Whoever needs the file reports a failure.
    void succeeds(this.#initial);
    await this.#behindFont(HEAD_START_MS);
    if (!(await this.#stored)) await this.open();
  }

  /** Asks for the patches that a subset is known to need, while the font is not open to tell. */
  async hurry(subset: Subset): Promise<void> {
    await this.#behindFont(2 * HEAD_START_MS);
    const patches = this.#browsersLoad && !this.#opened ? this.#early.missing(subset) : [];
    if (patches.length === 0) return;
    // A page with no new patches may be served by the stored font, and never need the wasm.
    void succeeds(loadWasm());
    this.#early.request(patches, this.#signal);
  }

  /** The font that can be extended. After a failure, the next call tries afresh. */
  open(): Promise<GrowingFont> {
    if (!this.#font) {
      this.#font = this.#open();
      this.#font.catch(() => (this.#font = undefined));
    }
    return this.#font;
  }

  /** Clusters that stand for a text's icons. Until the font opens there are none, and it is kept. */
  iconKeys(text: string): string {
    if (this.#opened) return this.#names?.keysInPage(text) ?? "";
    if (this.#waiting.push(text) > 2 * WAITING_TEXTS) this.#waiting.splice(0, WAITING_TEXTS);
    return "";
  }

  /** Resolves once the face draws a subset. */
  async extend(subset: Subset): Promise<void> {
    const stored = await this.#stored;
    if (!this.#font && stored && contains(stored.ready, subset) && !hasIconNames(stored.bytes)) {
      this.#served = union(this.#served, subset);
      const restored = (this.#restored ??= this.#restore(stored).catch(() => false));
      if (await restored) {
        this.#prepareNextPage();
        return;
      }
    }
    const font = await this.open();
    const extension = font.extend(union(subset, this.#served));
    this.#registered ??= trackWork(this.#register(font, extension));
    await extension;
    await this.#registered;
    this.#prepareNextPage();
  }

  /** Whether an error says that a patch is not on the server, when none has ever been. */
  lacksPatches(error: unknown): error is IftError {
    const isAbsent = error instanceof IftError && /HTTP 40[34]|not a \S+ patch/.test(error.message);
    return isAbsent && this.#opened?.core.hasGrown === false;
  }

  /** Resolves once a face has been placed, if one is on its way. */
  async shown(): Promise<void> {
    await this.#registered;
  }

  /** Resolves once the browser has the initial font, or its request has had a head start. */
  #behindFont(milliseconds: number): Promise<unknown> {
    return Promise.race([this.#browsersLoad, sleep(milliseconds)]);
  }

  /**
   * Finds out which initial font the page has, and downloads it unless the stored font grew from it.
   * A request of ours would push the file out of Chromium's memory cache, along with the glyphs
   * that it has drawn, and the next page would take twice as long over its first frame.
   */
  async #identify(isLoaded: boolean): Promise<Download> {
    const url = this.#url;
    const stored = isLoaded && (await this.#stored);
    if (stored && isStillCached(url, stored.origin)) {
      return { url: stored.origin[0], bytes: stored.bytes, headers: new Headers() };
    }
    // What the browser has just loaded is in its cache, whatever the headers say.
    const cache = isLoaded ? "force-cache" : "default";
    return new Network({}).download(url, { cache }, this.#signal);
  }

  /** Takes note of the page's initial font, and returns whether the stored font grew from it. */
  #grewFrom(initial: Download, stored: Stored | undefined): boolean {
    this.#origin = initial.bytes === stored?.bytes ? stored.origin : originOf(initial);
    return String(stored?.origin) === String(this.#origin);
  }

  async #restore(stored: Stored): Promise<boolean> {
    const { faceBytes, drawn } = stored;
    const { family, descriptors } = this.#rule;
    const unicodeRange = rangeWithin(descriptors, drawn);
    const face = await makeFace(family, faceBytes, { ...descriptors, unicodeRange }).load();
    const initial = await this.#initial;
    if (!initial || this.#registered || !this.#grewFrom(initial, stored)) return false;
    this.#owner.place(face, drawn);
    return true;
  }

  async #open(): Promise<GrowingFont> {
    const [signal, started, stored] = [this.#signal, this.#initial, await this.#stored];
    const resume = (file: Download) => {
      this.#isResumed = this.#grewFrom(file, stored);
      return this.#isResumed ? stored : undefined;
    };
    const font = await GrowingFont.open(this.#url, {
      signal,
      resume,
      started,
      fetch: this.#early.fetch,
    });
    signal.addEventListener("abort", () => font.dispose());
    this.#opened = font;
    this.#names = font.core.names;
    const keys = this.#waiting.splice(0).map((text) => this.iconKeys(text));
    this.#served = union(this.#served, toSubset(keys.join("")));
    return font;
  }

  #prepareNextPage(): void {
    clearTimeout(this.#storeTimer);
    this.#storeTimer = window.setTimeout(() => {
      const snapshot = this.#opened?.snapshot();
      if (snapshot) store(this.#url, { ...snapshot, origin: this.#origin });
      if (!this.#reloaded) this.#reloaded = this.#reload().catch(() => undefined);
    }, STORE_DELAY_MS);
  }

  /**
   * Our request has pushed the initial font out of Chromium's memory cache, from which the next
   * page would draw it in its very first frame. This puts it back, if that costs no request.
   */
  async #reload(): Promise<FontFace | undefined> {
    const policy = (await this.#initial)?.headers.get("cache-control") ?? "";
    const isFresh = /max-age=\d{3}/.test(policy) && !/no-cache|no-store/.test(policy);
    if (!this.#isDrawn || !isFresh) return undefined;
    return new FontFace("iftkit", `url(${JSON.stringify(this.#url)})`).load();
  }

  async #register(font: GrowingFont, firstExtension: Promise<void>): Promise<void> {
    const waits: Promise<unknown>[] = [succeeds(firstExtension)];
    if (!this.#isDrawn) waits.push(sleep(FIRST_FACE_DELAY_MS));
    else if (this.#isResumed) waits.push(sleep(STORED_FACE_DELAY_MS));
    await Promise.race(waits);
    const { family, descriptors } = this.#rule;
    await font.register(family, descriptors, this.#owner.place).catch((error: unknown) => {
      if (!this.#signal.aborted) throw error;
    });
  }
}
