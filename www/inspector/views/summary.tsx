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
  const notes = output ? [...output.report.notes, ...output.report.warnings] : [];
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
            lead={`The ZIP has ${output.fontCount > 1 ? `all ${output.fontCount} fonts with their patches, one stylesheet for them` : `the font, ${patches(inspection.patchCount)}, the stylesheet`}, the loader and an example page. Put them on any static server, and add two lines to your pages.`}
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
      {notes.length > 0 && (
        <Card title="Notes from the encoder">
          <ul class="notes">
            {notes.map((note) => (
              <li>{sentence(note)}</li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}

type Report = NonNullable<Project["output"]>["report"];

function Comparison({ report, onTry }: { report: Report; onTry: () => void }) {
  const { initialBytes, loader, firstVisit, wholeWoff2Bytes: whole } = report;
  const longest = Math.max(whole, firstVisit.long.bytes);
  const width = (bytes: number) => ({ width: `${(100 * bytes) / longest}%` });
  const visits = [
    ["Short page", firstVisit.short],
    ["Typical page", firstVisit.typical],
    ["Very long page", firstVisit.long],
  ] as const;
  return (
    <Card
      title={
        report.plainWoff2IsBetter || report.patchCount === 0
          ? "A plain WOFF2 would serve this font better"
          : `A first visit loads about ${percent(firstVisit.typical.bytes, whole)} of the whole font`
      }
      lead="Estimates for this audience, from how often each character occurs. They count the loader, which a site needs once for all its fonts."
    >
      <dl class="comparison">
        {visits.map(([name, { bytes, requests }]) => (
          <>
            <dt>{name}</dt>
            <dd>
              <span class="bar loader" style={width(loader.bytes)} />
              <span class="bar initial" style={width(initialBytes)} />
              <span class="bar glyph-keyed" style={width(bytes - loader.bytes - initialBytes)} />
            </dd>
            <dd>
              <strong>{size(bytes)}</strong> in {count(requests, "request")}
            </dd>
          </>
        ))}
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
            <span class="swatch loader" /> Loader
          </li>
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
