// Keeps the browser's own `document.fonts.ready` waiting, for tools that work in a world of their
// own and so cannot see our getter, such as Puppeteer's `page.pdf()`.
//
// That takes a face that never finishes loading, because the frame that made it is gone. The frame
// costs some 25 ms, so it is made only under automation: on a tab's first page, where that time is
// spent waiting for the font anyway, and on later pages once the tab has printed.

import { succeeds } from "../tasks.ts";
import { noGlyphsUrl } from "./net.ts";
import { idle } from "./report.ts";
import { mayStore } from "./store.ts";

const KEY = "iftkit-prints";

let stalled: FontFace | false | undefined;

function mayPrint(): boolean {
  try {
    if (!mayStore()) return true;
    const known = sessionStorage.getItem(KEY);
    sessionStorage.setItem(KEY, known ?? "no");
    addEventListener("beforeprint", () => sessionStorage.setItem(KEY, "yes"));
    return known !== "no";
  } catch {
    return true;
  }
}

function stalledFace(): FontFace {
  const frame = document.head.appendChild(document.createElement("iframe"));
  const { FontFace: FramesFace } = frame.contentWindow as Window & typeof globalThis;
  const face = new FramesFace("iftkit", `url("${noGlyphsUrl()}")`);
  frame.remove();
  // With its frame gone, Chromium returns no promise here.
  void succeeds(Promise.resolve(FontFace.prototype.load.call(face)));
  return face;
}

/** Holds `ready` back until the loader has nothing left to do. */
export async function holdReady(): Promise<void> {
  const face = (stalled ??= navigator.webdriver && mayPrint() && stalledFace());
  if (!face) return;
  document.fonts.add(face);
  await idle();
  document.fonts.delete(face);
}
