// The part of the automatic loader that is fetched on demand. It shares no state with the rest.

export { readAnimations, readSmil } from "./extras/animations.ts";
export { counterText } from "./extras/counters.ts";
export { narrow } from "./extras/narrow.ts";
export { readPrinted } from "./extras/print.ts";
export { browsersText, firstText } from "./extras/rare-text.ts";
export { findRedeployed } from "./extras/redeployed.ts";
export { transformed } from "./extras/transforms.ts";
export { leaveOutRefused } from "./grow/refusal.ts";
