// The public repositories that the test material comes from, each at a fixed commit.

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { target } from "../lib/paths.ts";
import { run, say } from "../lib/process.ts";

export interface Repository {
  /** Its owner and name on GitHub. */
  name: string;
  commit: string;
  /** The only files to download, as patterns like those of .gitignore. */
  paths: string[];
}

/** Fonts encoded by the W3C encoder. MIT; the fonts are under their own open licences. */
export const IFT_DEMO: Repository = {
  name: "garretrieger/ift-demo",
  commit: "a54b26ae46fbd50aae7dfb807648a298bf480abb",
  paths: ["/config/", "/docs/fonts/*high/", "/docs/fonts/roboto/"],
};

/** Japanese Wikipedia articles. CC BY-SA 4.0. */
export const JGLUE: Repository = {
  name: "yahoojapan/JGLUE",
  commit: "6f071c09316baae89c3d083a90985b4b1cb9968c",
  paths: ["/datasets/jsquad-v1.3/valid-v1.3.json"],
};

/** Wikipedia articles and their translations. CC BY-SA 4.0. */
export const XQUAD: Repository = {
  name: "google-deepmind/xquad",
  commit: "7d30520c717524000f0d9d2f9c10a069acd9d285",
  paths: ["/xquad.*.json"],
};

/** HarfBuzz's regression fonts, mostly under SIL OFL 1.1, and Adobe's, under Apache 2.0. */
export const HARFBUZZ: Repository = {
  name: "harfbuzz/harfbuzz",
  commit: "29c1b91df168a8f6056fc8ef3dd4d08ffe6a7000",
  paths: ["/test/shape/data/in-house/", "/test/shape/data/aots/"],
};

/** Checks out the wanted files of a repository under the target folder, and returns where. */
export async function checkOut({ name, commit, paths }: Repository): Promise<string> {
  const cwd = join(target, "material", name);
  const git = (...args: string[]) => run("git", ["-c", "core.autocrlf=false", ...args], { cwd });
  say(`Fetching ${name} at ${commit.slice(0, 9)}`);
  mkdirSync(cwd, { recursive: true });
  await git("init", "--quiet");
  await git("config", "remote.origin.url", `https://github.com/${name}`);
  await git("sparse-checkout", "set", "--no-cone", ...paths);
  await git("fetch", "--quiet", "--depth=1", "--filter=blob:none", "origin", commit);
  await git("checkout", "--quiet", commit);
  return cwd;
}
