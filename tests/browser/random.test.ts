// After any run of changes to its DOM and style, a page looks as it does with whole fonts.

import { describe, test } from "node:test";
import { BROWSERS, useBrowser } from "./site.ts";
import { assertTwins, link, rule } from "./twins.ts";

/** SEEDS=100 tries more. */
const SEEDS = Number(process.env.SEEDS ?? 6);

/** Runs in the page. The same seed makes the same changes, whatever the fonts do meanwhile. */
async function scramble(seed) {
  const random = (count) => (
    (seed = (Math.imul(seed, 1103515245) + 12345) >>> 0),
    (seed >>> 8) % count
  );
  const pick = (list) => list[random(list.length)];
  const word = () =>
    pick([
      "Waffle",
      "quiz",
      "Жук",
      "Ωμέγα",
      "1789",
      "fjord",
      "éñ",
      "ft",
      "ß",
      "home",
      "menu",
      "add",
    ]);
  const declaration = () =>
    pick([
      () =>
        `font-family: ${pick(["F", "V", "Usual", "Icons", "serif", "Absent, F", "var(--family)"])}`,
      () => `font-weight: ${pick([200, 400, 900, "var(--weight)"])}`,
      () => `font-variant: ${pick(["small-caps", "oldstyle-nums", "normal"])}`,
      () => `font-feature-settings: "${pick(["ss01", "ss02", "sups"])}"`,
      () => `text-transform: ${pick(["uppercase", "lowercase", "capitalize"])}`,
      () => `--family: ${pick(["F", "V", "Icons"])}`,
      () => `--weight: ${pick([300, 800])}`,
      () => `display: ${pick(["none", "inline", "inline-block", "contents"])}`,
      () => "color: navy",
    ])();
  const simple = () => pick([".a", ".b", ".c", "[data-x]", "[data-x='1']", "span", "b", "div"]);
  const selector = () =>
    pick([
      simple,
      simple,
      () => simple() + pick([" ", " > ", " + ", " ~ "]) + simple(),
      () =>
        simple() +
        pick([
          ":first-child",
          ":last-child",
          ":nth-child(2)",
          `:not(${simple()})`,
          `:has(> ${simple()})`,
        ]),
    ])();
  const cssRule = () =>
    random(4)
      ? `#top ${selector()} { ${declaration()} }`
      : `#top ${selector()}::${pick(["before", "after"])} { content: "${word()}"; ${declaration()} }`;

  const top = document.getElementById("top");
  const elements = [top];
  const sheets = [document.head.appendChild(document.createElement("style"))];
  const inner = () => pick(elements.slice(1)) ?? top.appendChild(document.createElement("span"));
  const append = () => {
    const element = Object.assign(document.createElement(pick(["span", "span", "b", "div"])), {
      className: pick(["", "a", "b"]),
    });
    element.append(`${word()} `);
    pick(elements)[pick(["append", "prepend"])](element);
    elements.push(element);
  };
  const insertRule = () => {
    const { sheet } = pick(sheets);
    sheet.insertRule(cssRule(), sheet.cssRules.length);
  };
  const changes = [
    append,
    append,
    insertRule,
    insertRule,
    () => pick(elements).classList.toggle(pick(["a", "b", "c"])),
    () => pick(elements).classList.toggle(pick(["a", "b", "c"])),
    () => (inner().dataset.x = random(2)),
    () => (inner().style.cssText = declaration()),
    () => (inner().hidden = !random(2)),
    () => inner().append(word()),
    () => inner().firstChild?.replaceWith(word()),
    () => top[pick(["append", "prepend"])](inner()),
    () =>
      sheets.push(
        document.head.appendChild(
          Object.assign(document.createElement("style"), { textContent: cssRule() }),
        ),
      ),
    () => (pick(sheets).sheet.disabled = !random(3)),
    () => {
      const { sheet } = pick(sheets);
      if (sheet.cssRules.length > 0) sheet.deleteRule(random(sheet.cssRules.length));
    },
    () => {
      const { cssRules } = pick(sheets).sheet;
      if (cssRules.length > 0) pick(cssRules).style.cssText += declaration();
    },
    () => {
      const host = pick(elements).appendChild(document.createElement("span"));
      host.append(word());
      host.attachShadow({ mode: pick(["open", "closed"]) }).innerHTML =
        `<style>slot, u { ${declaration()} }</style><u>${word()}</u><slot></slot>`;
    },
  ];
  for (let count = 0; count < 8; count++) for (const start of [append, insertRule]) start();
  for (let step = 0; step < 60; step++) {
    pick(changes)();
    if (step % 12 === 11) await (await import("/iftkit/auto.js")).ready();
    else if (!random(4)) await new Promise(requestAnimationFrame);
  }
}

/** Browsers do not kern across the edge of text that was inserted, until they shape it all again. */
const SHAPE_AGAIN = `for (const display of ["none", ""]) (document.body.style.display = display), document.body.offsetWidth`;

/** WebKit autohints a variable font regardless, by letters that only the usual encodings are sure to have. */
const pageFor = (browser) => `${link("Usual")}${link("Icons")}<style>
  ${rule("F", "Fine")} ${rule("V", browser === "webkit" ? "Usual" : "Variable", "font-weight: 200 900", "?v")}
  #top { font: 14px/16px F, monospace; --family: V; --weight: 600 } #top div { display: inline }
  </style><div id=top>Start </div>`;

for (const [name, options] of Object.entries(BROWSERS)) {
  describe(name, options, () => {
    const holder = useBrowser(name);
    for (let seed = 1; seed <= (name === "chromium" ? SEEDS : SEEDS / 3); seed++) {
      // tsx wraps each function in a call of `__name`, so the page needs that too.
      test(`${name}, seed ${seed}`, () =>
        assertTwins(holder, {
          html: pageFor(name),
          change: `const __name = (it) => it; await (${scramble})(${seed})`,
          after: SHAPE_AGAIN,
        }));
    }
  });
}
