// npm run bench [-- PART...]: measures the parts below, or all of them.
// `npm run bench -- native NAME` runs one section of the native benchmarks.

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { installTestData } from "./lib/debian.ts";
import { buildAll } from "./lib/dist.ts";
import { root, target } from "./lib/paths.ts";
import { choose, run } from "./lib/process.ts";
import { cargo, cargoWasm } from "./lib/rust.ts";

const WASM_TIMEOUT_SECONDS = 900;

const args = process.argv.slice(2);
const sections = args[0] === "native" ? args.splice(1) : [];

const PARTS = {
  native: () => cargo(["bench", "--bench=native", "--", ...sections]),
  wasm() {
    process.env["WASM_BINDGEN_TEST_TIMEOUT"] = String(WASM_TIMEOUT_SECONDS);
    return cargoWasm("test", ["wasm"], ["--bench=wasm", "--", "--nocapture"]);
  },
  async browser() {
    await buildAll();
    await cargo(["build", "--release"]);
    const folder = join(root, "benches/browser");
    for (const name of readdirSync(folder).filter((file) => file.endsWith(".bench.ts"))) {
      await run(process.execPath, ["--import=tsx", join(folder, name)], {
        env: { IFTKIT: join(target, "release", "iftkit") },
      });
    }
  },
};

const parts = choose(PARTS, args);
await installTestData();
for (const part of parts) await part();
