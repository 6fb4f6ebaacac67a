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

export const NOTHING = toSubset("");

/** All of some subsets. An axis gets one range that spans all, so that animating it is covered too. */
export function union(subsets: Subset[]): Subset {
  const [codepoints, features] = [new Set<number>(), new Set<string>()];
  const axes = new Map<string, readonly [number, number]>();
  for (const subset of subsets) {
    for (const codepoint of subset.codepoints) codepoints.add(codepoint);
    for (const tag of subset.features) features.add(tag);
    for (const [tag, [start, end]] of subset.axes) {
      const [oldStart, oldEnd] = axes.get(tag) ?? [start, end];
      axes.set(tag, [Math.min(start, oldStart), Math.max(end, oldEnd)]);
    }
  }
  return { codepoints, features, axes };
}

/** Whether one subset has all of another. */
export function contains(whole: Subset, { codepoints, features, axes }: Subset): boolean {
  const isWithin = (value: number, tag: string) =>
    clamp(value, whole.axes.get(tag) ?? [NaN, NaN]) === value;
  return (
    [...codepoints].every((it) => whole.codepoints.has(it)) &&
    [...features].every((it) => whole.features.has(it)) &&
    [...axes].every(([tag, range]) => range.every((it) => isWithin(it, tag)))
  );
}

/** The features and axes of a subset, with other code points in place of its own. */
export function styleOf(subset: Subset, codepoints: Iterable<number> = []): Subset {
  return { ...subset, codepoints: new Set(codepoints) };
}

export function withCodepoints(subset: Subset, codepoints: Iterable<number>): Subset {
  return styleOf(subset, [...subset.codepoints, ...codepoints]);
}

export function clamp(value: number, [min, max]: readonly [number, number]): number {
  return Math.min(Math.max(value, min), max);
}
