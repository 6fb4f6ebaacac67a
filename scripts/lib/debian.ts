// Installing Debian packages, which takes root. Nothing here raises privileges without asking.

import { createInterface } from "node:readline/promises";
import { once, output, run, say, which } from "./process.ts";

const INSTALL = ["install", "--yes", "--no-install-recommends"];
const isRoot = process.getuid?.() === 0;

/** apt allows one user at a time, and a person can answer one question at a time. */
let queue: Promise<unknown> = Promise.resolve();

function apt(args: string[]): Promise<void> {
  const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", ...args];
  return isRoot ? run("env", command) : run("sudo", ["env", ...command]);
}

const updateLists = once(() => apt(["update"]));

function isInstalled(name: string): boolean {
  return output("dpkg-query", ["--show", "--showformat=${db:Status-Status}", name]) === "installed";
}

/** Root and CI install at once. Anyone else is asked, if there is a terminal to ask on. */
async function mayInstall(what: string): Promise<boolean> {
  if (isRoot) return true;
  if (!which("sudo")) return false;
  if (process.env["CI"]) return true;
  if (!process.stdin.isTTY || !process.stderr.isTTY) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`Install ${what} with sudo? [y/N] `).catch(() => "");
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/**
 * Installs those of the packages that are missing, or fails with the command that would.
 * `purpose` completes "... for".
 */
export async function installDebian(packages: string[], purpose: string): Promise<void> {
  if (!which("apt-get") || !which("dpkg-query")) {
    throw new Error(`On Debian, these packages would serve for ${purpose}: ${packages.join(" ")}`);
  }
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  const what = `Debian's ${missing.join(", ")} for ${purpose}`;
  const advice = `To get ${what}, run as root: apt-get install ${missing.join(" ")}`;
  const job = queue.then(async () => {
    if (!(await mayInstall(what))) throw new Error("not permitted");
    say(`Installing ${what}`);
    await updateLists();
    await apt([...INSTALL, ...missing]);
  });
  queue = job.catch(() => undefined);
  await job.catch((cause: unknown) => {
    throw new Error(advice, { cause });
  });
}
