// What to do with the ZIP: the lines for a page, with paths that hold in any folder of the site.

import { patches } from "../format.ts";
import { Card } from "../parts/notes.tsx";
import type { Output, Project } from "../project.ts";
import { useTyped } from "../typed.ts";
import { cssString, FONT_FOLDER, LOADER_FOLDER, pageLines } from "../worker/example-page.ts";

/** A path from the top of the site, or a whole URL, that ends in a slash. */
function baseOf(folder: string): string {
  const steps = folder.trim().replace(/^\.?\/+|\/+$/g, "");
  return /^https?:\/\//i.test(steps) ? `${steps}/` : steps ? `/${steps}/` : "/";
}

export function UseOnSite({ projects, output }: { projects: Project[]; output: Output }) {
  const [folder, setFolder] = useTyped("site-folder", "");
  const families = new Set(projects.map(({ made }) => made?.report.family ?? ""));
  const fonts =
    projects.length > 1
      ? `the ${projects.length} fonts with their patches, one stylesheet for them`
      : `the font, ${patches(projects[0]?.inspection.patchCount ?? 0)}, the stylesheet`;
  return (
    <Card
      title="Use it on your site"
      lead={`The ZIP has ${fonts}, the loader and an example page. Put ${FONT_FOLDER} and ${LOADER_FOLDER} on any static server.`}
    >
      <label class="field">
        Where you put them
        <input
          placeholder="At the top of the site, or in a folder such as /assets/"
          spellcheck={false}
          value={folder}
          onInput={(event) => setFolder(event.currentTarget.value)}
        />
      </label>
      <h3>In each page</h3>
      <pre>
        <code>{pageLines(output.stylesheet, baseOf(folder))}</code>
      </pre>
      <h3>In your CSS</h3>
      <pre>
        <code>
          {Array.from(families, (it) => `font-family: ${cssString(it)}, sans-serif;`).join("\n")}
        </code>
      </pre>
    </Card>
  );
}
