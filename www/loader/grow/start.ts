// Gets a page's font going as soon as can be: from what an earlier page stored, or from the initial
// font, the wasm and the likeliest patches, in the order in which they put text on the screen.

import { extras } from "../on-demand.ts";
import { styleOf, type Subset } from "../subset.ts";
import { sleep, succeeds } from "../tasks.ts";
import { loadWasm } from "./core.ts";
import { EarlyPatches } from "./early.ts";
import { GrowingFont } from "./growing-font.ts";
import { type Download, Network } from "./network.ts";
import { type Origin, originOf, readStored, store, type Stored } from "./store.ts";

/**
 * The browser's request for the initial font has this head start on the wasm's, and so has that on
 * the patches'. The font alone shows most of the text, and many servers share the line evenly among
 * requests that come together.
 */
const HEAD_START_MS = 50;

/** Where a font is, as a rule says. */
export interface FontSource {
  url: string;
  /** Which patch each likely character loads. */
  patchIndex?: string;
}

/**
 * Whether the browser has just taken a file of an origin's size from its cache, without a word from
 * the server. A new deployment comes over the network at least once, and gets its checksum then.
 */
function isStillCached(url: string, [, size]: Origin): boolean {
  const [timing] = performance.getEntriesByName(url) as PerformanceResourceTiming[];
  // Timing hides these figures for another origin, and a service worker can answer with anything.
  if (!timing?.requestStart || timing.workerStart) return false;
  return timing.transferSize === 0 && timing.decodedBodySize === size;
}

export type Start = ReturnType<typeof start>;

/** `browsersLoad` resolves to whether the browser has loaded the initial font itself. */
export function start(
  { url, patchIndex }: FontSource,
  browsersLoad: Promise<boolean>,
  signal: AbortSignal,
  entry = readStored(url),
) {
  const early = new EarlyPatches(url, patchIndex);
  const behindFont = (milliseconds: number) => Promise.race([browsersLoad, sleep(milliseconds)]);
  let origin: Origin | undefined;
  let opening: Promise<GrowingFont> | undefined;
  let keptAs: string | undefined;
  /** Holds the initial font in the browser's memory. */
  let reloaded: Promise<unknown> | undefined;

  /**
   * The first try at the initial font, or the stored one if that is known to have grown from it.
   * A request of ours would push the file out of Chromium's memory cache, along with the glyphs
   * that it has drawn, and the next page would take twice as long over its first frame.
   */
  let initial: Promise<Download> | undefined = browsersLoad.then(async (isLoaded) => {
    const stored = isLoaded && (await entry);
    if (stored && isStillCached(url, stored.origin)) {
      return { url: stored.origin[0], bytes: stored.bytes, headers: new Headers() };
    }
    // What the browser has just loaded is in its cache, whatever the headers say.
    return new Network({}).download(url, { cache: isLoaded ? "force-cache" : "default" }, signal);
  });
  const headers = initial.then((it) => it.headers.get("cache-control")).catch(() => undefined);

  /** Takes note of the page's initial font, and gives the stored one if it grew from that. */
  function grownFrom(file: Download, stored: Stored | undefined): Stored | undefined {
    origin = file.bytes === stored?.bytes ? stored.origin : originOf(file);
    return String(stored?.origin) === String(origin) ? stored : undefined;
  }

  async function open(): Promise<GrowingFont> {
    await behindFont(HEAD_START_MS);
    const stored = await entry;
    const resume = (file: Download) => grownFrom(file, stored);
    const options = { signal, resume, started: initial, fetch: early.fetch, refusal: extras };
    try {
      const font = await GrowingFont.open(url, options);
      signal.addEventListener("abort", () => font.dispose());
      return font;
    } catch (error) {
      opening = initial = undefined;
      throw error;
    }
  }

  return {
    origin: () => origin,

    /** What an earlier page stored, unchecked. */
    entry,

    /** Whether a stored font grew from the page's initial font. */
    async fits(stored: Stored): Promise<boolean> {
      const file = await initial?.catch(() => undefined);
      return !!file && !!grownFrom(file, stored);
    },

    /** The font that can be extended. After a failure, the next call tries afresh. */
    open: () => (opening ??= open()),

    /** Asks for the patches that a subset is known to need, while the font is not open to tell. */
    async hurry(subset: Subset, isOpen: () => boolean): Promise<void> {
      await behindFont(2 * HEAD_START_MS);
      const patches = isOpen() ? [] : early.missing(subset);
      if (patches.length === 0) return;
      // A page with no new patches may be served by the stored font, and never need the wasm.
      void succeeds(loadWasm());
      early.request(patches, signal);
    },

    /** Prepares for the next page. */
    async keep(font?: GrowingFont): Promise<void> {
      if (font?.shows(font.ready) && origin) {
        const style = styleOf(font.ready);
        const state = [font.core.version, style.features.size, ...style.axes].join();
        if (state !== keptAs) store(url, origin, font.core, style);
        keptAs = state;
      }
      // Our request has pushed the initial font out of Chromium's memory cache, from which the next
      // page would draw it in its very first frame. This puts it back, if that costs no request.
      const policy = ((await browsersLoad) && (await headers)) || "";
      if (/max-age=\d{3}/.test(policy) && !/no-cache|no-store/.test(policy)) {
        reloaded ??= new FontFace("iftkit", `url(${JSON.stringify(url)})`)
          .load()
          .catch(() => undefined);
      }
      await reloaded;
    },
  };
}
