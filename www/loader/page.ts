// Joins the loader's four jobs for one document: find the rules, find the text, grow the fonts, and
// place the faces.

import { IftError } from "./error.ts";
import { hook } from "./hooks.ts";
import { idle, report, searches, settled, track } from "./jobs.ts";
import { holdReady } from "./place/automation.ts";
import { isAlive, isWebKit } from "./place/family.ts";
import { browsersLoads, joinFontSet } from "./place/font-set.ts";
import { offerToImages } from "./place/images.ts";
import { routerOf } from "./place/router.ts";
import { slotsOf } from "./place/slots.ts";
import { type View, watchSheets } from "./rules/watch.ts";
import { sleep } from "./tasks.ts";
import { type TextWatcher, watchText } from "./text/changes.ts";

/**
 * Routers take a stylesheet out and put it in again. So a font outlasts its rule by one pause, and
 * by more of them while a stylesheet is loading.
 */
const GRACE_PAUSE_MS = 100;
const MAX_GRACE_PAUSES = 30;
/** Under this a document has its page, so that a second copy of the loader finds the first. */
const PAGE = Symbol.for("iftkit");

export interface Page {
  ready(): Promise<void>;
  refresh(): void;
  stop(): void;
}

/** The pages of the frames and windows that scripts have filled. */
const inner = new Map<Document, Page>();

/** The page of a window's document, which starts with the first call. */
export function pageOf(view: View): Page {
  return ((view.document as { [PAGE]?: Page })[PAGE] ??= follow(view));
}

/** Follows a document of our origin that has no loader of its own. */
function followInner(document: Document | null | undefined): void {
  for (const [old, page] of inner) if (!isAlive(old) && inner.delete(old)) page.stop();
  if (document?.defaultView && !(PAGE in document))
    inner.set(document, pageOf(document.defaultView));
}

function onFrame(frame: Element): void {
  const { contentDocument: document, src, srcdoc } = frame as HTMLIFrameElement;
  // A frame that loads a page is blank at first, and its page may have a loader.
  const isBlank = document?.URL === "about:blank";
  if (isBlank ? !srcdoc && !/^(http|blob)/.test(src) : document?.readyState === "complete")
    followInner(document);
}

function follow(view: View): Page {
  const { document } = view;
  const lifetime = new AbortController();
  const { signal } = lifetime;
  const sheets = watchSheets(view, signal, update);
  const placed = () => sheets.of(document);
  const readings = () => placed().flatMap(({ summary }) => summary.reading ?? []);
  const slots = slotsOf(view, placed, fontsChanged);
  const router = routerOf(view, slots.all);
  const joined = joinFontSet(view, slots, router, hurry, rulesRead);
  const explained = new Set<string>();
  let text: TextWatcher | undefined;
  let updates = 0;

  function hurry(): boolean {
    sheets.hurry();
    return text?.hurry() ?? true;
  }

  async function rulesRead(): Promise<void> {
    await Promise.all(readings());
    sheets.hurry();
  }

  function update(): void {
    // The stylesheet that `iftkit site` adds replaces rules whose fonts must never be fetched.
    const isEarly = sheets
      .of(document)
      .some(({ sheet, summary }) => summary.reading && sheet.href?.includes("/iftkit-site/"));
    const isMissingRule = !isEarly && slots.update(sheets.fonts());
    // WebKit makes the faces of all rules anew when any stylesheet changes, and they then count as
    // later than ours.
    if (isWebKit()) slots.arrange();
    text?.restyle();
    const isReading = readings().length > 0;
    joined(!!text || isReading || view !== window);
    const turn = ++updates;
    if (isMissingRule) void track(dropLater(turn));
    if (isReading) return;
    explainUnreadable();
    // Fonts that no text has asked for are watched last, so as to hold nothing up.
    const watch = () => slots.all().forEach((slot) => slot.watch());
    if (text) void track(settled().then(watch), searches);
  }

  async function dropLater(turn: number): Promise<void> {
    const links = () =>
      document.querySelectorAll<HTMLLinkElement>("link[rel=stylesheet]:not([disabled])");
    for (let pauses = 1; turn === updates; pauses++) {
      await sleep(GRACE_PAUSE_MS);
      // A link has its stylesheet before its `load` event.
      sheets.hurry(true);
      const isLoading = readings().length > 0 || [...links()].some(({ sheet }) => !sheet);
      if (turn === updates && (!isLoading || pauses >= MAX_GRACE_PAUSES))
        return void slots.update(sheets.fonts(), true);
    }
  }

  function fontsChanged(): void {
    router.forget();
    // A page with no incremental font is not watched.
    if (!text && slots.all().length > 0) {
      if (navigator.webdriver && view === window) holdReady(() => browsersLoads(view, slots));
      text = watchText(view, sheets, router.sink, signal, onFrame);
      offerToImages(view, slots.all, update);
      hook(
        { prototype: view },
        "open",
        (_, [url], opened) => url || followInner((opened as Window | null)?.document),
      );
      view.addEventListener("online", () => slots.all().forEach(({ font }) => font.retry()), {
        signal,
      });
    }
    text?.rescan();
  }

  /** Most stylesheets that we may not read have nothing to do with us, and are not worth a word. */
  function explainUnreadable(): void {
    const squash = (name: string) => name.replace(/\W/g, "").toLowerCase();
    for (const url of view === window
      ? placed().flatMap(({ summary }) => summary.unreadable)
      : []) {
      const hints = ["font", ...Array.from(document.fonts, (face) => squash(face.family))];
      const isSuspect = !text || hints.some((it) => it && squash(url).includes(it));
      if (!isSuspect || explained.has(url)) continue;
      explained.add(url);
      const reason = "if this has an incremental font, it needs Access-Control-Allow-Origin (CORS)";
      report(new IftError("load", url, reason));
    }
  }

  sheets.hurry(true);
  return {
    ready: () => idle(() => browsersLoads(view, slots)),
    refresh() {
      sheets.forget();
      fontsChanged();
    },
    stop() {
      lifetime.abort();
      slots.update([], true);
      joined(false);
      Reflect.deleteProperty(document, PAGE);
    },
  };
}
