// npm run release -- TAG URL: checks that both packages have the tag's version, and writes the
// repository's URL into their manifests. A fork thus publishes under its own.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./lib/paths.ts";
import { npm } from "./lib/process.ts";
import { lockedVersion } from "./lib/rust.ts";

const [tag, repository] = process.argv.slice(2);
if (!tag || !repository || !URL.canParse(repository)) {
  throw new Error("Give a tag such as v0.2.0, and the URL of the repository.");
}

const read = (name: string) => readFileSync(join(root, name), "utf8");
const { version } = JSON.parse(read("package.json")) as { version: string };
const versions = { "package.json": version, "Cargo.lock": lockedVersion("iftkit") };
for (const [file, found] of Object.entries(versions)) {
  if (`v${found}` !== tag) throw new Error(`The tag is ${tag}, but ${file} has ${found}.`);
}

npm(["pkg", "set", "repository.type=git", `repository.url=git+${repository}.git`]);
const field = `repository = ${JSON.stringify(repository)}\n`;
const manifest = read("Cargo.toml").replace(/^repository = .*\n/m, "");
writeFileSync(
  join(root, "Cargo.toml"),
  manifest.replace(/^(?=license = )/m, () => field),
);
