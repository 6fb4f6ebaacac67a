// Tests whether a browser that claims to extend fonts really does.

import { sleep } from "../tasks.ts";

/** The patches are in the cache, so a browser that wants them has them by then. */
const TRIES = 10;
const PAUSE_MS = 100;
const SIZE = 16;
const MAX_CHARACTERS = 1000;

/** The pixels of a text, with its characters side by side. */
function draw(family: string, text: string): string {
  const canvas = new OffscreenCanvas(SIZE * text.length, 2 * SIZE);
  const context = canvas.getContext("2d");
  if (!context) return "";
  context.font = `${SIZE}px ${family}`;
  context.fillText(text, 0, SIZE);
  return context.getImageData(0, 0, canvas.width, canvas.height).data.join("");
}

/** Whether a text looks different with an incremental source than with the initial font alone. */
export async function extendsFonts(url: string, text: string): Promise<boolean> {
  const source = `url(${JSON.stringify(url)})`;
  const sample = text.slice(0, MAX_CHARACTERS);
  const initial = new FontFace("iftkit-initial", source);
  const incremental = new FontFace("iftkit-incremental", `${source} tech(incremental)`);
  const faces = await Promise.all([initial.load(), incremental.load()]);
  for (const face of faces) document.fonts.add(face);
  try {
    const before = draw(initial.family, sample);
    for (let index = 0; index < TRIES; index++) {
      if (draw(incremental.family, sample) !== before) return true;
      await sleep(PAUSE_MS);
    }
    return false;
  } finally {
    for (const face of faces) document.fonts.delete(face);
  }
}
