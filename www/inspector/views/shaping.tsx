// Shapes a text with the tracing engine, under each behaviour, with the user's own rules.

import { useState } from "preact/hooks";
import REORDERING_RULES from "../../../docs/reorder.fea";
import type { Behaviour } from "../../encoder/index.ts";
import { useQuery } from "../hooks.ts";
import { GlyphLine } from "../parts/glyphs.tsx";
import { Card, Failure, Warnings } from "../parts/notes.tsx";
import type { Content, Project } from "../project.ts";
import { sampleText } from "../sample-text.ts";
import { useTyped } from "../typed.ts";
import { ChainGraphs } from "./chain-graphs.tsx";
import { Steps } from "./steps.tsx";

const FONT_SIZE = 36;
const EXAMPLE = { text: "xwzy x\u0301wzy xzzwwy", features: "", rules: REORDERING_RULES };

const BEHAVIOURS: Record<Behaviour, { name: string; about: string }> = {
  harfbuzz: {
    name: "HarfBuzz",
    about: "A mark attaches to a later component if the lookup lists it as a base.",
  },
  strict: {
    name: "Strict",
    about: "A mark passes over a later component, until a ligature makes it a base.",
  },
  directwrite: {
    name: "DirectWrite (a model)",
    about: "It passes over even then. Modelled from a report, not tested on Windows.",
  },
};

export function Shaping({ project, axes }: { project: Project; axes: Content["axes"] }) {
  // The example has fields of its own, so it never takes the place of what the user wrote.
  const [isExample, setIsExample] = useTyped("shows-example", false);
  const [own, setOwn] = useTyped<Partial<typeof EXAMPLE>>("shaping", {});
  const [edits, setEdits] = useTyped<Partial<typeof EXAMPLE>>("example", {});
  const [behaviour, setBehaviour] = useState<Behaviour>("harfbuzz");
  const blank = { text: sampleText(project.source.summary), features: "", rules: "" };
  const input = { ...(isExample ? { ...EXAMPLE, ...edits } : { ...blank, ...own }), behaviour };
  const change = (changes: typeof own) =>
    isExample ? setEdits({ ...edits, ...changes }) : setOwn({ ...own, ...changes });
  const { value: last, error, pending } = useQuery("trace", { ...input, axes });
  const value = error ? undefined : last;
  const traced = value?.results.find(({ behaviour }) => behaviour === input.behaviour)?.shaped;
  const warnings = [
    ...(value?.rulesError ? [`the rules below are not applied. ${value.rulesError}`] : []),
    ...(traced?.warnings ?? []),
  ];

  return (
    <>
      <section class="card" aria-busy={pending}>
        <div class="toolbar">
          <label class="field grow">
            Text to shape
            <input
              dir="auto"
              spellcheck={false}
              value={input.text}
              onInput={(event) => change({ text: event.currentTarget.value })}
            />
          </label>
          <label class="field">
            Features
            <input
              placeholder="smcp -liga"
              spellcheck={false}
              value={input.features}
              onInput={(event) => change({ features: event.currentTarget.value })}
            />
          </label>
          <button onClick={() => setIsExample(!isExample)}>
            {isExample ? "Back to your own text and rules" : "Load the reordering example"}
          </button>
          {isExample && Object.keys(edits).length > 0 && (
            <button onClick={() => setEdits({})}>Undo your changes to it</button>
          )}
        </div>
        <Failure message={error} />
        <Warnings warnings={warnings} />
        <fieldset class="behaviours">
          <legend>The result, under each behaviour of ligature components</legend>
          {value?.results.map(({ behaviour, shaped }) => (
            <label>
              <span>
                <input
                  type="radio"
                  name="behaviour"
                  checked={behaviour === input.behaviour}
                  onChange={() => setBehaviour(behaviour)}
                />{" "}
                <strong>{BEHAVIOURS[behaviour].name}</strong>
              </span>
              <GlyphLine typeface={shaped} glyphs={shaped.glyphs} size={FONT_SIZE} label="Result" />
              <small class="muted">{BEHAVIOURS[behaviour].about}</small>
            </label>
          ))}
        </fieldset>
      </section>
      {traced && <Steps shaped={traced} />}
      <Card
        title="Complex chain rules"
        lead="A proposed lookup that matches with loops, and so can reorder across any distance. These rules are added to the font for this view only: no browser runs them, and the binary layout is iftkit's own reading of the proposal."
      >
        <div class="columns narrow-first">
          <div class="controls">
            <textarea
              class="code"
              aria-label="Rules"
              aria-invalid={value?.rulesError !== undefined}
              rows={13}
              wrap="off"
              spellcheck={false}
              placeholder="Write rules here, or load the example above."
              value={input.rules}
              onInput={(event) => change({ rules: event.currentTarget.value })}
            />
            <Failure message={value?.rulesError} />
          </div>
          <ChainGraphs rules={value?.rules} />
        </div>
      </Card>
    </>
  );
}
