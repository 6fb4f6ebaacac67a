// Lets libraries that draw a page into an image, such as html-to-image, find our fonts.
//
// They go through `document.styleSheets`, and embed the files that the text of its @font-face rules
// names. So once a script has looked there, each font gets a rule that draws nothing in the page,
// and whose text names the font as it has grown. A copy of that which outlives the page fails to
// load, and so does no harm.

import { rangeOf } from "../face.ts";
import { hook, unhooked } from "../hooks.ts";
import { readable } from "../rules/read.ts";
import type { View } from "../rules/watch.ts";
import type { Slot } from "./slot.ts";

/** A library may still be fetching the file of an earlier snapshot. */
const KEEP_MS = 60_000;

/** `onInsert` is called when a stylesheet has got a rule. */
export function offerToImages(view: View, slots: () => Slot[], onInsert: () => void): void {
  const offered = new WeakMap<Slot, CSSRule>();

  function offer(slot: Slot, sheet: CSSStyleSheet): void {
    const textOf = (url: string, range: string) =>
      `@font-face { ${slot.rule.declarations.replace(/src:[^;]*;/, "")} src: url("${url}#iftkit"); unicode-range: ${range}; }`;
    const rule = sheet.cssRules[
      sheet.insertRule(textOf(slot.url, "U+0"), sheet.cssRules.length)
    ] as CSSRule;
    let [bytes, url] = [undefined as unknown, ""];
    const get = () => {
      const { snapshot } = slot.font;
      if (snapshot && snapshot.bytes !== bytes) {
        setTimeout(URL.revokeObjectURL.bind(URL, url), KEEP_MS);
        url = URL.createObjectURL(new Blob([(bytes = snapshot.bytes)], { type: "font/ttf" }));
      }
      return snapshot && slot.state !== "aside"
        ? textOf(url, rangeOf(slot.rule, snapshot))
        : textOf(slot.url, "U+0");
    };
    offered.set(slot, Object.defineProperty(rule, "cssText", { get }));
    onInsert();
  }

  const onLook = (document: Document, _: unknown, list: unknown) => {
    for (const slot of document === view.document ? slots() : []) {
      if (!slot.face || offered.get(slot)?.parentStyleSheet?.ownerNode) continue;
      const sheets = [...(list as StyleSheetList)].filter((it) => readable(it));
      const sheet = sheets.findLast((it) => it.href === slot.rule.base) ?? sheets.at(-1);
      if (sheet) unhooked(() => offer(slot, sheet));
    }
  };
  hook(view.Document, "styleSheets", onLook, "get");
}
