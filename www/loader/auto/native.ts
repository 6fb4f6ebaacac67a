// Whether the browser extends fonts itself.
//
// Its word is not enough: some browsers claim to, fetch no patch, and draw blanks. So the loader
// works as usual until it has seen this very browser extend a font, and steps aside on later pages.

import { extras } from "./on-demand.ts";
import { mayStore } from "./store.ts";

const KEY = "iftkit-native";

function hasProvedIt(): boolean {
  try {
    return localStorage.getItem(KEY) === navigator.userAgent;
  } catch {
    return false;
  }
}

export const CLAIMS_SUPPORT = typeof CSS !== "undefined" && CSS.supports("font-tech(incremental)");
export const IS_NATIVE = CLAIMS_SUPPORT && hasProvedIt();

/** A browser that claims all three of these claims anything. */
const claimsAll = () =>
  ["color-svg", "color-cbdt", "features-graphite"].every((it) => CSS.supports(`font-tech(${it})`));

let isTested = IS_NATIVE || !CLAIMS_SUPPORT || claimsAll();

/** Has the browser draw a text whose patches we have just loaded, and notes if it uses them. */
export function testClaim(url: string, text: string): void {
  if (isTested || !mayStore()) return;
  isTested = true;
  const test = async () => {
    if (await (await extras())?.extendsFonts(url, text))
      localStorage.setItem(KEY, navigator.userAgent);
  };
  test().catch(() => undefined);
}
