// What an encoding costs, what it is made of, and how to use it.

import { count, number, patches, percent, sentence, size, totalBytes } from "../format.ts";
import { Card, Warnings } from "../parts/notes.tsx";
import type { Project } from "../project.ts";
import { pageLines } from "../worker/example-page.ts";
import { TableSizes } from "./graph-details.tsx";

export function Summary({ project, onTry }: { project: Project; onTry: () => void }) {
  const { inspection, output, source } = project;
  const glyphPatches = inspection.glyphPatchSets.flatMap((set) => set.patches);
  const problems = inspection.problems.map(({ url, message }) => `Patch ${url}: ${message}`);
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
      <Warnings warnings={[...project.warnings, ...problems]} />
      {output && <Comparison report={output.report} onTry={onTry} />}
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
          <Card
            title="Use it on your site"
            lead={`The ZIP has the font, ${patches(inspection.patchCount)}, the stylesheet, the loader and an example page. Put them on any static server, and add two lines to your pages.`}
          >
            <pre>
              <code>{pageLines(output.stylesheet)}</code>
            </pre>
          </Card>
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
      {!!output?.report.warnings.length && (
        <Card title="Notes from the encoder">
          <ul class="notes">
            {output.report.warnings.map((warning) => (
              <li>{sentence(warning)}</li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}

type Report = NonNullable<Project["output"]>["report"];

function Comparison({ report, onTry }: { report: Report; onTry: () => void }) {
  const { initialBytes, expectedVisit: visit, wholeWoff2Bytes: whole } = report;
  const width = (bytes: number) => ({ width: `${(100 * bytes) / Math.max(whole, visit.bytes)}%` });
  return (
    <Card
      title={
        visit.bytes < whole
          ? `A first visit loads about ${percent(visit.bytes, whole)} of the whole font`
          : "This font is best served whole"
      }
      lead="An estimate for a typical page of this audience, from how often each character occurs."
    >
      <dl class="comparison">
        <dt>Expected visit</dt>
        <dd>
          <span class="bar initial" style={width(initialBytes)} />
          <span class="bar glyph-keyed" style={width(Math.max(visit.bytes - initialBytes, 0))} />
        </dd>
        <dd>
          <strong>{size(visit.bytes)}</strong> in {count(visit.requests, "request")}
        </dd>
        <dt>Whole WOFF2</dt>
        <dd>
          <span class="bar" style={width(whole)} />
        </dd>
        <dd>
          <strong>{size(whole)}</strong> in 1 request
        </dd>
      </dl>
      <div class="row spread">
        <ul class="legend">
          <li>
            <span class="swatch initial" /> Initial font
          </li>
          <li>
            <span class="swatch glyph-keyed" /> Patches
          </li>
        </ul>
        <button onClick={onTry}>Try a text of your own</button>
      </div>
    </Card>
  );
}
