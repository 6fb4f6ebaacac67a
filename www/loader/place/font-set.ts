// Makes `document.fonts` answer for incremental fonts as it does for whole ones.
//
// https://drafts.csswg.org/css-font-loading/#font-face-set-interface

import { idle, isLoading, settled } from "../jobs.ts";
import type { View } from "../rules/watch.ts";
import { succeeds } from "../tasks.ts";
import { demandsOf, styleOfShorthand } from "../text/style.ts";
import { facesOf, hollow } from "./family.ts";
import type { Router } from "./router.ts";
import type { Slots } from "./slots.ts";

/** Resolves when the browser is through with those faces of our families that it has turned to. */
export function browsersLoads(view: View, slots: Slots): Promise<unknown> {
  const faces = slots.families().flatMap((family) => facesOf(view, family));
  // A face says that it has loaded a task before its promise does, and that may start a job.
  return Promise.all(
    faces.filter((it) => it.status !== "unloaded").map((it) => succeeds(it.loaded)),
  );
}

/**
 * Returns a function that turns this on and off. `hurry` starts on the page's latest changes and
 * returns whether it is through with them, and `rulesRead` resolves once the stylesheets are read.
 */
export function joinFontSet(
  view: View,
  slots: Slots,
  router: Router,
  hurry: () => boolean,
  rulesRead: () => Promise<unknown>,
): (isOn: boolean) => void {
  const { fonts } = view.document;
  const browsers = Object.getPrototypeOf(fonts) as FontFaceSet;
  const browsersReady = () => Reflect.get(browsers, "ready", fonts);
  const hasHollowFace = () => [...fonts].some((it) => hollow.has(it));
  /** Our promise, and once that has resolved, the browser's at that time. */
  let ready: [Promise<FontFaceSet>, Promise<FontFaceSet>?] | undefined;

  function partsOf(font: string, text: string) {
    const style = styleOfShorthand(font);
    return router
      .parts(style, text)
      .map(([slot, own]) => ({ slot, own, style: demandsOf(style, slot.rule.descriptors) }));
  }

  const overrides = {
    get ready() {
      const isQuiet = hurry() && !isLoading();
      if (!ready || (ready[1] && !(isQuiet && ready[1] === browsersReady()))) {
        const waiting = idle(() => browsersLoads(view, slots).then(browsersReady));
        const next: NonNullable<typeof ready> = [
          waiting.then(() => ((next[1] = browsersReady()), fonts)),
        ];
        ready = next;
      }
      return ready[0];
    },

    get status() {
      return slots.all().some((it) => it.isLoading)
        ? "loading"
        : Reflect.get(browsers, "status", fonts);
    },

    check(font: string, text = " ") {
      const parts = partsOf(font, text);
      const isReady = parts.every(
        ({ slot, own, style }) => slot.face && slot.font.has(slot.subsetOf(own, style), text),
      );
      return (
        (browsers.check.call(fonts, font, text) || (parts.length > 0 && hasHollowFace())) && isReady
      );
    },

    async load(font: string, text = " "): Promise<FontFace[]> {
      if (partsOf(font, text).length === 0) await rulesRead();
      if (partsOf(font, text).some(({ slot }) => slot.state === "checking")) await settled();
      const parts = partsOf(font, text);
      const loads = parts.map(async ({ slot, own, style }) => {
        if (await slot.font.load(slot.want(own, style), text)) return;
        // The rule's next source has taken over.
        if (slot.state === "aside") return overrides.load(font, text);
        throw new view.DOMException(String(slot.font.fault?.error), "NetworkError");
      });
      await Promise.all(loads);
      return browsers.load.call(fonts, font, text).catch((error: unknown) => {
        if (parts.length === 0 || !hasHollowFace()) throw error;
        return parts.flatMap(({ slot }) => slot.face ?? []);
      });
    },
  };

  return (isOn) => {
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(overrides))) {
      if (isOn) Object.defineProperty(fonts, name, { ...descriptor, enumerable: false });
      else Reflect.deleteProperty(fonts, name);
    }
  };
}
