// The part of the loader that most pages never need.

import { IftError, messageOf } from "../error.ts";
import type * as Extras from "../extras.ts";
import { report } from "./report.ts";

let loading: Promise<typeof Extras | undefined> | undefined;

/**
 * Loads it, or reports once that it cannot. The build keeps this import, so the part is a file of
 * its own beside auto.js.
 */
export function extras(): Promise<typeof Extras | undefined> {
  return (loading ??= import("../extras.ts").catch((error: unknown) => {
    report(new IftError("load", import.meta.url, messageOf(error)));
    return undefined;
  }));
}
