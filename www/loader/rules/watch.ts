// Keeps up with a document's stylesheets, also as scripts change them through the CSSOM.

import { hook, unhooked } from "../hooks.ts";
import { nextFrame, scans, track } from "../jobs.ts";
import { kindOf } from "./css.ts";
import { incrementalUrl, type Rule, wrapSources } from "./font-face.ts";
import { amend, readable, readSheet, type Summary } from "./read.ts";

export type View = Window & typeof globalThis;
export type Root = Document | ShadowRoot;

/** A stylesheet in its place. */
export interface Placed {
  sheet: CSSStyleSheet;
  summary: Summary;
  /** The media queries that must all match. */
  media: string[];
}

export interface Sheets {
  /** The stylesheets of the document or of a shadow tree, in order, each after those that it imports. */
  of(root: Root): Placed[];
  /** Whether some media queries all match. They are watched from then on. */
  match(media: string[]): boolean;
  /** The @font-face rules that are in force. */
  fonts(): Rule[];
  /** Calls `onChange` at once if that is due. With `isAsked` it looks even if nothing has told of a change. */
  hurry(isAsked?: boolean): void;
  /** Reads all again. */
  forget(): void;
  /** Starts to listen to the document, as is needed again after `document.open()`. */
  listen(): void;
}

const ADDITIONS = "insertRule addRule replace replaceSync";

/** Calls `onChange` once the script at work is through, whenever the rules may have changed. */
export function watchSheets(view: View, signal: AbortSignal, onChange: () => void): Sheets {
  const { document } = view;
  let summaries = new WeakMap<CSSStyleSheet, Summary>();
  const queries = new Map<string, boolean>();
  let [state, isDue, isChanged, isHooked] = [[] as unknown[], false, true, false];

  const listed = (root: Root) => unhooked(() => [...root.styleSheets, ...root.adoptedStyleSheets]);

  function hurry(isAsked?: boolean): void {
    if (signal.aborted || !(isAsked || isDue || observer.takeRecords().length > 0)) return;
    const old = state;
    state = listed(document).flatMap((sheet) => [sheet, sheet.disabled, sheet.media.mediaText]);
    const isSame =
      !isChanged && old.length === state.length && state.every((it, at) => it === old[at]);
    isDue = isChanged = false;
    if (!isSame) onChange();
  }

  function check(isSure?: unknown): void {
    isChanged ||= isSure === true;
    if (!isDue) queueMicrotask(hurry);
    isDue = true;
  }
  const changed = () => check(true);

  /** Scripts make thousands of edits, so only the rules that they touch are read again. */
  function edited(owner: CSSStyleSheet | CSSRule | null, rules?: CSSRule[], isNew?: boolean): void {
    const sheet = owner && "parentRule" in owner ? owner.parentStyleSheet : owner;
    const summary = sheet && summaries.get(sheet);
    if (!summary) return;
    if (!rules || !amend(summary, rules, sheet.media.mediaText, isNew)) summaries.delete(sheet);
    changed();
  }
  const ruleEdited = (rule: CSSRule | null) => edited(rule, rule ? [rule] : []);

  function added(owner: CSSStyleSheet | CSSGroupingRule, _: unknown, result: unknown): void {
    const rule = typeof result === "number" && owner.cssRules[result];
    if (result instanceof view.Promise) void result.then(() => edited(owner), changed);
    else edited(owner, rule ? [rule] : undefined, true);
  }

  /** These edits matter only to a page that has an incremental rule somewhere. */
  function hookOtherEdits(): void {
    if (isHooked) return;
    isHooked = true;
    hook(view.CSSStyleSheet, "deleteRule removeRule", (it) => edited(it, []));
    hook(view.CSSGroupingRule, "deleteRule", (it) => edited(it, []));
    hook(view.StyleSheet, "disabled", changed);
    hook(view.HTMLStyleElement, "disabled", changed);
    hook(view.MediaList, "mediaText appendMedium deleteMedium", () => sheets.forget());
    hook(view.CSSStyleRule, "selectorText", ruleEdited);
    hook(view.CSSStyleDeclaration, "setProperty removeProperty cssText", (style) =>
      ruleEdited(style.parentRule),
    );
    // Assigning to a declaration's property or pushing to a list cannot be wrapped. But the script
    // has to get them first, so we look at what it got once it is through.
    const lent = new Map<CSSStyleDeclaration, string>();
    const compare = () => {
      for (const [style, text] of lent) if (style.cssText !== text) ruleEdited(style.parentRule);
      lent.clear();
    };
    const lend = (_: unknown, __: unknown, result: unknown) => {
      const style = result as CSSStyleDeclaration;
      if (lent.size === 0) void track(nextFrame().then(compare), scans);
      if (!lent.has(style)) lent.set(style, style.cssText);
    };
    hook(view.CSSStyleRule, "style", lend, "get");
    for (const part of [undefined, "get"] as const)
      hook(view.Document, "adoptedStyleSheets", check, part);
  }

  // The browser would drop the incremental source of a rule that a script hands it.
  const rewrite = (css: string) => {
    const wrapped = wrapSources(css);
    if (wrapped !== css) hookOtherEdits();
    return wrapped;
  };
  hook(view.CSSStyleSheet, ADDITIONS, added, undefined, rewrite);
  hook(view.CSSGroupingRule, ADDITIONS, added, undefined, rewrite);

  function place(sheet: CSSStyleSheet, outer: string[], query = sheet.media.mediaText): Placed[] {
    const media = [...outer, sheet.disabled ? "not all" : query].filter((it) => it);
    let summary = summaries.get(sheet);
    if (!summary) {
      // A common way to load CSS without blocking is as "print", which its `onload` then changes.
      const isLazy = (sheet.ownerNode as HTMLElement | null)?.onload;
      summaries.set(
        sheet,
        (summary = readSheet(sheet, sheet.href ?? document.baseURI, isLazy ? "" : query)),
      );
      if (summary.reading) void track(summary.reading.then(changed));
    }
    const placed = [];
    for (const rule of readable(sheet) ?? []) {
      const { styleSheet, media: list } = rule as Partial<CSSImportRule>;
      if (styleSheet) placed.push(...place(styleSheet, media, list?.mediaText));
      else if (!/^(Import|LayerStatement)$/.test(kindOf(rule) ?? "")) break;
    }
    return [...placed, { sheet, summary, media }];
  }

  // A stylesheet that was there may only now have its imports.
  const onLoad = ({ target }: Event) => check(!!target && "sheet" in target);
  const onOnline = () =>
    sheets.of(document).some((it) => it.summary.unreadable.length > 0) && sheets.forget();

  const sheets: Sheets = {
    of: (root) => listed(root).flatMap((sheet) => place(sheet, [])),
    match: (media) =>
      media.every((query) => {
        if (!queries.has(query)) {
          const list = view.matchMedia(query);
          queries.set(query, list.matches);
          list.onchange = () => {
            queries.set(query, list.matches);
            changed();
          };
        }
        return queries.get(query);
      }),
    fonts() {
      return sheets.of(document).flatMap(({ summary: { fonts }, media }) => {
        if (fonts.some(incrementalUrl)) hookOtherEdits();
        return fonts.filter((rule) => sheets.match([...media, ...rule.media]));
      });
    },
    hurry,
    forget() {
      summaries = new WeakMap();
      changed();
    },
    listen() {
      document.addEventListener("load", onLoad, { capture: true, signal });
      view.addEventListener("online", onOnline, { signal });
    },
  };
  const observer = new MutationObserver((records) => {
    if (records.some(({ target }) => target === document)) sheets.listen();
    check();
  });
  const attributeFilter = ["disabled", "media", "rel"];
  observer.observe(document, {
    subtree: true,
    childList: true,
    characterData: true,
    attributeFilter,
  });
  signal.addEventListener("abort", () => observer.disconnect());
  sheets.listen();
  return sheets;
}
