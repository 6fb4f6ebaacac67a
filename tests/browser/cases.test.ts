// An incremental rule behaves as the same rule with a whole font would, in every browser.

import { describe, test } from "node:test";
import { PLACE, STYLE, UNSEEN } from "./cases.ts";
import { BROWSERS, useBrowser } from "./site.ts";
import { assertTwins } from "./twins.ts";

const KINDS = {
  "our face takes its rule's place": PLACE,
  "style changes that fire no mutation": STYLE,
  "text that has no visible text node": UNSEEN,
};

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);
    for (const [kind, cases] of Object.entries(KINDS)) {
      for (const [title, page] of Object.entries(cases)) {
        if (page.only?.includes(name) === false) continue;
        test(`${name}, ${kind}: ${title}`, { timeout: 90_000 }, () => assertTwins(holder, page));
      }
    }
  });
}
