// A directed graph that dagre lays out, and that can be panned, zoomed and walked by keyboard.

import { Graph, layout } from "@dagrejs/dagre";
import type { EdgeLabel, GraphLabel, NodeLabel, Point } from "@dagrejs/dagre";
import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import { useId, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { shorten } from "../format.ts";
import { rove, rovingItem } from "./roving.ts";

export interface Box {
  id: string;
  title: string;
  detail: string;
  classes: string;
}

export interface Arrow {
  id: string;
  from: string;
  to: string;
  title: string;
  classes: string;
}

interface Props {
  label: string;
  boxes: Box[];
  arrows: Arrow[];
  selected?: string | undefined;
  onSelect?: (id: string) => void;
}

const TITLE_LENGTH = 56;
const BOX = { height: 42, padding: 24 };
const LABEL = { height: 20, padding: 14 };
/** Generous averages at the stylesheet's font sizes, which save measuring each text. */
const CHARACTER_WIDTH = { title: 7.2, small: 6.2 };
const LOOP_WIDTH = 60;
const SCALES = { least: 0.1, followable: 0.35, legible: 0.6, fitted: 1.15, most: 3, step: 1.4 };

const shown = (title: string) => shorten(title, TITLE_LENGTH);

function arrange(boxes: Box[], arrows: Arrow[]) {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ rankdir: "LR", nodesep: 10, edgesep: 5, ranksep: 64, marginx: 20, marginy: 20 });
  for (const { id, title, detail } of boxes) {
    const text = Math.max(
      shown(title).length * CHARACTER_WIDTH.title,
      detail.length * CHARACTER_WIDTH.small,
    );
    graph.setNode(id, { width: text + BOX.padding, height: BOX.height });
  }
  for (const { id, from, to, title } of arrows) {
    const width = shown(title).length * CHARACTER_WIDTH.small + LABEL.padding;
    graph.setEdge(from, to, { width, height: LABEL.height, labelpos: "c" }, id);
  }
  layout(graph);
  return graph;
}

/** A curve through points that runs level at each, as lines that go left to right should. */
function curve(points: Point[]): string {
  const pieces = points.map(({ x, y }, index) => {
    const before = points[index - 1];
    if (!before) return `M${x} ${y}`;
    const middle = (before.x + x) / 2;
    return `C${middle} ${before.y} ${middle} ${y} ${x} ${y}`;
  });
  return pieces.join("");
}

/** An arrow from a box to itself, by way of its label, which dagre puts below the box. */
function loop({ x = 0, y = 0 }: NodeLabel, { y: label = 0 }: EdgeLabel): string {
  const [start, end, top] = [x + LOOP_WIDTH / 2, x - LOOP_WIDTH / 2, y + BOX.height / 2];
  return `M${start} ${top}Q${start} ${label} ${x} ${label}Q${end} ${label} ${end} ${top}`;
}

/** The widest box or label at each x. dagre centres all of a column on one. */
function columnWidths(graph: ReturnType<typeof arrange>): Map<number, number> {
  const items = [
    ...graph.nodes().map((id) => graph.node(id)),
    ...graph.edges().map((edge) => graph.edge(edge)),
  ];
  const widths = new Map<number, number>();
  for (const { x = 0, width = 0 } of items) widths.set(x, Math.max(width, widths.get(x) ?? 0));
  return widths;
}

/** Takes an arrow level through each column, so that it bends only where there is nothing to hit. */
function route(
  from: NodeLabel,
  to: NodeLabel,
  edge: EdgeLabel,
  widths: Map<number, number>,
): Point[] {
  const side = ({ x = 0, y = 0 }: Partial<Point>, offset: number) => ({ x: x + offset, y });
  const half = ({ x = 0 }: Partial<Point>) => (widths.get(x) ?? 0) / 2;
  const { points = [] } = edge;

  if ((to.x ?? 0) < (from.x ?? 0)) return points;
  return [
    side(from, from.width / 2),
    side(from, half(from)),
    ...points.slice(1, -1).flatMap((bend) => [side(bend, -half(bend)), side(bend, half(bend))]),
    side(to, -Math.max(half(to), to.width / 2 + 1)),
    side(to, -to.width / 2),
  ];
}

export function Diagram({ label, boxes, arrows, selected, onSelect }: Props) {
  const structure = JSON.stringify([
    boxes.map(({ id, title, detail }) => [id, title, detail]),
    arrows.map(({ from, to, id, title }) => [from, to, id, title]),
  ]);
  const graph = useMemo(() => arrange(boxes, arrows), [structure]);
  const { frame, canvas, fit, scaleBy, reveal } = usePanAndZoom(graph.graph());
  const widths = useMemo(() => columnWidths(graph), [graph]);
  const arrowhead = useId();

  const isShown = [...boxes, ...arrows].some(({ id }) => id === selected);
  const tabStop = isShown ? selected : boxes[0]?.id;
  const button = (id: string, { x = 0, y = 0 }: Partial<Point>) =>
    onSelect && {
      role: "button" as const,
      "aria-pressed": id === selected,
      onFocus: (event: FocusEvent) => reveal(event.currentTarget as Element, x, y),
      ...rovingItem(id === tabStop, () => onSelect(id)),
    };

  const lines = arrows.map(({ id, from, to, classes }) => (
    <path
      key={id}
      class={`line ${classes}`}
      d={
        from === to
          ? loop(graph.node(from), graph.edge(from, to, id))
          : curve(route(graph.node(from), graph.node(to), graph.edge(from, to, id), widths))
      }
      marker-end={`url(#${arrowhead})`}
    />
  ));
  const drawArrow = ({ id, from, to, title, classes }: Arrow) => {
    const { x, y, width = 0 } = graph.edge(from, to, id);
    return (
      <g key={id} class={`arrow ${classes}`} data-id={id} {...button(id, { x, y })}>
        <g transform={`translate(${x ?? 0} ${y ?? 0})`}>
          <title>{title}</title>
          <rect x={-width / 2} y={-LABEL.height / 2} width={width} height={LABEL.height} rx="10" />
          <text y="4">{shown(title)}</text>
        </g>
      </g>
    );
  };
  const drawBox = ({ id, title, detail, classes }: Box) => {
    const { x, y, width, height } = graph.node(id);
    return (
      <g key={id} class={`box ${classes}`} data-id={id} {...button(id, { x, y })}>
        <g transform={`translate(${x ?? 0} ${y ?? 0})`}>
          <title>{title}</title>
          <rect x={-width / 2} y={-height / 2} width={width} height={height} rx="8" />
          <text class="title" y="-3">
            {shown(title)}
          </text>
          <text y="12">{detail}</text>
        </g>
      </g>
    );
  };

  return (
    <div
      class="diagram"
      style={{ "--width": graph.graph().width, "--height": graph.graph().height }}
    >
      <svg ref={frame} role="group" aria-label={label} onKeyDown={rove}>
        <marker
          id={arrowhead}
          viewBox="0 0 8 8"
          refX="7"
          refY="4"
          markerUnits="userSpaceOnUse"
          markerWidth="8"
          markerHeight="8"
          orient="auto"
        >
          <path d="M0 0L8 4L0 8z" />
        </marker>
        <g ref={canvas}>
          {lines}
          {/* Each box comes before its arrows, which gives the arrow keys a natural order. */}
          {boxes.flatMap((box) => [
            drawBox(box),
            ...arrows.filter(({ from }) => from === box.id).map(drawArrow),
          ])}
        </g>
      </svg>
      <div class="zoom">
        <button aria-label="Zoom in" onClick={() => scaleBy(SCALES.step)}>
          +
        </button>
        <button aria-label="Zoom out" onClick={() => scaleBy(1 / SCALES.step)}>
          −
        </button>
        <button onClick={() => fit(SCALES.least)}>Fit</button>
      </div>
    </div>
  );
}

function usePanAndZoom({ width = 1, height = 1 }: GraphLabel) {
  const frame = useRef<SVGSVGElement>(null);
  const canvas = useRef<SVGGElement>(null);
  const behaviour = useMemo(
    () =>
      zoom<SVGSVGElement, unknown>()
        .scaleExtent([SCALES.least, SCALES.most])
        // The wheel alone goes on scrolling the page. A pinch arrives with the control key.
        .filter((event: MouseEvent) =>
          event.type === "wheel" ? event.ctrlKey || event.metaKey : !event.button,
        )
        .on("zoom", ({ transform }: D3ZoomEvent<SVGSVGElement, unknown>) =>
          canvas.current?.setAttribute("transform", transform.toString()),
        ),
    [],
  );
  const view = () => select(frame.current as SVGSVGElement);

  /** Centres the graph. Where that would take a scale below `least`, it shows the left end at another. */
  const fit = (least: number, otherwise = least) => {
    const room = frame.current?.getBoundingClientRect();
    if (!room?.width) return;
    const whole = Math.min(room.width / width, room.height / height, SCALES.fitted);
    const scale = whole >= least ? whole : otherwise;
    const left = Math.max((room.width - width * scale) / 2, 0);
    const top = (room.height - height * scale) / 2;
    behaviour.transform(view(), zoomIdentity.translate(left, top).scale(scale));
  };
  useLayoutEffect(() => {
    view().call(behaviour).on("dblclick.zoom", null);
    // It also fires once at the start, before anything is painted.
    const observer = new ResizeObserver(() => fit(SCALES.followable, SCALES.legible));
    if (frame.current) observer.observe(frame.current);
    return () => observer.disconnect();
  }, [width, height]);

  return {
    frame,
    canvas,
    fit,
    scaleBy: (factor: number) => behaviour.scaleBy(view(), factor),
    /** Pans to an item that the keyboard has reached, if it is out of view. */
    reveal: (item: Element, x: number, y: number) => {
      const room = frame.current?.getBoundingClientRect();
      if (!room || !item.matches(":focus-visible")) return;
      const { left, right, top, bottom } = item.getBoundingClientRect();
      const inView =
        left >= room.left && right <= room.right && top >= room.top && bottom <= room.bottom;
      if (!inView) behaviour.translateTo(view(), x, y);
    },
  };
}
