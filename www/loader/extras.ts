// The part of the automatic loader that is fetched on demand. It shares no state with the rest.

export { collectAnimated } from "./extras/animations.ts";
export { narrow } from "./extras/narrow.ts";
export { extendsFonts } from "./extras/native-test.ts";
export { collectPrinted } from "./extras/print.ts";
