// Runs the package's own command, for the jobs that the plugin shares with it.

import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The JSON that the command prints. If it fails, this throws its message. */
export function runCommand(args: string[]): unknown {
  const script = fileURLToPath(new URL("cli.js", import.meta.url));
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [script, ...args], {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (status !== 0) throw error ?? new Error(stderr.replace(/^error: /m, "").trim());
  return JSON.parse(stdout);
}
