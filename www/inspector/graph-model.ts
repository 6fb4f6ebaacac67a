// Which part of a patch graph is on show, and which part a visit went through.

import type { Inspection } from "../encoder/index.ts";
import type { Visit } from "./worker/queries.ts";

/** How many of a node's edges each expansion shows. Laying out many more takes too long. */
export const EDGES_AT_ONCE = 24;

/** Indices into an inspection's lists. */
export interface Part {
  nodes: Set<number>;
  edges: Set<number>;
  jumps: Set<number>;
}

/** For each node, how many of its edges are shown. */
export type Expansion = ReadonlyMap<number, number>;

/** The edges of each node, those that add least first. */
export function edgesByNode({ nodes, edges }: Inspection): number[][] {
  const byNode = nodes.map((): number[] => []);
  const simplestFirst = [...edges.entries()].sort(
    ([, a], [, b]) => a.segments.length - b.segments.length,
  );
  for (const [index, { from }] of simplestFirst) byNode[from]?.push(index);
  return byNode;
}

/** A small graph opens whole, and a large one with the initial font's simplest edges. */
export function firstExpansion(inspection: Inspection): Expansion {
  if (inspection.edges.length > EDGES_AT_ONCE) return simplestEdges(inspection);
  return new Map(inspection.nodes.map((_, node) => [node, Infinity]));
}

/** The edges that add one segment to the initial font. */
export function simplestEdges({ edges }: Inspection): Expansion {
  const single = edges.filter(({ from, segments }) => from === 0 && segments.length <= 1);
  return new Map([[0, Math.min(single.length || Infinity, EDGES_AT_ONCE)]]);
}

/** The way that the client took: in each round trip, the edge whose patches it loaded. */
export function pathOf(inspection: Inspection, byNode: number[][], visit: Visit | undefined): Part {
  const path: Part = { nodes: new Set(visit && [0]), edges: new Set(), jumps: new Set() };
  let node = 0;
  for (const trip of visit?.roundTrips ?? []) {
    const urls = new Set(trip.map(({ url }) => url));
    const taken = (byNode[node] ?? [])
      .map((index) => ({ index, jumps: inspection.edges[index]?.jumps ?? [] }))
      .filter(({ jumps }) => jumps.every((jump) => urls.has(inspection.jumps[jump]?.url ?? "")))
      .sort((a, b) => b.jumps.length - a.jumps.length)[0];
    if (!taken) continue;
    addEdge(path, inspection, taken.index);
    node = inspection.edges[taken.index]?.to ?? node;
  }
  return path;
}

/** The set of glyph-keyed patches for the design space that a visit ends in. */
export function glyphPatchSetOf(inspection: Inspection, visit: Visit | undefined): number {
  const node = [...pathOf(inspection, edgesByNode(inspection), visit).nodes].at(-1) ?? 0;
  const sets = inspection.nodes[node]?.patchMaps.map(({ glyphPatchSet }) => glyphPatchSet);
  return sets?.find((set) => set !== null) ?? 0;
}

/** The path, and the expanded edges of every node that it or they reach. */
export function visiblePart(
  inspection: Inspection,
  byNode: number[][],
  expansion: Expansion,
  path: Part,
): Part {
  const part: Part = { nodes: new Set([0]), edges: new Set(), jumps: new Set() };
  for (const edge of path.edges) addEdge(part, inspection, edge);
  // A set's iterator also visits what is added on the way.
  for (const node of part.nodes) {
    for (const edge of byNode[node]?.slice(0, expansion.get(node) ?? 0) ?? []) {
      addEdge(part, inspection, edge);
    }
  }
  return part;
}

function addEdge(part: Part, { edges, jumps }: Inspection, edge: number): void {
  part.edges.add(edge);
  for (const jump of edges[edge]?.jumps ?? []) {
    part.jumps.add(jump);
    part.nodes.add(jumps[jump]?.to ?? 0);
  }
}

/** Segments in words, such as `+ Greek + smcp`. */
export function added({ segments }: Inspection, indices: readonly number[]): string {
  return indices.map((index) => `+ ${segments[index]?.name ?? ""}`).join(" ") || "+ data";
}

export function nodeName(inspection: Inspection, node: number): string {
  if (node === 0) return "Initial font";
  const names = inspection.nodes[node]?.segments.map((index) => inspection.segments[index]?.name);
  return names?.join(" + ") || `Node ${node}`;
}

/** The items of a list at some indices, each with its index. */
export function pick<T>(list: readonly T[], indices: Iterable<number>): [number, T][] {
  return Array.from(indices).flatMap((index): [number, T][] => {
    const item = list[index];
    return item === undefined ? [] : [[index, item]];
  });
}
