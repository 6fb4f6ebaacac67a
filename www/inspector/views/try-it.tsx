// Runs the real client on the user's text, and shows what it loaded and what came of it.

import { useState } from "preact/hooks";
import { count } from "../format.ts";
import type { Query } from "../hooks.ts";
import { GlyphLine } from "../parts/glyphs.tsx";
import { Card, Failure, Warnings } from "../parts/notes.tsx";
import { type Content, INCOMPLETE, type Project } from "../project.ts";
import { sampleText } from "../sample-text.ts";
import type { Line, Visit } from "../worker/queries.ts";
import { PathGraph } from "./patch-graph.tsx";
import { Timeline } from "./timeline.tsx";
import { WhyLoaded } from "./why-loaded.tsx";

const FONT_SIZE = 44;

interface Props {
  project: Project;
  content: Content;
  onChange: (changes: Partial<Content>) => void;
  /** Present while the content is that of a failure of verification. */
  onLeaveFailure: (() => void) | undefined;
  visit: Query<Visit>;
  onShowInGraph: (id: string) => void;
}

export function TryIt(props: Props) {
  const { project, visit, onShowInGraph } = props;
  const { inspection } = project;
  return (
    <>
      <section class="card">
        <Controls {...props} />
      </section>
      <Failure message={visit.error ?? visit.value?.error} />
      {visit.value && !visit.error ? (
        <>
          <Rendering project={project} visit={visit.value} busy={visit.pending} />
          <Timeline project={project} visit={visit.value} />
          {inspection.edges.length > 0 && (
            <Card title="Path through the patch graph">
              <PathGraph inspection={inspection} visit={visit.value} onSelect={onShowInGraph} />
            </Card>
          )}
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

function Controls({ project, content, onChange: change, onLeaveFailure }: Props) {
  const font = project.source.summary;
  const { text, features, axes, direction, language } = content;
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
      {onLeaveFailure && (
        <p class="banner">
          <span>
            This text is from a failure of verification
            {(direction ?? language) &&
              `, shaped as ${[direction, language].filter(Boolean).join(", ")}`}
            .
          </span>
          <button onClick={onLeaveFailure}>Back to your own text</button>
        </p>
      )}
      {text === "" && (
        <button onClick={() => change({ text: onLeaveFailure && sampleText(font) })}>
          Use a sample text
        </button>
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

interface Choice {
  line: Line;
  side: Side;
  index: number;
}

/** The glyph on one side that is in the place of a glyph of either. */
function counterpart({ line, side, index }: Choice, wanted: Side): number | undefined {
  const { glyphs } = line[side];
  const cluster = glyphs[index]?.cluster ?? 0;
  const place = index - glyphs.findIndex((glyph) => glyph.cluster === cluster);
  // A ligature on that side has the cluster of its first component.
  const start = Math.max(
    ...line[wanted].glyphs.map((it) => it.cluster).filter((it) => it <= cluster),
  );
  const candidates = line[wanted].glyphs.filter((glyph) => glyph.cluster === start);
  return (candidates[place] ?? candidates[0])?.glyph;
}

/** Two fonts that lack the same patch look alike, and that is no pass. */
function Comparison({ visit }: { visit: Visit }) {
  const differences = visit.lines.reduce((sum, line) => sum + line.differences.length, 0);
  const fault = differences
    ? `Differs in ${count(differences, "place")}`
    : visit.error && "Not fully loaded";
  return <span class={`tag ${fault ? "bad" : "good"}`}>{fault ?? "Identical"}</span>;
}

function Rendering({ project, visit, busy }: { project: Project; visit: Visit; busy: boolean }) {
  const [choice, setChoice] = useState<Choice>();
  // A choice lasts until the text is shaped again.
  const chosen = choice && visit.lines.includes(choice.line) ? choice : undefined;
  const [glyph, own] = chosen
    ? [counterpart(chosen, "source"), counterpart(chosen, "extended")]
    : [];
  const warnings = project.source.incomplete ? [INCOMPLETE] : [];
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
        <span role="status">{visit.lines.length > 0 && !busy && <Comparison visit={visit} />}</span>
      </div>
      <Warnings warnings={[...warnings, ...visit.warnings]} />
      <div class="rendering">
        {visit.lines.map((line) => [draw(line, "extended"), draw(line, "source")])}
      </div>
      {glyph !== undefined && chosen ? (
        <WhyLoaded
          project={project}
          visit={visit}
          line={chosen.line}
          glyph={glyph}
          own={own ?? 0}
        />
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
