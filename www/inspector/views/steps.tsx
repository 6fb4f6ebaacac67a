// Steps through the lookups that applied, with the string before and after each.

import { useState } from "preact/hooks";
import type { Step, StepGlyph } from "../../encoder/index.ts";
import { count, sentence } from "../format.ts";
import { GlyphLine, GlyphTile, outlineOf } from "../parts/glyphs.tsx";
import { Card, Empty } from "../parts/notes.tsx";
import type { Drawn } from "../worker/queries.ts";

const FONT_SIZE = 40;
/** The width of a glyph's cell and the height of the arcs above it, in pixels. */
const CELL = 58;
const ARCS = 22;
/** How many glyphs are drawn on each side of a match. */
const CONTEXT = 5;

function describe(step: Step, shaped: Drawn): string {
  const names = step.matched.map(
    (index) => outlineOf(shaped, step.before[index]?.glyph ?? 0)?.name,
  );
  const indent = step.depth > 0 ? `${"\u2003".repeat(step.depth - 1)}↳ ` : "";
  return `${indent}${step.feature} · ${step.kind} · ${names.join(" ")}`;
}

const POSITIONS = { xAdvance: "advance", yAdvance: "advance up", xOffset: "right", yOffset: "up" };

/** How a positioning step has moved each glyph, in font units. */
function moves({ table, before, after }: Step, shaped: Drawn): string[] {
  if (table === "GSUB") return [];
  return after.flatMap((glyph, place) => {
    const changes = Object.entries(POSITIONS).flatMap(([key, name]) => {
      const [from, to] = [before[place] ?? glyph, glyph].map(
        (it) => it[key as keyof typeof POSITIONS],
      ) as [number, number];
      return from === to
        ? []
        : `${name} ${to > from ? "+" : "−"}${Math.abs(to - from)} (${from} to ${to})`;
    });
    const name = outlineOf(shaped, glyph.glyph)?.name ?? "";
    return changes.length > 0 ? `${name}: ${changes.join(", ")}` : [];
  });
}

export function Steps({ shaped }: { shaped: Drawn }) {
  const [chosen, setChosen] = useState(0);
  const { steps } = shaped;
  const index = Math.min(chosen, steps.length - 1);
  const step = steps[index];
  if (!step) {
    return (
      <Empty title="No lookup applies">Try a ligature such as fi, an accent, or a feature.</Empty>
    );
  }
  const first = Math.min(...step.matched);
  const last = Math.max(...step.matched);
  const growth = step.after.length - step.before.length;
  const isResult = (place: number) =>
    growth === 0 ? step.matched.includes(place) : first <= place && place <= last + growth;
  const start = Math.max(first - CONTEXT, 0);
  const end = last + CONTEXT + 1;
  const moved = moves(step, shaped);
  const drawnOrder = [...step.after.keys()];
  if (shaped.direction === "rtl") drawnOrder.reverse();

  return (
    <Card title={count(steps.length, "step")}>
      <div class="columns steps-view">
        <select
          size={12}
          aria-label="Step"
          value={index}
          onChange={(event) => setChosen(event.currentTarget.selectedIndex)}
        >
          {steps.map((it, place) => (
            <option value={place}>{describe(it, shaped)}</option>
          ))}
        </select>
        <div class="controls">
          <div class="row spread">
            <p role="status">
              <strong>Step {index + 1}.</strong> {step.table} lookup {step.lookup}, {step.kind}, for{" "}
              <code>{step.feature}</code>
            </p>
            <div class="row">
              <button disabled={index === 0} onClick={() => setChosen(index - 1)}>
                Previous
              </button>
              <button disabled={index + 1 === steps.length} onClick={() => setChosen(index + 1)}>
                Next
              </button>
            </div>
          </div>
          {step.note && <p class="banner">{sentence(step.note)}</p>}
          {moved.length > 0 && (
            <p class="moves">
              {moved.join("; ")} <span class="muted">in units of 1/{shaped.unitsPerEm} em</span>
            </p>
          )}
          <div class="rendering" tabindex={0} role="group" aria-label="The string before and after">
            <span class="muted small">Before</span>
            <Cells
              shaped={shaped}
              glyphs={step.before}
              start={start}
              end={end}
              isLit={(place) => step.matched.includes(place)}
            />
            <span class="muted small">After</span>
            <Cells
              shaped={shaped}
              glyphs={step.after}
              start={start}
              end={end + growth}
              isLit={isResult}
            />
            <span class="muted small">So far</span>
            <GlyphLine
              typeface={shaped}
              glyphs={drawnOrder.flatMap((place) => step.after[place] ?? [])}
              size={FONT_SIZE}
              label="The text after this step"
              classOf={(place) => (isResult(drawnOrder[place] ?? -1) ? "lit" : undefined)}
            />
          </div>
          <p class="muted small">
            An arc joins a mark to what it is attached to. A label gives a glyph’s ligature (L) and
            its component.
          </p>
        </div>
      </div>
    </Card>
  );
}

function component({ ligatureId, component, ligatureBase }: StepGlyph): string {
  const ligature = ligatureId ? `L${ligatureId} ` : "";
  if (ligatureBase) return `${ligature}base`;
  return component ? `${ligature}part ${component}` : ligature;
}

interface CellsProps {
  shaped: Drawn;
  glyphs: StepGlyph[];
  start: number;
  end: number;
  isLit: (place: number) => boolean;
}

/** A stretch of a string, a cell for each glyph, in the order in which lookups read it. */
function Cells({ shaped, glyphs, start, end, isLit }: CellsProps) {
  const stretch = glyphs.slice(start, end);
  const centre = (place: number) => (place - start + 0.5) * CELL;
  const arcs = stretch.flatMap(({ attachedTo }, offset) => {
    if (attachedTo === null) return [];
    const [from, to] = [centre(start + offset), centre(attachedTo)];
    return `M${from} ${ARCS}C${from} 0 ${to} 0 ${to} ${ARCS}m-4 -6l4 6l5 -5`;
  });
  return (
    <div class="string" style={{ "--cell": `${CELL}px` }}>
      {arcs.length > 0 && (
        <svg class="arcs" width={stretch.length * CELL} height={ARCS} aria-hidden="true">
          <path d={arcs.join("")} />
        </svg>
      )}
      <ol>
        {stretch.map((glyph, offset) => (
          <li class={isLit(start + offset) ? "lit" : undefined}>
            <GlyphTile typeface={shaped} glyph={glyph.glyph} />
            <small>{outlineOf(shaped, glyph.glyph)?.name}</small>
            {component(glyph) && <small class="tag">{component(glyph)}</small>}
            {glyph.attachedTo !== null && <span class="unseen">attached</span>}
          </li>
        ))}
      </ol>
    </div>
  );
}
