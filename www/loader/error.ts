// The one error type of the client.

/**
 * What went wrong.
 *
 * - `load`: a file did not arrive, or arrived cut off or as something else. A later call can succeed.
 * - `target`: a feature tag, axis tag or axis range is not valid.
 * - `font`, `patchMap`: the initial font or one of its patch maps cannot be read.
 * - `damagedPatch`, `tooLarge`, `strayBytes`, `incompatible`: a patch cannot be applied.
 * - `limit`: the extension needs more patches than the specification allows.
 */
export type IftErrorKind =
  | "load"
  | "target"
  | "font"
  | "patchMap"
  | "damagedPatch"
  | "tooLarge"
  | "strayBytes"
  | "incompatible"
  | "limit";

/** A fault in opening or extending a font. Whatever the font could render before, it still can. */
export class IftError extends Error {
  override readonly name = "IftError";

  constructor(
    /** What went wrong. */
    readonly kind: IftErrorKind,
    /** The absolute URL of the file at fault. */
    readonly url: string,
    reason: string,
    /** The HTTP status, where the server answered with an error. */
    readonly status?: number,
  ) {
    super(`${url}: ${reason}`);
  }
}

/** The words of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
