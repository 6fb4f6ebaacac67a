// Keeps a font for each incremental @font-face rule in force, and feeds it the page's text.

import { watchChanges } from "./changes.ts";
import { PageFont } from "./page-font.ts";
import { track } from "./report.ts";
import { Router } from "./router.ts";
import type { Rule } from "./rules.ts";
import { Scanner } from "./scanner.ts";
import { findRules } from "./stylesheets.ts";

export class Page {
  /** By rule, so that a font outlives a change to the stylesheet that it is in. */
  #fonts = new Map<string, PageFont>();
  #router = new Router([]);
  #scanner: Scanner | undefined;
  /** What tells one state of the page's stylesheets from another. */
  #sheetState: unknown[] = [];
  readonly #queries = new Map<string, MediaQueryList>();

  constructor() {
    const check = () => this.#checkSheets();
    new MutationObserver(check).observe(document, {
      subtree: true,
      childList: true,
      characterData: true,
      attributeFilter: ["disabled", "media", "rel"],
    });
    // A stylesheet that was there may only now have its imports.
    const loaded = ({ target }: Event) => {
      if (target && "sheet" in target) this.readSheets();
    };
    document.addEventListener("load", loaded, true);
    addEventListener("online", () => {
      this.readSheets();
      for (const font of this.#fonts.values()) font.retry();
    });
    this.readSheets();
  }

  /** Looks for the rules again, and then at all text. */
  readSheets(): void {
    const state = (this.#sheetState = this.#currentSheetState());
    const sheets = [...document.styleSheets].filter((sheet) => !sheet.disabled);
    const found = sheets.map((): Rule[] => []);
    const apply = (isComplete: boolean) => {
      if (state === this.#sheetState) this.#setRules(found.flat(), isComplete);
    };
    const reads = sheets.map(async (sheet, index) => {
      found[index] = await findRules(sheet, sheet.media.mediaText);
      // A font does not wait for some other stylesheet that is slow to read.
      if (found[index].length > 0) apply(false);
    });
    void track(Promise.all(reads).then(() => apply(true)));
    // Any stylesheet can restyle any text.
    this.#scanner?.add(document.documentElement);
  }

  #currentSheetState(): unknown[] {
    return [...document.styleSheets].flatMap((it) => [it, it.disabled, it.media.mediaText]);
  }

  #checkSheets(): void {
    const [old, now] = [this.#sheetState, this.#currentSheetState()];
    if (old.length !== now.length || now.some((it, index) => it !== old[index])) this.readSheets();
  }

  #matches(query: string): boolean {
    let list = this.#queries.get(query);
    if (!list) {
      this.#queries.set(query, (list = matchMedia(query)));
      list.onchange = () => this.readSheets();
    }
    return list.matches;
  }

  /** Adds the fonts of new rules. If these are all the rules, also drops the fonts of others. */
  #setRules(rules: Rule[], isComplete: boolean): void {
    const old = this.#fonts;
    const fonts = new Map(isComplete ? [] : old);
    for (const rule of rules) {
      if (!rule.media.every((query) => this.#matches(query))) continue;
      const key = JSON.stringify([rule.url, rule.family, rule.descriptors]);
      fonts.set(key, fonts.get(key) ?? old.get(key) ?? new PageFont(rule));
    }
    if ([...fonts.keys()].join() === [...old.keys()].join()) return;
    for (const [key, font] of old) if (!fonts.has(key)) font.dispose();
    this.#fonts = fonts;
    this.#router = new Router([...fonts.values()]);
    (this.#scanner ??= this.#startScanning()).add(document.documentElement);
  }

  /** A page with no incremental font is neither watched nor scanned. */
  #startScanning(): Scanner {
    const scanner = new Scanner({
      wants: (style) => this.#router.wants(style),
      add: (style, text) => this.#router.add(style, text),
      shadowRoot: watchChanges((node, isDeep) => scanner.add(node, isDeep)),
      flush: () => {
        this.#router.flush();
        for (const font of this.#fonts.values()) font.retrySoon();
      },
    });
    return scanner;
  }
}
