// What an encoding costs, what it is made of, and how to use it.

import { count, number, patches, sentence, size, totalBytes } from "../format.ts";
import { Card, LongList, Warnings } from "../parts/notes.tsx";
import type { Project, Result } from "../project.ts";
import { inFormWords } from "../settings.ts";
import { TableSizes } from "./graph-details.tsx";
import { UseOnSite } from "./use-on-site.tsx";
import { Verdict } from "./verdict.tsx";

/** The encoder's verdict on one font, which counts the loader for that font alone. */
const OWN_VERDICT = /plain WOFF2 would serve better/;

function Problems({ inspection: { problems, patchCount }, source }: Project) {
  if (problems.length === 0) {
    return (
      <Warnings
        warnings={source.incomplete ? [`the font does not expand fully: ${source.incomplete}`] : []}
      />
    );
  }
  return (
    <Card
      title={`${patches(problems.length)} ${problems.length > 1 ? "are" : "is"} missing or damaged`}
      lead={
        patchCount === 0
          ? "Not one patch could be read. If you gave only the initial font, give its whole folder."
          : "Text that needs one will not look right. The figures below count only what could be read."
      }
    >
      <LongList
        class="banner warning problems"
        items={problems}
        draw={({ url, message }) => sentence(`patch ${url}: ${message}`)}
      />
    </Card>
  );
}

/** The encoder's warnings, each once, with the faces that it is about unless that is all of them. */
function warningsOf(projects: Project[]): string[] {
  const all = new Set(projects.flatMap(({ made }) => made?.report.warnings ?? []));
  return Array.from(all, (warning) => {
    const about = projects.filter(({ made }) => made?.report.warnings.includes(warning));
    const names = about.map(({ name }) => name).join(" and ");
    return about.length < projects.length ? `in ${names}, ${warning}` : warning;
  });
}

interface Props {
  result: Result;
  project: Project;
  onTry: () => void;
}

export function Summary({ result: { projects, output }, project, onTry }: Props) {
  const { inspection, made, source } = project;
  const glyphPatches = inspection.glyphPatchSets.flatMap((set) => set.patches);
  const notes = made?.report.notes.filter((note) => !OWN_VERDICT.test(note)) ?? [];
  const figures = [
    ["Initial font", size(inspection.initialBytes), "Every visitor loads it"],
    [
      "Glyph-keyed patches",
      number(glyphPatches.length),
      `Outlines, ${size(totalBytes(glyphPatches))} in all`,
    ],
    [
      "Table-keyed patches",
      number(inspection.jumps.length),
      `Whole tables, ${size(totalBytes(inspection.jumps))} in all`,
    ],
    [
      "On the server",
      size(inspection.initialBytes + inspection.patchBytes),
      count(inspection.patchCount + 1, "font file"),
    ],
  ];
  return (
    <>
      <Problems {...project} />
      {output && (
        <Verdict
          reports={projects.flatMap(({ made }) => made?.report ?? [])}
          settings={output.settings}
          onTry={onTry}
        />
      )}
      <Warnings
        warnings={[...(output?.warnings ?? []), ...warningsOf(projects)].map(inFormWords)}
      />
      {projects.length > 1 && <h2>{project.name}</h2>}
      <dl class="figures">
        {figures.map(([name, value, note]) => (
          <div class="card">
            <dt>{name}</dt>
            <dd class="big">{value}</dd>
            <dd class="muted">{note}</dd>
          </div>
        ))}
      </dl>
      <div class="columns">
        <Card title="Inside the initial font" lead="Its largest tables, before compression.">
          <TableSizes tables={inspection.nodes[0]?.tables ?? []} />
        </Card>
        {output ? (
          <UseOnSite projects={projects} output={output} />
        ) : (
          <Card
            title="What it is compared with"
            lead={
              source.fileName
                ? `The source font, ${source.fileName}.`
                : "Its own full expansion. Add the source font to find what the encoder lost, too."
            }
          >
            <button onClick={onTry}>Try a text of your own</button>
          </Card>
        )}
      </div>
      {notes.length > 0 && (
        <Card title="Notes from the encoder">
          <ul class="notes">
            {notes.map((note) => (
              <li>{sentence(inFormWords(note))}</li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}
