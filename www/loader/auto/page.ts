// Follows the page's stylesheets, and feeds its text to the incremental fonts that they declare.

import { IftError } from "../error.ts";
import { nextTask, sleep, succeeds } from "../tasks.ts";
import { holdReady } from "./automation.ts";
import { watchChanges } from "./changes.ts";
import { RULES_OVERTAKE } from "./family.ts";
import { joinFontSet } from "./font-set.ts";
import { Foresight } from "./foresight.ts";
import { hook } from "./hooks.ts";
import { report, settled, track, trackWork } from "./report.ts";
import { Roster } from "./roster.ts";
import { Router } from "./router.ts";
import type { Rule } from "./rules.ts";
import { Scanner } from "./scanner.ts";
import { watchSheets } from "./sheet-changes.ts";
import { styleOfShorthand } from "./style.ts";
import { findRules, pageSheets, unreadable } from "./stylesheets.ts";
import type { TextSink } from "./text.ts";

/**
 * Routers take a stylesheet out and put it in again. So a font outlasts its rule by one pause, and
 * by more of them while a stylesheet is loading.
 */
const GRACE_PAUSE_MS = 100;
const MAX_GRACE_PAUSES = 30;

/** A link has its stylesheet before its `load` event, so one that is not among `known` counts too. */
function isSheetLoading(known: CSSStyleSheet[]): boolean {
  const links = document.querySelectorAll<HTMLLinkElement>("link[rel=stylesheet]:not([disabled])");
  return [...links].some(({ sheet }) => !sheet || !(sheet.disabled || known.includes(sheet)));
}

export class Page {
  readonly #roster = new Roster(() => this.#fontsChanged());
  #router = new Router([]);
  #scanner: Scanner | undefined;
  /** The latest reading of the stylesheets, which outdates any before it. */
  #found: Rule[][] = [];
  #isRead = false;
  #reading: Promise<unknown> | undefined;
  readonly #explained = new Set<string>();

  constructor() {
    watchSheets(
      () => this.readSheets(),
      () => this.#rescan(),
      () => RULES_OVERTAKE && this.#roster.rearrange(),
    );
    addEventListener("online", () => {
      for (const font of this.#roster.fonts) font.retry();
    });
    addEventListener("load", () => {
      if (this.#scanner || !this.#isRead) void succeeds(holdReady());
    });
    joinFontSet(
      (font, text) => this.#ask(font, text),
      () => this.#reading,
    );
    this.readSheets();
  }

  /** Looks for the rules again, and then at all text. */
  readSheets(): void {
    const sheets = pageSheets();
    const found = (this.#found = sheets.map((): Rule[] => []));
    this.#isRead = false;
    const reads = sheets.map(async (sheet, index) => {
      found[index] = await findRules(sheet, sheet.media.mediaText);
      // A font does not wait for some other stylesheet that is slow to read.
      if (found[index].length > 0) void nextTask().then(() => this.#isRead || update());
    });
    const update = (mayDrop?: boolean) =>
      found === this.#found && this.#roster.update(found.flat(), mayDrop);
    const finish = async () => {
      await (this.#reading = trackWork(Promise.all(reads)));
      this.#isRead ||= found === this.#found;
      if (update()) {
        for (
          let pauses = 0;
          pauses === 0 || (pauses < MAX_GRACE_PAUSES && isSheetLoading(sheets));
          pauses++
        ) {
          await sleep(GRACE_PAUSE_MS);
        }
        update(true);
      }
      if (found !== this.#found) return;
      this.#explainUnreadable();
      // Fonts that no text has asked for yet are watched last, so as to hold nothing up.
      await settled();
      await Promise.all(this.#roster.fonts.map((font) => font.watch()));
    };
    void track(finish());
    // Any stylesheet can restyle any text.
    this.#rescan();
  }

  #rescan(): void {
    this.#scanner?.add(document.documentElement);
  }

  #fontsChanged(): void {
    this.#router = new Router(this.#roster.fonts);
    this.#scanner ??= this.#startScanning();
    this.#rescan();
  }

  /** Loads a text in a `font` shorthand, and returns whether that names a font of ours. */
  #ask(font: string, text: string): boolean {
    const style = styleOfShorthand(font);
    if (!this.#router.wants(style)) return false;
    this.#router.add(style, text);
    this.#router.flush();
    return true;
  }

  /** Most stylesheets that we may not read have nothing to do with us, and are not worth a word. */
  #explainUnreadable(): void {
    const squash = (name: string) => name.replace(/\W/g, "").toLowerCase();
    const hints = ["font", ...Array.from(document.fonts, (face) => squash(face.family))];
    for (const url of unreadable) {
      const isSuspect = !this.#scanner || hints.some((it) => it && squash(url).includes(it));
      if (!isSuspect || this.#explained.has(url)) continue;
      this.#explained.add(url);
      const reason = "if this has an incremental font, it needs Access-Control-Allow-Origin (CORS)";
      report(new IftError("load", url, reason));
    }
  }

  /** A page with no incremental font is neither watched nor scanned. */
  #startScanning(): Scanner {
    // After this task, in which the first requests start.
    void succeeds(nextTask().then(holdReady));
    const sink: TextSink = {
      wants: (style) => this.#router.wants(style),
      add: (style, text) => this.#router.add(style, text),
    };
    const foresight = new Foresight(sink, () => this.#router.flush());
    const watcher = watchChanges(
      (node, isDeep) => scanner.add(node, isDeep),
      (element) => foresight.animations(element),
    );
    const scanner = new Scanner({
      ...sink,
      container: (element) => watcher.container(element),
      shadowRoot: (root) => {
        watcher.shadowRoot(root);
        foresight.animations(root);
      },
      flush: () => {
        this.#router.flush();
        for (const font of this.#roster.fonts) font.retrySoon();
        watcher.checkSelectors();
        foresight.animations(document);
        foresight.print();
      },
    });
    for (const { prototype } of [CanvasRenderingContext2D, OffscreenCanvasRenderingContext2D]) {
      hook(prototype, "fillText strokeText measureText", (context, _, [text]) =>
        this.#ask(context.font, String(text)),
      );
    }
    return scanner;
  }
}
