// Keeps the browser's own `document.fonts.ready` waiting, for tools that work in a world of their
// own and so cannot see our getter, such as Puppeteer's `page.pdf()`.
//
// That takes a face that never finishes loading, because the frame that made it is gone. The frame
// costs some 25 ms, so it is made only under automation.

import { activity, idle } from "../jobs.ts";
import { succeeds } from "../tasks.ts";
import { noGlyphs } from "./tripwire.ts";

function stalledFace(): FontFace {
  const frame = document.head.appendChild(document.createElement("iframe"));
  const face = new (frame.contentWindow as Window & typeof globalThis).FontFace(
    "iftkit",
    noGlyphs(),
  );
  frame.remove();
  // With its frame gone, Chromium returns no promise here.
  void succeeds(Promise.resolve(FontFace.prototype.load.call(face)));
  return face;
}

/** Holds `ready` back whenever the loader has something to load, from now on. */
export function holdReady(browsersLoads: () => Promise<unknown>): void {
  const face = stalledFace();
  const hold = async () => {
    if (document.fonts.has(face)) return;
    document.fonts.add(face);
    await idle(browsersLoads);
    document.fonts.delete(face);
  };
  activity.addEventListener("busy", () => void hold());
  void hold();
}
