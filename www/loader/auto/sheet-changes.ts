// Notices changes to the page's stylesheets, those that scripts make through the CSSOM too.

import { TEXT_DECLARATION } from "./css.ts";
import { hook } from "./hooks.ts";
import { mediaChanges } from "./lessons.ts";
import { nextFrame, track } from "./report.ts";
import { wrapSources } from "./rules.ts";
import { liveRules, pageSheets } from "./stylesheets.ts";

/**
 * Calls `reread` when the @font-face rules may have changed, and `restyle` when only the style of
 * text may have. Calls `touch` after a change of any kind.
 */
export function watchSheets(reread: () => void, restyle: () => void, touch: () => void): void {
  const currentState = () => pageSheets().flatMap((sheet) => [sheet, sheet.media.mediaText]);
  let state = currentState();
  let [isDue, isChanged, isTouched] = [false, false, false];
  /** Waits for the script at work to be through, as it may make thousands of changes. */
  const check = (isSure?: boolean) => {
    isChanged ||= !!isSure;
    if (isDue) return;
    isDue = true;
    queueMicrotask(() => {
      const old = state;
      state = currentState();
      isChanged ||= old.length !== state.length || state.some((it, index) => it !== old[index]);
      if (isChanged || isTouched) touch();
      if (isChanged) reread();
      isDue = isChanged = isTouched = false;
    });
  };
  const mayHaveChanged = () => check();
  const hasChanged = () => check(true);
  /** For an edit that leaves the @font-face rules as they were. */
  const wasEdited = (concernsText: unknown = true) => {
    isTouched = true;
    check();
    if (concernsText) restyle();
  };

  new MutationObserver(mayHaveChanged).observe(document, {
    subtree: true,
    childList: true,
    characterData: true,
    attributeFilter: ["disabled", "media", "rel"],
  });
  // A stylesheet that was there may only now have its imports.
  document.addEventListener("load", ({ target }) => check(!!target && "sheet" in target), true);
  mediaChanges.addEventListener("change", hasChanged);
  addEventListener("online", hasChanged);

  const edited = (owner: CSSStyleSheet | CSSRule, result: unknown, args: unknown[]) => {
    const sheet = owner instanceof CSSRule ? owner.parentStyleSheet : owner;
    const text = args.join();
    // Only an inserted rule is known to leave the other rules as they were.
    if (typeof result === "number" && !/@|[~+]|:has/.test(text)) {
      wasEdited(text.match(TEXT_DECLARATION));
      return;
    }
    const forget = () => {
      if (sheet) liveRules.delete(sheet);
      if (!sheet?.disabled) hasChanged();
    };
    if (result instanceof Promise) result.then(forget, forget);
    else forget();
  };
  const edits = "insertRule deleteRule addRule removeRule replace replaceSync";
  hook(CSSStyleSheet.prototype, edits, edited, wrapSources);
  hook(CSSGroupingRule.prototype, edits, edited, wrapSources);
  hook(StyleSheet.prototype, "disabled", hasChanged);
  hook(HTMLStyleElement.prototype, "disabled", hasChanged);
  hook(MediaList.prototype, "mediaText appendMedium deleteMedium", hasChanged);
  hook(CSSStyleRule.prototype, "selectorText", wasEdited);
  hook(CSSStyleDeclaration.prototype, "setProperty removeProperty cssText", (style) => {
    if (style.parentRule) wasEdited();
  });

  // Assigning to a declaration's property or pushing to a list cannot be wrapped. But the script
  // has to get them first, so we look at what it got once it is through.
  const lent = new Map<CSSStyleDeclaration, string>();
  const compare = () => {
    for (const [style, text] of lent) if (style.cssText !== text) wasEdited();
    lent.clear();
  };
  const lend = (_: unknown, result: unknown) => {
    const style = result as CSSStyleDeclaration;
    if (lent.size === 0) void track(nextFrame().then(compare));
    if (!lent.has(style)) lent.set(style, style.cssText);
  };
  hook(CSSStyleRule.prototype, "style", lend, undefined, "get");
  hook(Document.prototype, "adoptedStyleSheets", mayHaveChanged);
  hook(Document.prototype, "adoptedStyleSheets", mayHaveChanged, undefined, "get");
}
