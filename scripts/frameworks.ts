// npm run test:frameworks [-- PATTERN]: follows the docs' recipes with the newest version of each
// framework. It takes too long for CI, and can fail with no change of ours.

import { buildAll, declareTypes } from "./lib/dist.ts";
import { run } from "./lib/process.ts";

await buildAll().then(declareTypes);
const patterns = process.argv.slice(2).map((pattern) => `--test-name-pattern=${pattern}`);
const flags = ["--import=tsx", "--test", "--test-reporter=spec", ...patterns];
await run(process.execPath, [...flags, "tests/frameworks/recipes.test.ts"]);
