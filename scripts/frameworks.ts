// npm run test:frameworks [-- PATTERN]: follows the docs' recipes with the newest version of each
// framework. It takes too long for CI, and can fail with no change of ours.

import { buildAll, declareTypes } from "./lib/dist.ts";
import { run } from "./lib/process.ts";
import { buildTests } from "./lib/rust.ts";

// The tests of `iftkit site` run the native command, which is built with the Rust tests.
await buildAll().then(declareTypes).then(buildTests);
const patterns = process.argv.slice(2).map((pattern) => `--test-name-pattern=${pattern}`);
const flags = ["--import=tsx", "--test", "--test-reporter=spec", ...patterns];
const files = ["recipes", "site"].map((name) => `tests/frameworks/${name}.test.ts`);
await run(process.execPath, [...flags, ...files]);
