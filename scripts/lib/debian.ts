// Installing Debian packages.

import { once, output, run, say, which } from "./process.ts";

/** apt allows one user at a time. */
let queue: Promise<unknown> = Promise.resolve();

function apt(args: string[]): Promise<void> {
  const command = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", ...args];
  return process.getuid?.() === 0 ? run("env", command) : run("sudo", ["env", ...command]);
}

const updateLists = once(() => apt(["update"]));

function isInstalled(name: string): boolean {
  return output("dpkg-query", ["--show", "--showformat=${db:Status-Status}", name]) === "installed";
}

/** Installs those of the packages that are missing. `purpose` completes "... for". */
export async function installDebian(packages: string[], purpose: string): Promise<void> {
  const missing = packages.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  const what = `Debian's ${missing.join(", ")} for ${purpose}`;
  if (!which("apt-get")) throw new Error(`Cannot install ${what}: this machine has no apt-get.`);
  const job = queue.then(async () => {
    say(`Installing ${what}`);
    await updateLists();
    await apt(["install", "--yes", "--no-install-recommends", ...missing]);
  });
  queue = job.catch(() => undefined);
  await job.catch((cause: unknown) => {
    throw new Error(`Could not install ${what}. Install them as root and try again.`, { cause });
  });
}

/** The fonts and the outside judges that tests and benchmarks use. */
export const installTestData = once(() => {
  const fonts = ["noto-core", "noto-cjk", "noto-color-emoji", "lmodern"].map((f) => `fonts-${f}`);
  return installDebian([...fonts, "opentype-sanitizer", "woff2"], "the tests and benchmarks");
});
