// The first of the plugin's two passes over a stylesheet: hiding incremental fonts from Vite.
//
// Vite would copy or inline such a font as it does any other. Only its CSS transformer sees a
// stylesheet after Sass and @import, yet before that. So a step inside the transformer replaces the
// font's URL with a mark: a data: URL, which Vite leaves alone, that says what the URL was and which
// file it was written in. stylesheet.ts then replaces the marks.

import { isIncremental, type Source } from "./sources.ts";

/** What a mark remembers. */
export interface Mark {
  /** The URL as the author wrote it. */
  url: string;
  /** The stylesheet that the URL is relative to. */
  importer: string;
  /**
   * Whether the original source follows the mark. It does for a file of `public/`, so that Vite
   * works out where that will be served.
   */
  isPublic: boolean;
}

export const MARK_PREFIX = "data:,iftkit-";

export function readMark(url: string | undefined): Mark | undefined {
  if (!url?.startsWith(MARK_PREFIX)) return undefined;
  return JSON.parse(Buffer.from(url.slice(MARK_PREFIX.length), "base64url").toString()) as Mark;
}

function writeMark(mark: Mark): string {
  return MARK_PREFIX + Buffer.from(JSON.stringify(mark)).toString("base64url");
}

type PlainSource = Pick<Source, "url" | "techs">;

/** An @font-face rule, as either transformer has it. */
export interface FontRule<S extends PlainSource> {
  importer: string;
  family: string;
  sources: S[];
}

export function isLocal(url: string | undefined): url is string {
  // One letter before a colon is a drive of Windows.
  return !!url && !/^([a-z][a-z\d+.-]+:|\/\/)/i.test(url);
}

/**
 * Whether a browser could only turn from an incremental source to this one for want of IFT. It would
 * do so before the loader runs, and download the whole font.
 */
export function isFallback(sources: PlainSource[], index: number): boolean {
  const source = sources[index];
  if (!source?.url || isIncremental(source)) return false;
  return sources.slice(0, index).some((it) => isIncremental(it) && it.techs.length === 1);
}

/** For a font of `public/`, the URL by which a page is to load it. */
export type PublicUrl = (url: string) => string | undefined;

/** Marks the fonts of one stylesheet, whose rules it must be given first. */
export class Marker<S extends PlainSource> {
  readonly #incremental = new Set<string>();

  constructor(
    rules: FontRule<S>[],
    private readonly publicUrl: PublicUrl,
    private readonly withUrl: (source: S, url: string) => S,
  ) {
    for (const rule of rules) {
      for (const { url } of rule.sources.filter(isIncremental)) {
        if (isLocal(url) && /\.woff2$/i.test(url)) this.#incremental.add(keyOf(rule, url));
      }
    }
  }

  /** The new sources of a rule, or undefined if it is not ours or is marked already. */
  mark(rule: FontRule<S>): S[] | undefined {
    const { importer, sources } = rule;
    if (sources.some(({ url }) => url?.startsWith(MARK_PREFIX))) return undefined;
    // The encoder's own stylesheet names its initial font in a plain rule too.
    const isOurs = (source: S) =>
      isLocal(source.url) &&
      (isIncremental(source) || this.#incremental.has(keyOf(rule, source.url)));
    if (!sources.some(isOurs)) return undefined;

    return sources.flatMap((source, index) => {
      const { url } = source;
      if (!isLocal(url)) return [source];
      const markAs = (isPublic: boolean) =>
        this.withUrl(source, writeMark({ url, importer, isPublic }));
      // A fallback will be left out, so Vite must not copy it either.
      if (isFallback(sources, index)) return [markAs(false)];
      if (!isOurs(source)) return [source];
      const publicUrl = this.publicUrl(url);
      return publicUrl ? [markAs(true), this.withUrl(source, publicUrl)] : [markAs(false)];
    });
  }
}

function keyOf({ importer, family }: FontRule<PlainSource>, url: string): string {
  return JSON.stringify([importer, family, url]);
}
