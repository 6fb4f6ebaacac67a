// The glyph-keyed patches, a page at a time, so that thousands cost no more than a few.

import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Inspection } from "../../encoder/index.ts";
import { count, number, patches as patchCount, size, totalBytes } from "../format.ts";
import { glyphPatchSetOf, nodeName } from "../graph-model.ts";
import { useQuery } from "../hooks.ts";
import { GlyphTile, type Typeface } from "../parts/glyphs.tsx";
import { Card, Condition, Empty, Failure, Warnings } from "../parts/notes.tsx";
import { readSearch } from "../patch-search.ts";
import type { Project } from "../project.ts";
import type { Visit } from "../worker/queries.ts";

const PAGE_SIZE = 20;
const GLYPHS_AT_FIRST = 11;
const GLYPHS_AT_ONCE = 200;

type Patch = Inspection["glyphPatchSets"][number]["patches"][number];

const ORDERS: Record<string, (a: Patch, b: Patch) => number> = {
  "Patch map": () => 0,
  "Largest first": (a, b) => b.bytes - a.bytes,
  "Smallest first": (a, b) => a.bytes - b.bytes,
};

export function GlyphPatches({ project, visit }: { project: Project; visit: Visit | undefined }) {
  const { inspection, source } = project;
  const [view, setView] = useState({ order: "Patch map", search: "", onlyLoaded: false, page: 0 });
  const [glyphsShown, setGlyphsShown] = useState<Record<string, number>>({});
  const change = (changes: Partial<typeof view>) => setView({ ...view, page: 0, ...changes });

  // The user's choice of a set lasts until their text loads another.
  const sets = inspection.glyphPatchSets;
  const visited = useMemo(() => glyphPatchSetOf(inspection, visit), [inspection, visit]);
  const [choice, setChoice] = useState<number>();
  useLayoutEffect(() => setChoice(undefined), [visited]);

  const query = view.search.trim();
  const search = useMemo(
    () => (query ? readSearch(query, inspection, source.summary.optionalFeatures) : undefined),
    [query, project],
  );
  const isNamed = ({ url }: { url: string }) => search?.urls.has(url) ?? false;
  // A patch that is searched for by name may be in any set.
  const holder = search?.text ? -1 : sets.findIndex(({ patches }) => patches.some(isNamed));
  const set = holder >= 0 ? holder : (choice ?? visited);
  const all = sets[set]?.patches ?? [];
  const loaded = useMemo(() => new Set(visit?.roundTrips.flat().map(({ url }) => url)), [visit]);
  const found = useQuery("glyphsOf", search?.text);
  const listed = useMemo(() => {
    const glyphs = new Set(found.value);
    const matches = (patch: Patch) =>
      !search ||
      isNamed(patch) ||
      patch.glyphs.some((glyph) => glyphs.has(glyph)) ||
      patch.condition.split(/[ ()]/).includes(search.feature ?? query);
    return all
      .filter((patch) => matches(patch) && (!view.onlyLoaded || loaded.has(patch.url)))
      .sort(ORDERS[view.order]);
  }, [all, search, found.value, loaded, view.onlyLoaded, view.order]);
  const { problems } = inspection;
  const elsewhere =
    problems.length > 0 ? "the initial font, or in a broken patch" : "the initial font";

  const pages = Math.max(Math.ceil(listed.length / PAGE_SIZE), 1);
  const page = Math.min(view.page, pages - 1);
  const rows = listed.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map((patch) => ({
    patch,
    glyphs: patch.glyphs.slice(0, glyphsShown[patch.url] ?? GLYPHS_AT_FIRST),
  }));
  const outlines = useQuery(
    "outlines",
    rows.flatMap(({ glyphs }) => glyphs),
  );

  if (sets.length === 0) {
    return (
      <Empty title="No glyph-keyed patches">
        {problems.length > 0
          ? "None could be read. Summary lists the patches that are missing or damaged."
          : inspection.jumps.length > 0
            ? "In this encoding the outlines travel with the other tables, in the table-keyed patches of the patch graph."
            : "Every glyph is in the initial font."}
      </Empty>
    );
  }
  const firstNodeWith = (set: number) =>
    inspection.nodes.findIndex(({ patchMaps }) =>
      patchMaps.some((map) => map.glyphPatchSet === set),
    );

  return (
    <Card
      title={`${patchCount(all.length)}, ${size(totalBytes(all))} in all`}
      busy={found.pending}
      lead="Each holds the outlines of some glyphs, and loads when the text meets its condition. They apply in any order, so all that match load in one round trip."
    >
      <SizeChart patches={all} loaded={loaded} />
      <div class="toolbar">
        <label class="field grow">
          Find
          <input
            type="search"
            placeholder="Characters, U+0416, a feature tag or a patch’s name"
            value={view.search}
            onInput={(event) => change({ search: event.currentTarget.value })}
          />
        </label>
        {sets.length > 1 && (
          <label class="field">
            Set, one for each design space
            <select
              value={set}
              disabled={holder >= 0}
              onChange={(event) => setChoice(event.currentTarget.selectedIndex)}
            >
              {sets.map((_, set) => (
                <option value={set}>
                  {set}: {nodeName(inspection, firstNodeWith(set))}
                </option>
              ))}
            </select>
          </label>
        )}
        <label class="field">
          Order
          <select
            value={view.order}
            onChange={(event) => change({ order: event.currentTarget.value })}
          >
            {Object.keys(ORDERS).map((order) => (
              <option>{order}</option>
            ))}
          </select>
        </label>
        <label class="check">
          <input
            type="checkbox"
            checked={view.onlyLoaded}
            onChange={() => change({ onlyLoaded: !view.onlyLoaded })}
          />{" "}
          Loaded for your text
        </label>
      </div>
      <Failure message={outlines.error} />
      <Warnings warnings={problems.filter(isNamed).map((it) => `patch ${it.url}: ${it.message}`)} />
      <ul class="patch-list">
        {rows.map(({ patch, glyphs }) => (
          <Row
            key={patch.url}
            patch={patch}
            glyphs={glyphs}
            loaded={loaded.has(patch.url)}
            typeface={outlines.value}
            onMore={() =>
              setGlyphsShown({ ...glyphsShown, [patch.url]: glyphs.length + GLYPHS_AT_ONCE })
            }
          />
        ))}
      </ul>
      <div class="row spread">
        <span class="muted" role="status">
          {listed.length === 0
            ? `No patch matches. What you are looking for may be in ${elsewhere}.`
            : `${patchCount(listed.length)}, page ${number(page + 1)} of ${number(pages)}`}
        </span>
        <div class="row">
          <button disabled={page === 0} onClick={() => change({ page: page - 1 })}>
            Previous
          </button>
          <button disabled={page + 1 === pages} onClick={() => change({ page: page + 1 })}>
            Next
          </button>
        </div>
      </div>
    </Card>
  );
}

interface RowProps {
  patch: Patch;
  glyphs: number[];
  loaded: boolean;
  typeface: Typeface | undefined;
  onMore: () => void;
}

function Row({ patch, glyphs, loaded, typeface, onMore }: RowProps) {
  const hidden = patch.glyphs.length - glyphs.length;
  return (
    <li>
      <div>
        <strong>{size(patch.bytes)}</strong>{" "}
        <span class="muted">{count(patch.glyphs.length, "glyph")}</span>{" "}
        {loaded && <span class="tag lit">loaded</span>}
        <code class="muted small id">{patch.url}</code>
      </div>
      <Condition words={patch.condition} />
      <div class="tiles">
        {typeface &&
          glyphs.map((glyph) => <GlyphTile key={glyph} typeface={typeface} glyph={glyph} />)}
        {hidden > 0 && (
          <button title={`Draw more glyphs of ${patch.url}`} onClick={onMore}>
            +{number(hidden)}
          </button>
        )}
      </div>
    </li>
  );
}

/** A bar for each patch, in two paths however many there are. */
function SizeChart({ patches, loaded }: { patches: Patch[]; loaded: Set<string> }) {
  const largest = patches.reduce((most, { bytes }) => Math.max(most, bytes), 1);
  // A square root keeps small patches in sight beside a large one.
  const height = (bytes: number) => Math.sqrt(bytes / largest).toFixed(3);
  const bars = (keep: (patch: Patch) => boolean) =>
    patches.map((patch, x) => (keep(patch) ? `M${x} 1v-${height(patch.bytes)}h1V1z` : "")).join("");
  return (
    <figure class="size-chart">
      <svg viewBox={`0 0 ${patches.length} 1`} preserveAspectRatio="none" aria-hidden="true">
        <path d={bars(() => true)} />
        <path class="lit" d={bars(({ url }) => loaded.has(url))} />
      </svg>
      <figcaption class="legend">
        <span>
          <span class="swatch glyph-keyed" /> Each patch’s size on a square-root scale, up to{" "}
          {size(largest)}
        </span>
        <span>
          <span class="swatch lit" /> Loaded for your text
        </span>
      </figcaption>
    </figure>
  );
}
