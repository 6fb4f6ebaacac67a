// npm test [-- SUITE...]: runs the suites below, or all of them.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { installBrowser } from "./lib/browser.ts";
import { installTestData } from "./lib/debian.ts";
import { buildAll } from "./lib/dist.ts";
import { root } from "./lib/paths.ts";
import { choose, once, run, together } from "./lib/process.ts";
import { cargo, cargoWasm } from "./lib/rust.ts";

interface Suite {
  /** What has to be installed or compiled first. All suites do this side by side. */
  needs: (() => Promise<unknown>)[];
  run(): Promise<void>;
}

// This also builds the command, with which the JavaScript tests encode their fonts.
const native = once(() => cargo(["test", "--no-run"]));
const dist = once(() => buildAll());
const browsers = once(() => together([installBrowser("chromium"), installBrowser("firefox")]));

function nodeTests(folder: string): Promise<void> {
  const files = readdirSync(join(root, folder)).filter((name) => name.endsWith(".test.ts"));
  const paths = files.map((name) => join(folder, name));
  return run(process.execPath, [
    "--import=tsx",
    "--test",
    "--test-concurrency=2",
    "--test-reporter=spec",
    ...paths,
  ]);
}

const SUITES: Record<string, Suite> = {
  rust: { needs: [installTestData, native], run: () => cargo(["test"]) },
  wasm: { needs: [], run: () => cargoWasm("test", ["wasm"], ["--test=wasm"]) },
  node: { needs: [native, dist], run: () => nodeTests("tests/node") },
  browser: {
    needs: [installTestData, browsers, native, dist],
    run: () => nodeTests("tests/browser"),
  },
};

const suites = choose(SUITES, process.argv.slice(2));
await together(suites.flatMap((suite) => suite.needs.map((step) => step())));
// One suite's failure does not hide another's.
const failures: string[] = [];
for (const suite of suites)
  await suite.run().catch((error: unknown) => failures.push(String(error)));
if (failures.length > 0) throw new Error(failures.join("\n"));
