// The graph of table-keyed patches, with the client's path lit.

import { useMemo, useState } from "preact/hooks";
import type { Inspection } from "../../encoder/index.ts";
import { count, shorten, size, totalBytes } from "../format.ts";
import * as model from "../graph-model.ts";
import { type Arrow, type Box, Diagram } from "../parts/diagram.tsx";
import { Card } from "../parts/notes.tsx";
import type { Visit } from "../worker/queries.ts";
import { JumpDetails, ListDetails, NodeDetails } from "./graph-details.tsx";

/** Leaves room in a label for the size. */
const NAME_LENGTH = 32;
/** A path of more nodes needs the whole width, so the details go below it. */
const SHORT_PATH = 3;

interface Props {
  inspection: Inspection;
  visit: Visit | undefined;
}

/** What to draw: a box for each node, and an arrow for each jump and each prefetch list. */
function drawing(
  inspection: Inspection,
  byNode: number[][],
  part: model.Part,
  path: model.Part,
  emphasised: readonly number[] = [],
): { boxes: Box[]; arrows: Arrow[] } {
  const lit = (set: Set<number>, index: number) => (set.has(index) ? "lit" : "");
  const adds = (segments: number[]) => shorten(model.added(inspection, segments), NAME_LENGTH);
  const boxes = model.pick(inspection.nodes, part.nodes).map(([index, node]) => {
    const hidden = byNode[index]?.filter((edge) => !part.edges.has(edge)).length ?? 0;
    const tables = `${size(totalBytes(node.tables))} unpacked`;
    const weight = index === 0 ? `${size(inspection.initialBytes)} download` : tables;
    return {
      id: `node-${index}`,
      title: model.nodeName(inspection, index),
      detail: weight + (hidden ? ` · ${count(hidden, "more edge")}` : ""),
      classes: `${lit(path.nodes, index)} ${hidden ? "collapsed" : ""}`,
    };
  });
  const jumps = model.pick(inspection.jumps, part.jumps).map(([index, jump]) => ({
    id: `jump-${index}`,
    from: `node-${jump.from}`,
    to: `node-${jump.to}`,
    title: `${adds(jump.segments)} · ${size(jump.bytes)}`,
    classes: `${lit(path.jumps, index)} ${emphasised.includes(index) ? "emphasised" : ""}`,
  }));
  const lists = model
    .pick(inspection.edges, part.edges)
    .filter(([, edge]) => edge.jumps.length > 1)
    .map(([index, edge]) => {
      const bytes = totalBytes(model.pick(inspection.jumps, edge.jumps).map(([, jump]) => jump));
      return {
        id: `list-${index}`,
        from: `node-${edge.from}`,
        to: `node-${edge.to}`,
        title: `${adds(edge.segments)} · ${size(bytes)} in ${edge.jumps.length} jumps`,
        classes: `prefetch ${lit(path.edges, index)}`,
      };
    });
  return { boxes, arrows: [...jumps, ...lists] };
}

function usePath({ inspection, visit }: Props) {
  const byNode = useMemo(() => model.edgesByNode(inspection), [inspection]);
  return { byNode, path: model.pathOf(inspection, byNode, visit) };
}

function Legend() {
  return (
    <ul class="legend">
      <li>
        <span class="stroke" /> One patch
      </li>
      <li>
        <span class="stroke prefetch" /> Prefetch list: several jumps in one round trip
      </li>
      <li>
        <span class="stroke lit" /> The client’s path for the text in Try it
      </li>
    </ul>
  );
}

/** The path with the edges around it, for beside the text that it was taken for. */
export function PathGraph(props: Props & { onSelect: (id: string) => void }) {
  const { inspection, onSelect } = props;
  const { byNode, path } = usePath(props);
  const part = model.visiblePart(inspection, byNode, model.simplestEdges(inspection), path);
  // Nothing can be expanded here, so the edges that are left out go unmentioned.
  return (
    <>
      <Diagram
        label="The client’s path"
        {...drawing(inspection, [], part, path)}
        onSelect={onSelect}
      />
      <Legend />
    </>
  );
}

export function PatchGraph(props: Props & { selected: string; setSelected: (id: string) => void }) {
  const { inspection, selected, setSelected } = props;
  const { nodes, edges, jumps } = inspection;
  const { byNode, path } = usePath(props);
  const [expansion, setExpansion] = useState(() => model.firstExpansion(inspection));
  const part = model.visiblePart(inspection, byNode, expansion, path);

  const [kind, number] = selected.split("-");
  const index = Number(number);
  const list = kind === "list" ? edges[index] : undefined;
  const jump = kind === "jump" ? jumps[index] : undefined;
  const show = (node: number, edgeCount: number) =>
    setExpansion(new Map(expansion).set(node, edgeCount));
  const expand = (node: number) => show(node, (expansion.get(node) ?? 0) + model.EDGES_AT_ONCE);
  const onSelect = (id: string) => {
    if (id === selected && kind === "node") expand(index);
    setSelected(id);
  };
  const hidden = byNode[index]?.filter((edge) => !part.edges.has(edge)).length ?? 0;

  return (
    <div class={path.nodes.size > SHORT_PATH ? "controls" : "columns wide-first"}>
      <Card
        title={`${count(nodes.length, "node")} and ${count(edges.length, "edge")}`}
        lead={
          edges.length > 0
            ? "Each node is a state of the font, and each table-keyed patch leads to another. Drag to pan. Select a node, and select it again to show its edges."
            : inspection.problems.length > 0
              ? "No table-keyed patch could be read. Summary lists the patches that are missing or damaged."
              : "This encoding needs no table-keyed patches: every table but the outlines is whole in the initial font, which saves a round trip. To see a graph, encode a font in table-keyed mode, under Options."
        }
      >
        <Diagram
          label="Patch graph"
          {...drawing(inspection, byNode, part, path, list?.jumps)}
          selected={selected}
          onSelect={onSelect}
        />
        {edges.length > 0 && <Legend />}
      </Card>
      <section class="card details" aria-label="Selection">
        {list && (
          <ListDetails
            inspection={inspection}
            edge={list}
            onSelect={(it) => setSelected(`jump-${it}`)}
          />
        )}
        {jump && <JumpDetails inspection={inspection} jump={jump} />}
        {kind === "node" && (
          <NodeDetails inspection={inspection} index={index}>
            {hidden > 0 && (
              <button onClick={() => expand(index)}>
                Show {count(Math.min(hidden, model.EDGES_AT_ONCE), "more edge")}
              </button>
            )}
            {!!expansion.get(index) && !!byNode[index]?.length && (
              <button onClick={() => show(index, 0)}>Collapse</button>
            )}
          </NodeDetails>
        )}
      </section>
    </div>
  );
}
