// Builds what the package ships, for `npm pack` and for an install from git.

import { buildAll, declareTypes } from "./lib/dist.ts";

await buildAll();
await declareTypes();
