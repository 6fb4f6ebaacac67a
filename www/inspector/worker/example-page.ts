// The page in the ZIP, which shows the fonts and how to load them.

/** Where things are in the ZIP. */
export const FONT_FOLDER = "fonts/";
export const LOADER_FOLDER = "iftkit/";
/** Names the loader's files. The build puts it and them in that folder beside the worker. */
export const LOADER_LIST = "loader.json";

/** A font to show, with its `@font-face` rule. */
export interface Specimen {
  name: string;
  family: string;
  rule: string;
  text: string;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A CSS string that can end neither itself nor the style element around it. */
export function cssString(text: string): string {
  const escape = (character: string) => `\\${character.codePointAt(0)?.toString(16) ?? ""} `;
  return `"${text.replace(/[^\p{L}\p{N} -]/gu, escape)}"`;
}

/** The two lines that a page needs. `base` is the URL of the folder that the ZIP is unpacked in. */
export function pageLines(stylesheet: string, base = ""): string {
  const url = (path: string) => escapeHtml(base + path);
  return [
    `<link rel="stylesheet" href="${url(FONT_FOLDER + encodeURIComponent(stylesheet))}">`,
    `<script type="module" src="${url(`${LOADER_FOLDER}auto.js`)}"></script>`,
  ].join("\n");
}

/** The declarations that select a face. Of a range, they take the value nearest to the usual one. */
function selecting({ family, rule }: Specimen): string {
  const nearest = (descriptor: string, usual: number) => {
    const range = new RegExp(`${descriptor}: ([^;]+)`).exec(rule)?.[1] ?? "";
    const [low = usual, high = low] = range.match(/[\d.]+/g)?.map(Number) ?? [];
    return Math.min(Math.max(usual, low), high);
  };
  return [
    `font-family: ${cssString(family)}, serif`,
    `font-style: ${/font-style: (italic|oblique);/.exec(rule)?.[1] ?? "normal"}`,
    `font-weight: ${nearest("font-weight", 400)}`,
    `font-stretch: ${nearest("font-stretch", 100)}%`,
  ].join("; ");
}

export function examplePage(stylesheet: string, specimens: Specimen[]): string {
  const title = escapeHtml([...new Set(specimens.map(({ family }) => family))].join(", "));
  const id = (index: number) => (index === 0 ? "sample" : `sample-${index + 1}`);
  const rules = specimens.map((specimen, index) => `  #${id(index)} { ${selecting(specimen)}; }`);
  const sections = specimens.map(({ name, text }, index) => {
    const heading = specimens.length > 1 ? `<h2>${escapeHtml(name)}</h2>\n` : "";
    return `${heading}<p id="${id(index)}" dir="auto" contenteditable>${escapeHtml(text)}</p>`;
  });
  return `<!doctype html>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>

<!-- A page needs these two lines. One in another folder needs other paths in them. -->
${pageLines(stylesheet)}

<style>
  :root { color-scheme: light dark; }
  body { max-width: 48rem; margin: 3rem auto; padding: 0 1rem; font-family: system-ui, sans-serif; }
  [contenteditable] { font-size: 3rem; line-height: 1.5; }
${rules.join("\n")}
</style>

<h1>${title}</h1>
${sections.join("\n")}
<p>Edit the text above, and watch the patches arrive in your browser’s network panel.</p>
<p>This page has to come from a web server, such as <code>python3 -m http.server</code>.</p>
`;
}
