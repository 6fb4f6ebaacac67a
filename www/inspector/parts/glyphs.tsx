// Draws glyphs from their outlines or pictures, so that the page shows what the font holds and no
// fallback.

import type { ComponentChildren } from "preact";
import type { Glyph } from "../../encoder/index.ts";
import type { Picture } from "../../encoder/preview.ts";
import type { Drawn } from "../worker/queries.ts";
import { rove, rovingItem } from "./roving.ts";

/** What drawing needs from a shaping result. */
export type Typeface = Pick<
  Drawn,
  "unitsPerEm" | "ascender" | "descender" | "outlines" | "pictures"
>;

/** Room around a line for marks and overhangs, in ems. */
const MARGIN = 0.12;
/** The width at which a glyph with no advance can be pointed at, in ems. */
const MARK_WIDTH = 0.2;

/** The top and height of a line in SVG's coordinates, whatever metrics the font claims. */
export function lineBox({ unitsPerEm, ascender, descender }: Typeface) {
  const clamp = (value: number, low: number, high: number) =>
    Math.min(Math.max(value, low * unitsPerEm), high * unitsPerEm);
  const top = -clamp(ascender, 0.9, 1.2);
  return { top, height: clamp(-descender, 0.25, 0.7) - top };
}

export function outlineOf({ outlines }: Pick<Typeface, "outlines">, glyph: number) {
  return outlines.find((outline) => outline.glyph === glyph);
}

function pictureOf({ pictures }: Typeface, glyph: number) {
  return pictures.find((picture) => picture.glyph === glyph);
}

/** Whether a glyph draws anything. */
export function hasInk(typeface: Typeface, glyph: number): boolean {
  return !!outlineOf(typeface, glyph)?.path || pictureOf(typeface, glyph) !== undefined;
}

/** A colour glyph with its origin at a point. As an image, its markup can run and fetch nothing. */
function ColorGlyph({ picture, x, y }: { picture: Picture; x: number; y: number }) {
  const [left, top, width, height] = picture.frame;
  const href = `data:image/svg+xml,${encodeURIComponent(picture.svg)}`;
  const box = { x: x + left, y: y + top, width, height };
  return <image href={href} pointer-events="none" {...box} />;
}

interface LineProps {
  typeface: Typeface;
  glyphs: readonly Glyph[];
  /** The font size in pixels. */
  size: number;
  label: string;
  classOf?: (index: number) => string | undefined;
  selected?: number | undefined;
  /** Makes each glyph a button. */
  onSelect?: (index: number) => void;
}

/** A line of positioned glyphs. */
export function GlyphLine({
  typeface,
  glyphs,
  size,
  label,
  classOf,
  selected,
  onSelect,
}: LineProps) {
  const em = typeface.unitsPerEm;
  const { top, height } = lineBox(typeface);
  let pen = 0;
  const drawn = glyphs.map((shaped, index) => {
    // Glyphs of vertical text are set side by side, which keeps lines comparable.
    const glyph = shaped.yAdvance ? { ...shaped, xAdvance: em, xOffset: 0, yOffset: 0 } : shaped;
    const outline = outlineOf(typeface, glyph.glyph);
    const picture = pictureOf(typeface, glyph.glyph);
    const x = pen;
    pen += glyph.xAdvance;
    const box = Math.max(glyph.xAdvance, MARK_WIDTH * em);
    const button = onSelect && {
      role: "button" as const,
      "aria-label": `Glyph ${outline?.name ?? glyph.glyph}`,
      "aria-pressed": index === selected,
      ...rovingItem(index === (selected ?? 0), () => onSelect(index)),
    };
    return (
      <g class={classOf?.(index)} transform={`translate(${x})`} {...button}>
        <rect x={(glyph.xAdvance - box) / 2} y={top} width={box} height={height} rx={em / 16} />
        {picture ? (
          <ColorGlyph picture={picture} x={glyph.xOffset} y={-glyph.yOffset} />
        ) : (
          <path
            d={outline?.path}
            transform={`matrix(1 0 0 -1 ${glyph.xOffset} ${-glyph.yOffset})`}
          />
        )}
      </g>
    );
  });
  const width = Math.max(pen, 0) + 2 * MARGIN * em;
  return (
    <svg
      class={`glyph-line ${typeface.pictures.length > 0 ? "on-paper" : ""}`}
      role={onSelect ? "group" : "img"}
      aria-label={label}
      viewBox={`${-MARGIN * em} ${top} ${width} ${height}`}
      width={(width * size) / em}
      height={(height * size) / em}
      onKeyDown={rove}
    >
      {drawn}
    </svg>
  );
}

/** One glyph on its own, centred in a square. */
export function GlyphTile(props: {
  typeface: Typeface;
  glyph: number;
  children?: ComponentChildren;
}) {
  const { typeface, glyph } = props;
  const outline = outlineOf(typeface, glyph);
  const picture = pictureOf(typeface, glyph);
  const { top, height } = lineBox(typeface);
  // Only the browser knows how wide a path is.
  const centre = (path: SVGPathElement | null) => {
    if (!path) return;
    const { x, width } = path.getBBox();
    path.setAttribute("transform", `matrix(1 0 0 -1 ${-x - width / 2} 0)`);
  };
  return (
    <svg
      class={`glyph-tile ${picture ? "on-paper" : ""}`}
      role="img"
      viewBox={`${-height / 2} ${top} ${height} ${height}`}
    >
      <title>{`Glyph ${glyph} ${outline?.name ?? ""}`}</title>
      {picture ? (
        <ColorGlyph picture={picture} x={-picture.frame[0] - picture.frame[2] / 2} y={0} />
      ) : (
        outline && <path ref={centre} d={outline.path} />
      )}
    </svg>
  );
}
