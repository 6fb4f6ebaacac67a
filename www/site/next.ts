// Fetches the fonts of the page that a link leads to, so that they are in the browser's cache by the
// time that it is followed. `src/command/site/next_pages.rs` writes the index of pages.

/** The folder that `iftkit site` writes, and the top of the site. */
const OWN = new URL("../", import.meta.url);
const ROOT = new URL("../", OWN).pathname;
/** A pointer that leaves a link sooner than this was only passing. */
const DWELL_MS = 60;

const requests = new Map<string, Promise<string | undefined>>();

function fetchOnce(name: string): Promise<string | undefined> {
  const request =
    requests.get(name) ??
    fetch(new URL(name, OWN), { priority: "low" })
      .then((response) => (response.ok ? response.text() : undefined))
      .catch(() => undefined);
  requests.set(name, request);
  return request;
}

function keyOf(path: string): number {
  const page = decodeURIComponent(path.slice(ROOT.length))
    .replace(/\.x?html?$/, "")
    .replace(/(^|\/)(index)?$/, "");
  const add = (hash: number, it: string) =>
    (Math.imul(hash, 65599) + (it.codePointAt(0) ?? 0)) >>> 0;
  return Array.from(page).reduce(add, 0);
}

export async function fetchFonts(link: HTMLAnchorElement): Promise<void> {
  const { connection } = navigator as { connection?: { saveData?: boolean } };
  const isAnotherPage = link.origin === location.origin && link.pathname !== location.pathname;
  if (!isAnotherPage || connection?.saveData) return;
  await new Promise((resolve) => setTimeout(resolve, DWELL_MS));
  if (!link.matches(":hover, :active")) return;
  const key = keyOf(link.pathname);
  // It says how many files the index has.
  const count = document.querySelector<HTMLElement>("[data-iftkit][data-pages]")?.dataset["pages"];
  const index = await fetchOnce(`pages/${key % Number(count)}.json`);
  const files = (JSON.parse(index ?? "{}") as Record<number, string[]>)[key];
  await Promise.all(files?.map(fetchOnce) ?? []);
}
