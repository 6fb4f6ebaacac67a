// What a selected node, patch or prefetch list holds.

import type { ComponentChildren } from "preact";
import type { Inspection } from "../../encoder/index.ts";
import { count, size } from "../format.ts";
import { added, nodeName, pick } from "../graph-model.ts";
import { Condition } from "../parts/notes.tsx";
import { visibleCharacters } from "../sample-text.ts";

const CHARACTERS_SHOWN = 24;
const TABLES_SHOWN = 7;

type Segment = Inspection["segments"][number];

function SubsetDefinition({ segments }: { segments: Segment[] }) {
  const items = segments.map(({ name, codepoints, features, designSpace }) => {
    const total = codepoints.reduce((sum, [first, last]) => sum + last - first + 1, 0);
    const characters = visibleCharacters(codepoints, CHARACTERS_SHOWN);
    const axes = Object.entries(designSpace).map(
      ([tag, { start, end }]) => `${tag} ${start}–${end}`,
    );
    return (
      <li>
        <strong>{name}</strong>
        {total > 0 && (
          <div>
            {count(total, "code point")}: <bdi>{characters.join(" ")}</bdi>
            {total > characters.length && " …"}
          </div>
        )}
        {features.length > 0 && <div>Features: {features.join(", ")}</div>}
        {axes.length > 0 && <div>Design space: {axes.join(", ")}</div>}
      </li>
    );
  });
  return <ul class="definition">{items}</ul>;
}

function segmentsAt(inspection: Inspection, indices: number[]): Segment[] {
  return pick(inspection.segments, indices).map(([, segment]) => segment);
}

/** The largest tables as bars, and the tags of the rest. */
export function TableSizes({
  tables,
}: {
  tables: { tag: string; bytes: number; action?: string }[];
}) {
  const sorted = tables.toSorted((a, b) => b.bytes - a.bytes);
  const largest = sorted[0]?.bytes || 1;
  const name = ({ tag, action }: (typeof tables)[number]) =>
    tag.trim() + (action && action !== "change" ? ` (${action})` : "");
  const rest = sorted.slice(TABLES_SHOWN).map(name);
  return (
    <>
      <dl class="table-sizes">
        {sorted.slice(0, TABLES_SHOWN).map((table) => (
          <>
            <dt>
              <code>{name(table)}</code>
            </dt>
            <dd>
              <span class="bar initial" style={{ width: `${(100 * table.bytes) / largest}%` }} />
            </dd>
            <dd class="figure">{size(table.bytes)}</dd>
          </>
        ))}
      </dl>
      {rest.length > 0 && <p class="muted small">Also {rest.join(", ")}</p>}
    </>
  );
}

export function NodeDetails(props: {
  inspection: Inspection;
  index: number;
  children: ComponentChildren;
}) {
  const { inspection, index } = props;
  const node = inspection.nodes[index];
  if (!node) return null;
  const { codepoints, optionalFeatures: features } = inspection.font;
  const initial = { name: "Initial font", codepoints, features, designSpace: {} };
  return (
    <>
      <p class="kind">Node</p>
      <h2>{nodeName(inspection, index)}</h2>
      <div class="row">{props.children}</div>
      <h3>Subset definition</h3>
      <SubsetDefinition segments={[initial, ...segmentsAt(inspection, node.segments)]} />
      <h3>Patch maps</h3>
      {node.patchMaps.length === 0 && <p>None: there is nothing left to add.</p>}
      {node.patchMaps.map(({ tag, entryCount, compatibilityId, glyphPatchSet }) => (
        <p>
          <code>{tag.trim()}</code>: {count(entryCount, "entry", "entries")}
          {glyphPatchSet !== null && `, glyph patch set ${glyphPatchSet}`}
          <span class="muted small id">
            Compatibility id <code>{compatibilityId}</code>
          </span>
        </p>
      ))}
      <h3>Tables, uncompressed</h3>
      <TableSizes tables={node.tables} />
    </>
  );
}

export function JumpDetails({
  inspection,
  jump,
}: {
  inspection: Inspection;
  jump: Inspection["jumps"][number];
}) {
  return (
    <>
      <p class="kind">Table-keyed patch</p>
      <h2>{added(inspection, jump.segments)}</h2>
      <p>
        <code>{jump.url}</code>, {size(jump.bytes)}. It invalidates{" "}
        {jump.fullInvalidation ? "both patch maps" : "the patch map that lists it"}.
        <span class="muted small id">
          Compatibility id <code>{jump.compatibilityId}</code>
        </span>
      </p>
      <h3>Subset definition added</h3>
      <SubsetDefinition segments={segmentsAt(inspection, jump.segments)} />
      <h3>Changes to tables, compressed</h3>
      <TableSizes tables={jump.tables} />
    </>
  );
}

interface ListProps {
  inspection: Inspection;
  edge: Inspection["edges"][number];
  onSelect: (jump: number) => void;
}

export function ListDetails({ inspection, edge, onSelect }: ListProps) {
  return (
    <>
      <p class="kind">Prefetch list</p>
      <h2>{added(inspection, edge.segments)}</h2>
      <p>This edge has no patch of its own. Its jumps are fetched together and applied in turn.</p>
      <h3>Jumps</h3>
      <ol class="jumps">
        {pick(inspection.jumps, edge.jumps).map(([index, { segments, bytes }]) => (
          <li>
            <button onClick={() => onSelect(index)}>
              {added(inspection, segments)} · {size(bytes)}
            </button>
          </li>
        ))}
      </ol>
      {edge.prefetches.length > 0 && (
        <p>
          It also prefetches <code>{edge.prefetches.join(", ")}</code>.
        </p>
      )}
      <h3>Condition</h3>
      <p>
        <Condition words={edge.condition} />
      </p>
      <h3>Subset definition added</h3>
      <SubsetDefinition segments={segmentsAt(inspection, edge.segments)} />
    </>
  );
}
