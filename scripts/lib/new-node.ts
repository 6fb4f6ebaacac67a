// A Node that is new enough for today's frameworks, which ask for more than we do.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { maySkip } from "./needs.ts";
import { target } from "./paths.ts";
import { say, which } from "./process.ts";

const LEAST_MAJOR = 24;
const folder = join(target, "new-node");
const isOwnNew = parseInt(process.versions.node) >= LEAST_MAJOR;
const canBeHad = () => isOwnNew || existsSync(folder) || !!which("micromamba");

/** A test's options, which skip it where there is no such Node. */
export function needsNewNode(): { skip: string | false } {
  return { skip: maySkip && !canBeHad() && `needs Node ${LEAST_MAJOR} or micromamba` };
}

/** The variables with which `node` is such a one: ours, or else that of conda-forge. */
export function withNewNode(): Record<string, string> {
  if (isOwnNew || !canBeHad()) return {};
  if (!existsSync(folder)) {
    say("Installing a newer Node from conda-forge, for the tests of frameworks");
    mkdirSync(target, { recursive: true });
    const draft = mkdtempSync(`${folder}-`);
    try {
      const create = ["create", "-qy", "-c", "conda-forge", "-p", join(draft, "env")];
      execFileSync("micromamba", [...create, `nodejs>=${LEAST_MAJOR}`], {
        stdio: ["ignore", 2, 2],
      });
      // Test files run side by side, and another may have finished first.
      if (!existsSync(folder)) renameSync(join(draft, "env"), folder);
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  // On Windows the programs are at the top.
  return { PATH: [join(folder, "bin"), folder, process.env["PATH"]].join(delimiter) };
}
