// An incremental rule behaves as the same rule with a whole font would, in every browser.

import { describe, test } from "node:test";
import { PLACE, STYLE, UNSEEN } from "./cases.ts";
import { FONT_SET, FRAMES, ICONS } from "./harmless.ts";
import { BROWSERS, useBrowser } from "./site.ts";
import { assertTwins } from "./twins.ts";

const KINDS = {
  "our face takes its rule's place": PLACE,
  "style changes that fire no mutation": STYLE,
  "text that has no visible text node": UNSEEN,
  "document.fonts": FONT_SET,
  "frames, images and second copies": FRAMES,
  icons: ICONS,
};

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);
    for (const [kind, cases] of Object.entries(KINDS)) {
      for (const [title, page] of Object.entries(cases)) {
        const skip = page.only?.includes(name) === false && "does not apply to that browser";
        test(`${name}, ${kind}: ${title}`, { timeout: 90_000, skip }, () =>
          assertTwins(holder, page),
        );
      }
    }
  });
}
