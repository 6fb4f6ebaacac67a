// npm run test:wide [-- PATTERN] [ENCODE_FLAG...]: encodes and verifies every font of Debian's
// fonts-noto-core, or those whose file name matches. IFTKIT names a command to use as it is.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { installDebian } from "./lib/debian.ts";
import { readEncoding } from "./lib/fonts.ts";
import { target } from "./lib/paths.ts";
import { output, say } from "./lib/process.ts";
import { cargo } from "./lib/rust.ts";

const PACKAGE = "fonts-noto-core";
/** A font that takes longer than this to encode, or to verify, has failed. */
const TIMEOUT_MINUTES = 10;

const args = process.argv.slice(2);
const pattern = new RegExp(args[0]?.startsWith("-") ? "" : (args.shift() ?? ""));
const command = process.env["IFTKIT"] ?? join(target, "release", "iftkit");

/** Runs the command, and returns why it failed if it did. */
function attempt(verb: string, ...rest: string[]): string | undefined {
  const { status, signal, error, stderr } = spawnSync(command, [verb, ...rest], {
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
    timeout: TIMEOUT_MINUTES * 60_000,
  });
  if (status === 0) return undefined;
  return `${verb}: ${error?.message ?? signal ?? stderr.trim()}`;
}

function trial(font: string): string | undefined {
  const folder = mkdtempSync(join(tmpdir(), "iftkit-trial-"));
  try {
    return (
      attempt("encode", font, "-o", folder, ...args) ??
      attempt("verify", font, join(folder, readEncoding(font, folder).font))
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

await installDebian([PACKAGE], "the wide trial");
if (process.env["IFTKIT"] === undefined) await cargo(["build", "--release"]);

const files = output("dpkg-query", ["--listfiles", PACKAGE])?.split("\n") ?? [];
const fonts = files.filter((path) => /\.[ot]tf$/.test(path) && pattern.test(basename(path))).sort();
if (fonts.length === 0) throw new Error(`No font of ${PACKAGE} matches ${String(pattern)}.`);

let failures = 0;
for (const [index, font] of fonts.entries()) {
  const start = performance.now();
  const failure = trial(font);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  say(`${index + 1}/${fonts.length} ${basename(font)} ${failure ? "FAILED" : "ok"} (${seconds} s)`);
  if (failure === undefined) continue;
  failures++;
  console.log(`${basename(font)}: ${failure}`);
}
console.log(`${fonts.length} fonts, ${failures} failed`);
if (failures > 0) process.exitCode = 1;
