// Makes `document.fonts` wait for incremental fonts as it does for whole ones.

import { placed } from "./family.ts";
import { idle } from "./report.ts";

/**
 * `ask` takes the arguments of `document.fonts.load`, and returns whether the font is one of ours.
 * It may not know before `rulesRead` has resolved.
 */
export function joinFontSet(
  ask: (font: string, text: string) => boolean,
  rulesRead: () => unknown,
): void {
  const { fonts } = document;
  const browsers = Object.getPrototypeOf(fonts) as FontFaceSet;
  Object.defineProperty(fonts, "ready", {
    configurable: true,
    get: () => idle().then(() => Reflect.get(browsers, "ready", fonts)),
  });
  fonts.load = async (font, text = " ") => {
    const isOurs = ask(font, text);
    const loading = browsers.load.call(fonts, font, text);
    loading.catch(() => undefined);
    if (!isOurs) await rulesRead();
    if (!isOurs && !ask(font, text)) return loading;
    await idle();
    // The page's own copy of our rule may be a face that cannot load.
    const loaded = () =>
      [...placed].filter((it) => it.status === "loaded" && font.includes(it.family));
    return browsers.load.call(fonts, font, text).catch(loaded);
  };
}
