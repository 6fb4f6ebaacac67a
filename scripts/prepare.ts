// Builds what the package ships, for `npm pack` and for an install from git.

import { buildPackage } from "./lib/dist.ts";

await buildPackage();
