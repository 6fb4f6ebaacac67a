// npm test [-- SUITE...]: runs the suites below, or all of them, and counts what was skipped.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../www/loader/error.ts";
import { findBrowser, installBrowser } from "./lib/browser.ts";
import { buildAll, declareTypes } from "./lib/dist.ts";
import { doWithout, installTestData, refreshRustSkips } from "./lib/needs.ts";
import { root } from "./lib/paths.ts";
import { choose, once, run, type RunOptions, together } from "./lib/process.ts";
import { buildTests, cargo, cargoWasmTest, unoptimised, wasmTestRunner } from "./lib/rust.ts";
import { siteTools } from "./lib/site-tools.ts";
import { Tally } from "./lib/tally.ts";

interface Suite {
  /** What has to be installed or compiled first. All suites do this side by side. */
  needs: (() => Promise<unknown>)[];
  run(): Promise<void>;
}

/** One step's failure does not hide another's. */
async function eachInTurn(steps: (() => Promise<unknown>)[]): Promise<void> {
  const failures = new Set<string>();
  for (const step of steps) await step().catch((error: unknown) => failures.add(messageOf(error)));
  if (failures.size > 0) throw new Error([...failures].join("\n"));
}

const tally = new Tally();
const counted: RunOptions = { onOutput: (printed) => tally.read(printed) };

// This also builds the command, with which the JavaScript tests encode their fonts.
const native = once(async () => {
  await installTestData();
  refreshRustSkips();
  await buildTests();
});
const dist = once(() => buildAll().then(declareTypes).then(siteTools));
const browsers = once(() =>
  together(
    [installBrowser("chromium"), installBrowser("firefox")].map((it) => it.catch(doWithout)),
  ),
);

function rustTests(): Promise<void> {
  const selections = [["--lib", unoptimised("dev")], ["--test=integration"], ["--doc"]];
  return eachInTurn(selections.map((it) => () => cargo(["test", ...it], counted)));
}

function testFiles(folder: string): string[] {
  const files = readdirSync(join(root, folder)).filter((name) => name.endsWith(".test.ts"));
  return files.map((name) => join(folder, name));
}

function nodeTests(files: string[]): Promise<void> {
  const flags = ["--import=tsx", "--test", "--test-concurrency=2", "--test-reporter=spec"];
  return run(process.execPath, [...flags, ...files], counted);
}

async function browserTests(): Promise<void> {
  const files = testFiles("tests/browser");
  if (await findBrowser("chromium")) await nodeTests(files);
  else tally.skip(files.length, "whole files of tests that need Chromium");
}

const SUITES: Record<string, Suite> = {
  rust: { needs: [native], run: rustTests },
  wasm: { needs: [wasmTestRunner], run: () => cargoWasmTest([], counted) },
  node: { needs: [native, dist], run: () => nodeTests(testFiles("tests/node")) },
  browser: { needs: [browsers, native, dist], run: browserTests },
};

const suites = choose(SUITES, process.argv.slice(2));
// All start to prepare at once, and each runs in its turn without waiting for the later ones.
const prepared = suites.map(({ needs }) => together(needs.map((step) => step())));
void Promise.allSettled(prepared);
try {
  await eachInTurn(
    suites.map((suite, index) => async () => {
      await prepared[index];
      await suite.run();
    }),
  );
} finally {
  console.log(`\n${tally.summary()}`);
}
