// Why a glyph was loaded: the rules that lead to it, and the patch that brought it.

import type { DependItem, Explanation } from "../../encoder/index.ts";
import { size } from "../format.ts";
import { useQuery } from "../hooks.ts";
import { GlyphTile, outlineOf, type Typeface } from "../parts/glyphs.tsx";
import { Condition, Failure } from "../parts/notes.tsx";
import type { Project } from "../project.ts";
import type { Visit } from "../worker/queries.ts";

interface Props {
  project: Project;
  visit: Visit;
  glyph: number;
  typeface: Typeface;
}

type Step = Explanation["glyphs"][number]["chain"][number];

function itemName(item: DependItem, { glyphs }: Explanation): string {
  if ("glyph" in item) {
    const name = glyphs.find(({ glyph }) => glyph === item.glyph)?.name;
    return `glyph ${item.glyph}${name ? ` (${name})` : ""}`;
  }
  const character = String.fromCodePoint(item.codepoint);
  const number = `U+${item.codepoint.toString(16).toUpperCase().padStart(4, "0")}`;
  return /[\p{L}\p{N}\p{P}\p{S}]/u.test(character) ? `${character} (${number})` : number;
}

function Rule({ step, explanation }: { step: Step; explanation: Explanation }) {
  const name = (item: DependItem) => itemName(item, explanation);
  const kind = step.rule.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  const lookup =
    step.lookup === null ? "" : `, lookup ${step.lookup} of ${step.features.join(", ")}`;
  return (
    <>
      <span class="condition">
        {[step.source, ...step.with].map(name).join(" with ")} → {name(step.target)}
      </span>{" "}
      <span class="muted">
        by {step.table?.trim() ?? "the shaper’s"} {kind}
        {lookup}
      </span>
    </>
  );
}

export function WhyLoaded({ project: { inspection }, visit, glyph, typeface }: Props) {
  const { text, features } = visit.content;
  const { value, error, pending } = useQuery("explain", { text, features });
  const chain = value?.glyphs.find((reason) => reason.glyph === glyph)?.chain;
  const loaded = new Set(visit.roundTrips.flat().map(({ url }) => url));
  const holders = inspection.glyphPatchSets
    .flatMap(({ patches }) => patches)
    .filter(({ glyphs }) => glyphs.includes(glyph));
  const patch = holders.findLast(({ url }) => loaded.has(url));
  // A later set holds the initial font's glyphs again, for its own design space.
  const missed = inspection.glyphPatchSets[0]?.patches.find((it) => holders.includes(it));
  const holder = patch ?? missed;

  return (
    <div class="why" role="status" aria-busy={pending}>
      <GlyphTile typeface={typeface} glyph={glyph} />
      <div>
        <h3>
          Glyph {glyph}, <bdi>{outlineOf(typeface, glyph)?.name}</bdi>
        </h3>
        <Failure message={error} />
        {pending && <p class="muted">Reading the dependency graph…</p>}
        {!pending && value && chain && (
          <ol>
            {chain.map((step) => (
              <li>
                <Rule step={step} explanation={value} />
              </li>
            ))}
            {chain.length === 0 && (
              <li>The font has no glyph for this character, so this one stands in.</li>
            )}
          </ol>
        )}
        {holder ? (
          <p>
            {patch ? "It came in the patch " : "It did not load. It is in the patch "}
            <code>{holder.url}</code> ({size(holder.bytes)}), whose condition is{" "}
            <Condition words={holder.condition} />
          </p>
        ) : (
          <p>
            {inspection.glyphPatchSets.length > 0 || loaded.size === 0
              ? "It is in the initial font."
              : "It came with the initial font or a table-keyed patch."}
          </p>
        )}
      </div>
    </div>
  );
}
