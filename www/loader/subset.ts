// Subset definitions: https://w3c.github.io/IFT/Overview.html#font-subset-dfn

/** What a font is to be able to render. */
export interface SubsetDefinition {
  /** The characters. */
  text?: string;
  /** Layout features beyond those that shapers apply by default, such as `["smcp"]`. */
  features?: Iterable<string>;
  /** A value or an inclusive range for each variation axis, such as `{ wght: [400, 700] }`. */
  axes?: Record<string, number | readonly [number, number]>;
}

/** A subset definition in the form that we compute with. */
export interface Subset {
  readonly codepoints: ReadonlySet<number>;
  readonly features: ReadonlySet<string>;
  readonly axes: ReadonlyMap<string, readonly [number, number]>;
}

/** The target that intersects every entry of a patch map. */
export const EVERYTHING = "everything";

export type Target = Subset | typeof EVERYTHING;

export function codepointOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}

export function textOf(codepoints: Iterable<number>): string {
  return Array.from(codepoints, (codepoint) => String.fromCodePoint(codepoint)).join("");
}

export function toSubset(definition: string | SubsetDefinition): Subset {
  const {
    text = "",
    features = [],
    axes = {},
  } = typeof definition === "string" ? { text: definition } : definition;
  const codepoints = new Set<number>();
  for (const character of text) codepoints.add(codepointOf(character));
  return {
    codepoints,
    features: new Set(features),
    axes: new Map(
      Object.entries(axes).map(([tag, at]) => [tag, typeof at === "number" ? [at, at] : at]),
    ),
  };
}

/** Both subsets. An axis gets one range that spans both, so that animating it is covered too. */
export function union(a: Subset, b: Subset): Subset {
  const axes = new Map(a.axes);
  for (const [tag, [start, end]] of b.axes) {
    const [oldStart, oldEnd] = axes.get(tag) ?? [start, end];
    axes.set(tag, [Math.min(start, oldStart), Math.max(end, oldEnd)]);
  }
  return {
    codepoints: new Set([...a.codepoints, ...b.codepoints]),
    features: new Set([...a.features, ...b.features]),
    axes,
  };
}

/** Whether one subset has all of another. */
export function contains(whole: Subset, part: Subset): boolean {
  const size = ({ codepoints, features, axes }: Subset) =>
    [codepoints.size, features.size, ...axes].join();
  return size(union(whole, part)) === size(whole);
}

export function withCodepoints(subset: Subset, codepoints: Iterable<number>): Subset {
  return { ...subset, codepoints: new Set([...subset.codepoints, ...codepoints]) };
}

export function clamp(value: number, [min, max]: readonly [number, number]): number {
  return Math.min(Math.max(value, min), max);
}
