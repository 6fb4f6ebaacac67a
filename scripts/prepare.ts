// Builds what the package ships, for `npm pack` and for an install from git.

import { buildModules, declareTypes } from "./lib/dist.ts";
import { modules } from "./lib/modules.ts";

await buildModules(Object.values(modules));
await declareTypes();
