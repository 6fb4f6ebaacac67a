// Why a glyph was loaded: the rules that lead to it, and the patch that brought it.

import type { DependItem, Explanation } from "../../encoder/index.ts";
import { sentence, size } from "../format.ts";
import { glyphPatchSetOf } from "../graph-model.ts";
import { useQuery } from "../hooks.ts";
import { GlyphTile, hasInk, outlineOf } from "../parts/glyphs.tsx";
import { Condition, Failure, LongList } from "../parts/notes.tsx";
import { FALLBACK_SPACE, featureTags, type Project } from "../project.ts";
import type { Line, Visit } from "../worker/queries.ts";

interface Props {
  project: Project;
  visit: Visit;
  line: Line;
  /** Its id in the source, and that of the glyph in its place in the extended font. */
  glyph: number;
  own: number;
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

/** Where a glyph's data is, and whether it arrived. It says only what the files show. */
function Whereabouts({ project: { inspection, source }, visit, line, glyph, own }: Props) {
  const isInitial = useQuery("isInInitialFont", Math.max(own, 0));
  const requested = new Set(visit.roundTrips.flat().map(({ url }) => url));
  const sets = inspection.glyphPatchSets;
  const holding = (set: (typeof sets)[number] | undefined) =>
    set?.patches.filter(({ glyphs }) => glyphs.includes(own)) ?? [];
  const loaded = sets.flatMap(holding).findLast(({ url }) => requested.has(url));
  const holder = loaded ?? holding(sets[glyphPatchSetOf(inspection, visit)])[0];
  const isMapped = own !== 0 || glyph === 0;
  const isThere = isMapped && hasInk(line.extended, own);
  const isBlank = !hasInk(line.source, glyph) && !source.incomplete;

  if (holder && isMapped && (loaded ?? !(isThere || isBlank))) {
    const arrived = isThere || isBlank || !visit.error;
    const how = arrived ? "It came in" : "The client stopped before it could apply";
    return (
      <p>
        {loaded ? how : "It did not load. It is in"} the patch <code>{holder.url}</code> (
        {size(holder.bytes)}), whose condition is <Condition words={holder.condition} />
      </p>
    );
  }
  if (isThere) {
    if (isInitial.pending) return null;
    return (
      <p>{isInitial.value ? "It is in the initial font." : "It came with a table-keyed patch."}</p>
    );
  }
  if (isBlank && isMapped) return <p>It has no outline, so there is nothing to load.</p>;

  const broken = inspection.problems.filter(({ url }) => requested.has(url));
  return (
    <>
      <p>
        {hasInk(line.source, glyph) ? "It did not load." : "It has no outline here."}{" "}
        {isMapped
          ? "No patch that can be read has it."
          : "The extended font does not map its character."}
        {broken.length > 0 && " The text needs these broken patches:"}
      </p>
      <LongList items={broken} draw={({ url, message }) => sentence(`patch ${url}: ${message}`)} />
    </>
  );
}

export function WhyLoaded(props: Props) {
  const { visit, line, glyph } = props;
  const { text, features } = visit.content;
  const { value, error, pending } = useQuery("explain", { text, features: featureTags(features) });
  const chain = value?.glyphs.find((reason) => reason.glyph === glyph)?.chain;
  if (glyph === FALLBACK_SPACE) {
    return <p role="status">The font has no space, so a browser takes it from the next font.</p>;
  }
  return (
    <div class="why" role="status" aria-busy={pending}>
      <GlyphTile typeface={line.source} glyph={glyph} />
      <div>
        <h3>
          Glyph {glyph}, <bdi>{outlineOf(line.source, glyph)?.name}</bdi>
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
        <Whereabouts {...props} />
      </div>
    </div>
  );
}
