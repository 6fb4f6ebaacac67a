// The one script that a page starts with after `iftkit site`. It starts the loader once text needs
// more than the page's own fonts have.
//
// The browser tells of a new character, wherever it is, by loading a tripwire: a face with no glyphs
// in the page's stylesheet. It tells nothing of a new feature or of an icon's name, so for those the
// page's `<link>` lists the words to look out for. `src/command/site` writes both.

const page = document;
const { fonts } = page;
/** Changes are looked at this long after the first of them. */
const PAUSE_MS = 100;

let started: Promise<unknown> | undefined;
let isLoaded = false;
let failures = 0;
let timer = 0;
/** How many rules of each stylesheet have been looked at. */
const looked = new WeakMap<CSSStyleSheet, number>();
let isFirstLook = true;
/** Where icons may have changed since the last look. */
const changed = new Set<Node>([page.body]);

const all = (selector: string, root: ParentNode = page) => [
  ...root.querySelectorAll<HTMLElement>(selector),
];

function schedule(): void {
  timer ||= +setTimeout(() => void check(), PAUSE_MS << failures);
}

function hasNewCharacter(): boolean {
  const tripwires = [...fonts].filter((face) => /10FFFE/i.test(face.unicodeRange));
  // A cached page may outlive its stylesheet or its fonts.
  return (
    !tripwires[0] ||
    tripwires.some(
      ({ status, family }) =>
        status !== "unloaded" ||
        [...fonts].some((face) => face.family === family && face.status === "error"),
    )
  );
}

/** `words` is a pattern. */
function hasNewStyle(words?: string): boolean {
  let rules = "";
  for (const sheet of page.styleSheets) {
    try {
      for (const rule of [...sheet.cssRules].slice(looked.get(sheet))) rules += rule.cssText;
      looked.set(sheet, sheet.cssRules.length);
    } catch {
      // It is of another origin.
    }
  }
  // Browsers drop the `src` of an incremental rule, or the source in it.
  if (!isFirstLook && /@font-face(?![^}]*src)|incremental\)/.test(rules)) return true;
  for (const { style } of all("[style*=font],[style*=text-],[style*=mode]")) rules += style.cssText;
  const setting = `(font|--|text-[ce]|mode)[\\w-]*:[^;{]*[ "](${words})[ "(;]`;
  return RegExp(setting).test(rules);
}

/** `families` is a pattern. */
function hasNewIcon(families: string, names = ""): boolean {
  const isNew = (element: HTMLElement, pseudo: string) => {
    const { fontFamily, content } = getComputedStyle(element, pseudo);
    const text = pseudo ? /"(.*?)"/.exec(content)?.[1] : element.textContent;
    return (
      RegExp(families, "i").test(fontFamily) &&
      text?.match(/[\w-]+/g)?.some((name) => !names.split("|").includes(name))
    );
  };
  return [...changed].some((node) => {
    const root = ("children" in node ? node : node.parentNode) as HTMLElement | null;
    return (
      root &&
      [root, ...all("*", root)].some(
        (element) =>
          !element.children[0] && ["", ":before", ":after"].some((it) => isNew(element, it)),
      )
    );
  });
}

function check(): Promise<unknown> | undefined {
  // After a router has added another page's stylesheet, that one counts.
  const { words, icons, names } = all("[data-iftkit][data-pages]").pop()?.dataset ?? {};
  timer = 0;
  if (
    !started &&
    (failures || hasNewCharacter() || hasNewStyle(words) || (icons && hasNewIcon(icons, names)))
  ) {
    // Browsers remember that a module's URL has failed.
    started = import(`./auto.js${failures ? `?${failures}` : ""}`).then(
      () => (isLoaded = true),
      () => {
        started = undefined;
        failures++;
        schedule();
      },
    );
  }
  isFirstLook = false;
  changed.clear();
  return started;
}

new MutationObserver((records) => {
  for (const { type, target, addedNodes } of records) {
    for (const node of type === "childList" ? addedNodes : [target]) changed.add(node);
  }
  schedule();
}).observe(page, { subtree: true, childList: true, characterData: true, attributes: true });
// This event is the quickest, but does not come while another font is loading, nor in every browser.
fonts.addEventListener("loading", () => void check());
new PerformanceObserver(schedule).observe({ type: "resource" });
schedule();

// Until the loader takes over, whoever waits for a font must wait for the loader too.
const inherited = Object.getPrototypeOf(fonts) as FontFaceSet;
const waitFor = <T>(own: Promise<T>, again: () => Promise<T>) =>
  isLoaded ? own : own.then(async (result) => ((await check()) ? again() : result));
// The site may have started a loader of its own.
if (fonts.load === inherited.load) {
  fonts.load = (...request) =>
    waitFor(inherited.load.apply(fonts, request), () => fonts.load(...request));
  let browsersReady: Promise<FontFaceSet>;
  let ready: Promise<FontFaceSet>;
  Object.defineProperty(fonts, "ready", {
    configurable: true,
    get() {
      const own = Reflect.get(inherited, "ready", fonts);
      if (isLoaded || own !== browsersReady)
        ready = waitFor((browsersReady = own), () => fonts.ready);
      return ready;
    },
  });
}

addEventListener("pointerover", ({ target }) => {
  const link = (target as Element).closest("a");
  if (link) void import("./next.js").then((it) => it.fetchFonts(link));
});
