// The font at one URL, as pages use it: loaded for text in batches, and again after faults.
// All rules and frames that name the URL share it.

import { IftError } from "../error.ts";
import { afterScans, pause, report, track } from "../jobs.ts";
import { extras } from "../on-demand.ts";
import type { Rule } from "../rules/font-face.ts";
import { contains, NOTHING, type Subset, toSubset, union } from "../subset.ts";
import { retryDelay, sleep, succeeds } from "../tasks.ts";
import type { GrowingFont } from "./growing-font.ts";
import { newPace } from "./pace.ts";
import type { Snapshot } from "./snapshots.ts";
import { type FontSource, type Start, start } from "./start.ts";
import { readStored, serves, type Stored } from "./store.ts";

/** Each face makes the page shift, so the first waits this long for its patches. */
const FIRST_FACE_DELAY_MS = 250;
/** The same for a stored font, where the browser draws most of the text already. */
const STORED_FACE_DELAY_MS = 1000;
/** The font is stored once it has stopped growing for this long. */
const STORE_DELAY_MS = 200;
/** A font whose files are gone looks for a new deployment no more often than this. */
const SEARCH_PAUSE_MS = 10_000;
/** A font may never open, so only the latest texts wait for it: between this many and twice that. */
const WAITING_TEXTS = 50_000;

/** Each text that is loaded by itself costs time by the size of the font, so further ones join the batch. */
const MAX_LOADS = 32;

const NO_PATCH_FOLDER =
  ". Is the folder of patches beside the font? Bundlers leave it behind: in Vite, use iftkit/vite.";

/** Whether a file is not on the server, which may say so or send some page in its place. */
function isGone(error: unknown): error is IftError {
  return (
    error instanceof IftError &&
    ([403, 404, 410].includes(error.status ?? 0) || /data is not an? /.test(error.message))
  );
}

type State =
  /** No text has needed the font. */
  | { is: "unused"; entry: Promise<Stored | undefined> }
  /** Its files are on their way. `texts` may name icons, which only the open font can tell. */
  | { is: "starting"; start: Start; texts: string[] }
  /** A stored font draws all the text so far, with no wasm. */
  | { is: "restored"; start: Start; stored: Stored; served: Subset }
  /** It can be extended. `shown` resolves once it has had a face. */
  | { is: "open"; start: Start; font: GrowingFont; shown?: Promise<void> };

/** What has failed to load, and when it is tried again. */
interface Fault {
  subset: Subset;
  error: unknown;
  timer: number;
  failures: number;
  told: Set<string>;
}

/** How many fonts are kept in memory after their rules have gone, in case those come back. */
const MAX_UNWATCHED = 4;

/** Is called with each new snapshot, and with none when anything else has changed. */
export type Watcher = (snapshot?: Snapshot) => Promise<unknown>;

const fonts = new Map<string, PageFont>();

export class PageFont {
  /** All that has been asked for. */
  wanted = NOTHING;
  /** What its faces are made of now. */
  snapshot: Snapshot | undefined;
  fault: Fault | undefined;
  readonly watchers = new Set<Watcher>();
  #rule: Rule & FontSource;
  #state: State;
  #lifetime = new AbortController();
  readonly #pace = newPace();
  /** What the next batch is to load. */
  #pending: Subset | undefined;
  #loads = 0;
  #batches = 0;
  /** Resolves once the latest batch has loaded, or has failed to. */
  #loaded: Promise<unknown> | undefined;
  /** Resolves to whether the browser draws most of the text by itself meanwhile. */
  #isDrawn = Promise.resolve(false);
  #nextSearch = 0;

  private constructor(rule: Rule & FontSource) {
    this.#rule = rule;
    this.#state = { is: "unused", entry: readStored(rule.url) };
  }

  /** Watches the font at a rule's URL. */
  static of(rule: Rule & FontSource, watcher: Watcher): PageFont {
    const font = fonts.get(rule.url) ?? new PageFont(rule);
    fonts.set(rule.url, font);
    font.watchers.add(watcher);
    const unwatched = [...fonts].filter(([, it]) => it.watchers.size === 0);
    for (const [url, old] of unwatched.slice(0, -MAX_UNWATCHED)) {
      old.#dispose();
      fonts.delete(url);
    }
    return font;
  }

  /** Whether another face is likely to follow soon. */
  get isBusy(): boolean {
    return !!this.#pending || this.#pace.isStreaming();
  }

  /** Starts on what any text will need. `isCached` resolves to whether the browser has the initial font. */
  begin(isCached: Promise<boolean>, isDrawn: Promise<boolean>): void {
    if (this.#state.is !== "unused") return;
    const { entry } = this.#state;
    const started = start(this.#rule, isCached, this.#lifetime.signal, entry);
    this.#state = { is: "starting", start: started, texts: [] };
    this.#isDrawn = isDrawn;
    // The batch that waits for the font reports a failure.
    void succeeds(entry.then(async (stored) => stored ?? started.open()));
  }

  /** Characters that stand for the icons which a text names. */
  iconKeys(text: string, isShown: () => boolean): string {
    const state = this.#state;
    if (state.is === "open") return state.font.core.names?.keysInPage(text) ?? "";
    if (state.is === "starting" && /[!-~]/.test(text) && isShown()) {
      if (state.texts.push(text) > 2 * WAITING_TEXTS) state.texts.splice(0, WAITING_TEXTS);
    }
    return "";
  }

  /** Has a subset loaded with the next batch, and returns whether it takes one. */
  want(subset: Subset): boolean {
    const state = this.#state;
    if (state.is === "unused" || contains(this.wanted, subset)) return false;
    this.wanted = union([this.wanted, subset]);
    if (state.is === "open") state.font.withhold(subset);
    else void state.start.hurry(subset, () => this.#state.is === "open");
    if (!this.#pending && this.has(subset)) return false;
    if (!this.#pending) void track(this.#loadBatch());
    this.#pending = union([this.#pending ?? this.fault?.subset ?? NOTHING, subset]);
    return true;
  }

  /** Loads a text at once and by itself, and resolves to whether that worked. */
  load(subset: Subset, text: string): Promise<boolean> {
    const state = this.#state;
    const isCrowded = this.#loads >= MAX_LOADS && !(state.is === "open" && state.font.core.names);
    const loading = isCrowded
      ? Promise.resolve(this.#loaded).then(() => !this.fault || this.has(subset))
      : this.#extend(() => this.#withIcons(subset, text));
    this.#loads++;
    void loading.then(() => this.#loads--);
    void track(loading);
    return loading;
  }

  /** Whether the faces draw a subset rightly, with the icons that a text names. */
  has(subset: Subset, text = ""): boolean {
    const state = this.#state;
    if (state.is === "restored") return serves(state.stored, subset);
    if (state.is !== "open") return false;
    const all = this.#withIcons(subset, text);
    return state.font.admit(all) && state.font.shows(all);
  }

  /** Those of some clusters that the font cannot draw, once they have loaded. */
  async lacking(clusters: string[]): Promise<string[]> {
    await this.#loaded;
    // Only the wasm can tell.
    if (this.#state.is === "restored") await this.#extend(() => NOTHING, true);
    const state = this.#state;
    if (state.is !== "open" || this.fault) return clusters;
    const covers = (text: string) => state.font.core.covers(toSubset(text));
    return covers(clusters.join("")) ? [] : clusters.filter((it) => !covers(it));
  }

  /** Tries again to load what has failed. */
  retry(): void {
    const { fault } = this;
    if (fault && this.watchers.size > 0) void track(this.#extend(() => fault.subset));
  }

  #dispose(): void {
    this.#lifetime.abort();
    clearTimeout(this.fault?.timer);
  }

  #withIcons(subset: Subset, text: string): Subset {
    const keys = this.#state.is === "open" && this.#state.font.core.names?.keys(text);
    return keys ? union([subset, toSubset(keys)]) : subset;
  }

  #notify(snapshot?: Snapshot): Promise<unknown> {
    return Promise.all(Array.from(this.watchers, (watcher) => watcher(snapshot)));
  }

  readonly #show = async (snapshot: Snapshot): Promise<void> => {
    const start = performance.now();
    const shown = this.#notify(snapshot);
    const making = performance.now() - start;
    await shown;
    this.snapshot = snapshot;
    this.#pace.measure(making);
  };

  async #loadBatch(): Promise<void> {
    const [batch, delay] = [++this.#batches, this.#pace.next()];
    const take = () => {
      const subset = this.#pending ?? NOTHING;
      this.#pending = undefined;
      return subset;
    };
    // The batch stays open while the font opens, so that its first extension is for all the text.
    const due = delay > 0 ? pause(delay) : Promise.resolve();
    await (this.#loaded = due.then(afterScans).then(() => this.#extend(take)));
    if (this.#pace.isStreaming()) await pause(this.#pace.quietAfter());
    if (batch !== this.#batches) return;
    if (this.#pace.isStreaming()) this.#pace.endRow();
    await this.#notify();
    setTimeout(() => {
      const state = this.#state;
      if (batch !== this.#batches || state.is === "unused") return;
      void succeeds(state.start.keep(state.is === "open" ? state.font : undefined));
    }, STORE_DELAY_MS);
  }

  /** Loads what `take` gives once the font is there for it. Resolves to whether that worked. */
  async #extend(take: () => Subset, needsWasm?: boolean): Promise<boolean> {
    const { signal } = this.#lifetime;
    let subset: Subset | undefined;
    try {
      if (!needsWasm && (await this.#restore())) subset = take();
      else {
        const state = await this.#open();
        const extension = state.font.extend((subset = take()));
        state.shown ??= this.#showFirst(state, extension);
        await extension;
        await state.shown;
      }
      if (this.fault && this.has(this.fault.subset)) {
        clearTimeout(this.fault.timer);
        this.fault = undefined;
        await this.#notify();
      }
      return true;
    } catch (error) {
      subset ??= take();
      if (signal.aborted)
        return signal !== this.#lifetime.signal && this.#extend(() => this.wanted);
      if (await this.#move(error)) return this.#extend(() => this.wanted);
      this.#fail(subset, error);
      return false;
    }
  }

  /** Shows the stored font, if that has all that is wanted. */
  async #restore(): Promise<boolean> {
    const state = this.#state;
    if (state.is === "unused" || state.is === "open") return false;
    const stored = await state.start.entry;
    const serving = () => this.#state.is !== "open" && !!stored && serves(stored, this.wanted);
    if (!stored || !serving() || !(await state.start.fits(stored)) || !serving()) return false;
    if (!(await succeeds(this.#show(stored.snapshot))) || !serving()) return false;
    this.#state = { is: "restored", start: state.start, stored, served: this.wanted };
    return true;
  }

  async #open(): Promise<State & { is: "open" }> {
    const before = this.#state;
    if (before.is === "unused") throw new Error("the font has not begun");
    const font = await before.start.open();
    const state = this.#state;
    if (state.is === "open") return state;
    const open = (this.#state = { is: "open", start: before.start, font });
    if (state.is === "restored") font.admit(state.served);
    if (state.is === "starting" && font.core.names) {
      this.want(toSubset(state.texts.map((text) => this.iconKeys(text, () => true)).join("")));
    }
    return open;
  }

  async #showFirst(state: State & { is: "open" }, extension: Promise<void>): Promise<void> {
    const waits: Promise<unknown>[] = [succeeds(extension)];
    if (!this.snapshot && !(await this.#isDrawn)) waits.push(sleep(FIRST_FACE_DELAY_MS));
    else if (!this.snapshot && (await state.start.entry)) waits.push(sleep(STORED_FACE_DELAY_MS));
    await Promise.race(waits);
    const shown = state.font.showWith(this.#show);
    // Later extensions answer for their own faces.
    await shown.finally(() => (state.shown = Promise.resolve()));
  }

  /** Starts over with the site's new deployment, if the font's files have gone with the old one. */
  async #move(error: unknown): Promise<boolean> {
    const state = this.#state;
    if (!isGone(error) || state.is === "unused" || performance.now() < this.#nextSearch)
      return false;
    const delay = this.fault ? retryDelay(this.fault.failures) : 0;
    this.#nextSearch = performance.now() + SEARCH_PAUSE_MS * (1 + delay / 1000);
    const rule = await (await extras())?.findRedeployed(this.#rule, state.start.origin());
    if (!rule) return false;
    this.#lifetime.abort();
    this.#lifetime = new AbortController();
    const started = start((this.#rule = rule), Promise.resolve(false), this.#lifetime.signal);
    this.#state = {
      is: "starting",
      start: started,
      texts: state.is === "starting" ? state.texts : [],
    };
    return true;
  }

  #fail(subset: Subset, error: unknown): void {
    const { fault: old } = this;
    clearTimeout(old?.timer);
    const failures = (old?.failures ?? 0) + 1;
    const timer = window.setTimeout(() => this.retry(), retryDelay(failures));
    const told = old?.told ?? new Set();
    this.fault = { subset: union([subset, old?.subset ?? NOTHING]), error, timer, failures, told };
    const state = this.#state;
    const lacksFolder = isGone(error) && state.is === "open" && !state.font.core.hasGrown;
    const topic = lacksFolder ? NO_PATCH_FOLDER : String(error);
    if (!told.has(topic)) {
      if (lacksFolder) error.message += NO_PATCH_FOLDER;
      report(error);
    }
    told.add(topic);
    void this.#notify();
  }
}
