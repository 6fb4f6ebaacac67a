// Finds the text that scripts draw on canvases, of which a game has thousands of pieces a frame.

import type { View } from "../rules/watch.ts";
import { type Sink, styleOfShorthand } from "./style.ts";

type Context = CanvasRenderingContext2D;
type Method = (this: Context, ...args: unknown[]) => unknown;

/** Forgetting a font or a text costs only a second look at it. */
const MAX_REMEMBERED = 10_000;

/** Returns a function to call when the page's fonts have changed. */
export function watchCanvases(view: View, sink: Sink): () => void {
  /** Asking a context for its font takes longer than drawing does, so this has what was last set. */
  const fonts = new WeakMap<Context, string>();
  /** What has been drawn in each font, or null for a font that is none of ours. */
  const drawn = new Map<string, Set<unknown> | null>();

  function notice(context: Context, text: unknown): void {
    let font = fonts.get(context);
    let texts = font === undefined ? font : drawn.get(font);
    if (texts === null || texts?.has(text)) return;
    let style = styleOfShorthand((font ??= context.font));
    // The context ignores a value that is not valid.
    if (!style.family) style = styleOfShorthand((font = context.font));
    fonts.set(context, font);
    if (drawn.size + (texts?.size ?? 0) > MAX_REMEMBERED) drawn.clear();
    texts = sink.wants(style.family) ? (drawn.get(font) ?? new Set()).add(text) : null;
    drawn.set(font, texts);
    if (!texts) return;
    sink.runOf(style)(String(text), () => true);
    sink.flush();
  }

  // These are written out, since the usual hooks would double the time of a call.
  for (const { prototype } of [
    view.CanvasRenderingContext2D,
    view.OffscreenCanvasRenderingContext2D,
  ]) {
    const methods = prototype as unknown as Record<string, Method>;
    const { set } = Object.getOwnPropertyDescriptor(prototype, "font") as { set: Method };
    const restore = methods["restore"] as Method;
    Object.defineProperty(prototype, "font", {
      set(this: Context, font: string) {
        set.call(this, font);
        fonts.set(this, font);
      },
    });
    methods["restore"] = function () {
      restore.call(this);
      fonts.delete(this);
    };
    for (const name of ["fillText", "strokeText", "measureText"]) {
      const original = methods[name] as Method;
      methods[name] = function (...args) {
        const result = original.apply(this, args);
        notice(this, args[0]);
        return result;
      };
    }
  }
  return () => drawn.clear();
}
