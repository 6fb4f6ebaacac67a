// npm run test:yardstick: judges our encodings with ../shared's yardstick, which shares no code
// with us. The fontations client extends each font, and HarfBuzz shapes and draws it.

import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { maySkip } from "./lib/needs.ts";
import { shared, target } from "./lib/paths.ts";
import { output, run, say, together } from "./lib/process.ts";
import { buildTests, cargoTool, command, lockedVersion } from "./lib/rust.ts";

const CLIENT = "incremental-font-transfer";
const yardstick = join(shared, "tools/yardstick.py");
const python = join(target, "tools/python");
const env: Record<string, string> = { PYTHONPATH: python };

async function installHarfBuzz(): Promise<void> {
  if (output("python3", ["-c", "import uharfbuzz"], { env }) !== undefined) return;
  say(`Installing uharfbuzz into ${python}`);
  await run("python3", ["-m", "pip", "install", "-q", "-t", python, "uharfbuzz"]);
}

async function installClient(): Promise<void> {
  const crate = [`${CLIENT}@${lockedVersion(CLIENT)}`, "--bin=ift_extend"];
  const features = ["--no-default-features", "--features=cli,rust-brotli"];
  const client = await cargoTool("ift_extend", [...crate, ...features]);
  env["PATH"] = [dirname(client), process.env["PATH"]].join(delimiter);
}

if (existsSync(yardstick)) {
  // Building the tests builds the command, with the very dependencies that `npm test` uses.
  await together([installHarfBuzz(), installClient(), buildTests()]);
  await run("python3", [yardstick, "corpus", command, join(shared, "shaping/cases.jsonl")], {
    env,
  });
} else if (!maySkip) {
  throw new Error(`CI needs ${yardstick}.`);
} else {
  console.log(`Skipped the yardstick: there is no ${yardstick}`);
}
