// The page in the ZIP, which shows the font and how to load it.

/** Where things are in the ZIP. */
export const FONT_FOLDER = "fonts/";
export const LOADER_FOLDER = "iftkit/";
/** What a page loads. The build puts these in the same folder beside the worker. */
export const LOADER_FILES = ["auto.js", "iftkit.wasm", "brotli-dictionary.wasm"];

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A CSS string that can end neither itself nor the style element around it. */
function cssString(text: string): string {
  const escape = (character: string) => `\\${character.codePointAt(0)?.toString(16) ?? ""} `;
  return `"${text.replace(/[^\p{L}\p{N} -]/gu, escape)}"`;
}

/** The two lines that a page needs. */
export function pageLines(stylesheet: string): string {
  return [
    `<link rel="stylesheet" href="${FONT_FOLDER}${escapeHtml(encodeURIComponent(stylesheet))}">`,
    `<script type="module" src="${LOADER_FOLDER}auto.js"></script>`,
  ].join("\n");
}

export function examplePage(family: string, stylesheet: string, text: string): string {
  return `<!doctype html>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(family)}</title>

<!-- These two lines are all that a page needs. -->
${pageLines(stylesheet)}

<style>
  :root { color-scheme: light dark; }
  body { max-width: 48rem; margin: 3rem auto; padding: 0 1rem; font-family: system-ui, sans-serif; }
  #sample { font: 3rem/1.5 ${cssString(family)}, serif; }
</style>

<h1>${escapeHtml(family)}</h1>
<p id="sample" dir="auto" contenteditable>${escapeHtml(text)}</p>
<p>Edit the text above, and watch the patches arrive in your browser’s network panel.</p>
<p>This page has to come from a web server, such as <code>python3 -m http.server</code>.</p>
`;
}
