// Runs the real client on the user's text, and shows what it loaded and what came of it.

import { useState } from "preact/hooks";
import type { FontSummary } from "../../encoder/index.ts";
import { count } from "../format.ts";
import type { Query } from "../hooks.ts";
import { GlyphLine } from "../parts/glyphs.tsx";
import { Card, Failure, Warnings } from "../parts/notes.tsx";
import type { Content, Project } from "../project.ts";
import type { Line, Visit } from "../worker/queries.ts";
import { PathGraph } from "./patch-graph.tsx";
import { Timeline } from "./timeline.tsx";
import { WhyLoaded } from "./why-loaded.tsx";

const FONT_SIZE = 44;

interface Props {
  project: Project;
  content: Content;
  onContent: (content: Content) => void;
  visit: Query<Visit>;
}

export function TryIt({ project, content, onContent, visit }: Props) {
  const { inspection, source } = project;
  return (
    <>
      <section class="card">
        <Controls font={source.summary} content={content} onContent={onContent} />
      </section>
      <Failure message={visit.error ?? visit.value?.error} />
      {visit.value ? (
        <>
          <Rendering project={project} visit={visit.value} busy={visit.pending} />
          <div class={inspection.edges.length > 0 ? "columns narrow-first" : undefined}>
            <Timeline project={project} visit={visit.value} />
            {inspection.edges.length > 0 && (
              <Card title="Path through the patch graph">
                <PathGraph inspection={inspection} visit={visit.value} />
              </Card>
            )}
          </div>
        </>
      ) : (
        visit.pending && (
          <p class="empty" role="status">
            Running the client…
          </p>
        )
      )}
    </>
  );
}

function Controls({
  font,
  content,
  onContent,
}: { font: FontSummary } & Pick<Props, "content" | "onContent">) {
  const { text, features, axes, direction, language } = content;
  const change = (changes: Partial<Content>) => onContent({ ...content, ...changes });
  const toggle = (tag: string) =>
    change({
      features: features.includes(tag) ? features.filter((it) => it !== tag) : [...features, tag],
    });
  const tags = [...new Set([...font.optionalFeatures, ...features])];
  return (
    <div class="controls">
      <label class="field">
        Text of the page
        <textarea
          class="large"
          rows={1}
          dir="auto"
          spellcheck={false}
          value={text}
          onInput={(event) => change({ text: event.currentTarget.value })}
        />
      </label>
      {(direction ?? language) && (
        <p class="row">
          <span>
            Shaped as <code>{[direction, language].filter(Boolean).join(", ")}</code>, as in the
            failure.
          </span>
          <button onClick={() => onContent({ text, features, axes })}>Shape normally</button>
        </p>
      )}
      {font.axes.length > 0 && (
        <fieldset class="axes">
          <legend class="unseen">Axes</legend>
          {font.axes.map(({ tag, min, max, default: initial }) => (
            <label>
              <code>{tag}</code>
              <input
                type="range"
                aria-label={tag}
                min={min}
                max={max}
                step={max - min > 20 ? 1 : 0.01}
                value={axes[tag] ?? initial}
                onInput={(event) =>
                  change({ axes: { ...axes, [tag]: event.currentTarget.valueAsNumber } })
                }
              />
              <span class="figure">{axes[tag] ?? initial}</span>
            </label>
          ))}
        </fieldset>
      )}
      {tags.length > 0 && (
        <fieldset class="chips">
          <legend class="unseen">Features</legend>
          {tags.map((tag) => (
            <label class="chip">
              <input
                class="unseen"
                type="checkbox"
                checked={features.includes(tag)}
                onChange={() => toggle(tag)}
              />
              <code>{tag}</code>
            </label>
          ))}
        </fieldset>
      )}
    </div>
  );
}

type Side = "extended" | "source";

/** The glyph of the source that a glyph of either side stands for. */
function sourceGlyph(line: Line, side: Side, index: number): number | undefined {
  const { glyphs } = line[side];
  const cluster = glyphs[index]?.cluster;
  const place = index - glyphs.findIndex((glyph) => glyph.cluster === cluster);
  const candidates = line.source.glyphs.filter((glyph) => glyph.cluster === cluster);
  return (candidates[place] ?? candidates[0])?.glyph;
}

function Rendering({ project, visit, busy }: { project: Project; visit: Visit; busy: boolean }) {
  const [choice, setChoice] = useState<{ line: Line; side: Side; index: number }>();
  // A choice lasts until the text is shaped again.
  const chosen = choice && visit.lines.includes(choice.line) ? choice : undefined;
  const glyph = chosen && sourceGlyph(chosen.line, chosen.side, chosen.index);
  const differences = visit.lines.reduce((sum, line) => sum + line.differences.length, 0);
  const names = {
    extended: "Extended font",
    source: project.source.fileName ? "Source font" : "Full expansion",
  };

  const draw = (line: Line, side: Side) => {
    const { glyphs } = line[side];
    return (
      <>
        <span class="muted small">{names[side]}</span>
        <GlyphLine
          typeface={line[side]}
          glyphs={glyphs}
          size={FONT_SIZE}
          label={`${names[side]}: ${line.text}`}
          classOf={(index) =>
            line.differences.includes(glyphs[index]?.cluster ?? -1) ? "differs" : undefined
          }
          selected={chosen?.line === line && chosen.side === side ? chosen.index : undefined}
          onSelect={(index) => setChoice({ line, side, index })}
        />
      </>
    );
  };
  return (
    <section class="card" aria-busy={busy}>
      <div class="row spread">
        <h2>Rendering</h2>
        {visit.lines.length > 0 && (
          <span class={`tag ${differences ? "bad" : "good"}`} role="status">
            {differences ? `Differs in ${count(differences, "place")}` : "Identical"}
          </span>
        )}
      </div>
      <Warnings warnings={visit.warnings} />
      <div class="rendering">
        {visit.lines.map((line) => [draw(line, "extended"), draw(line, "source")])}
      </div>
      {glyph !== undefined && chosen ? (
        <WhyLoaded project={project} visit={visit} glyph={glyph} typeface={chosen.line.source} />
      ) : (
        <p class="muted small">
          {visit.lines.length > 0
            ? "Select a glyph to see why it was loaded."
            : "Type something above."}
        </p>
      )}
    </section>
  );
}
