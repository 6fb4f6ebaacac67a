// `iftkit/encoder`: encode, inspect, verify and shape fonts, in a page, a worker or Node.

export * from "./depend.ts";
export * from "./encode.ts";
export type { Bytes, EncodingFile, EncodingFiles } from "./files.ts";
export * from "./inspect.ts";
export * from "./plan.ts";
export * from "./rules.ts";
export * from "./shape.ts";
export * from "./subset.ts";
export * from "./verify.ts";
