// What the user can tell the plugin.

import type { EncodeOptions } from "../encoder/encode.ts";

/** How to encode a font: the options of `iftkit/encoder`, where a corpus may also be paths. */
export interface FontOptions extends Omit<EncodeOptions, "corpus" | "onProgress"> {
  /**
   * Pages of the site, from which the encoder learns which characters to send first. A string is
   * the path of a file or a folder, from Vite's root.
   */
  corpus?: string | (string | NonNullable<EncodeOptions["corpus"]>[number])[];
}

/** Options for the plugin. Those of {@link FontOptions} apply to every font. */
export interface Options extends FontOptions {
  /** Gives one font options of its own, which take the place of the common ones. */
  overrides?: (font: { file: string; family: string }) => FontOptions | undefined;
  /** Where encodings are kept between builds. By default, `iftkit` in Vite's `cacheDir`. */
  cacheDir?: string;
  /**
   * With `"manual"`, a build has the loader, but your templates write its tag. With `false`, the
   * plugin leaves it to you to import `iftkit/auto`.
   */
  loader?: boolean | "manual";
  /**
   * Whether each page that Vite or Astro builds gets fonts for its own text, as from `iftkit site`.
   * It does by default. `maxFiles` is the most files that the output may then hold.
   */
  site?: boolean | { maxFiles?: number };
}
