// npm run bench [-- PART...]: measures the parts below, or all of them.
// `npm run bench -- native NAME` runs one section of the native benchmarks.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { buildAll } from "./lib/dist.ts";
import { installTestData } from "./lib/needs.ts";
import { root, target } from "./lib/paths.ts";
import { choose, run } from "./lib/process.ts";
import { cargo, cargoWasm, executable } from "./lib/rust.ts";

const WASM_TIMEOUT_SECONDS = 900;

const args = process.argv.slice(2);
const sections = args[0] === "native" ? args.splice(1) : [];

/** Runs a folder's benchmarks on `dist/` and the optimised command. */
async function runScripts(path: string): Promise<void> {
  await buildAll();
  await cargo(["build", "--release"]);
  const folder = join(root, path);
  for (const name of readdirSync(folder).filter((file) => file.endsWith(".bench.ts"))) {
    await run(process.execPath, ["--import=tsx", join(folder, name)], {
      env: { IFTKIT: join(target, "release", executable("iftkit")) },
    });
  }
}

const PARTS = {
  native: () => cargo(["bench", "--bench=native", "--", ...sections]),
  wasm() {
    process.env["WASM_BINDGEN_TEST_TIMEOUT"] = String(WASM_TIMEOUT_SECONDS);
    return cargoWasm(
      "test",
      ["wasm", "iftkit-test-fontations/client"],
      ["--bench=wasm", "--", "--nocapture"],
    );
  },
  encode: () => runScripts("benches/encode"),
  browser: () => runScripts("benches/browser"),
};

const parts = choose(PARTS, args);
await installTestData();
for (const part of parts) await part();
