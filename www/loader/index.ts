// The `iftkit` module: the IFT client, for pages, workers and Node. Importing it does nothing.

export { IftError, type IftErrorKind } from "./error.ts";
export { type ExtendOptions, IncrementalFont, type OpenOptions } from "./font.ts";
export type { Progress } from "./grow/network.ts";
export type { SubsetDefinition } from "./subset.ts";
