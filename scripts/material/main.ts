// npm run material [-- PART...]: gets the public material that some tests and benchmarks use from
// its own repositories, into shared/. It is others' work, so git ignores that folder.

import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { material } from "../lib/paths.ts";
import { choose, say } from "../lib/process.ts";
import { buildTests, command } from "../lib/rust.ts";
import { writeArticles, writePages } from "./pages.ts";
import { writeReference } from "./reference.ts";
import { writeAots, writeShaping } from "./shaping.ts";

/** Each fills the folder of its name. */
const PARTS = {
  pages: (folder: string) => writePages(folder),
  articles: (folder: string) => writeArticles(folder),
  shaping: (folder: string) => writeShaping(folder),
  aots: (folder: string) => writeAots(folder),
  async reference(folder: string) {
    // Building the tests builds the command, with the very dependencies that `npm test` uses.
    if (!existsSync(command)) await buildTests();
    await writeReference(folder);
  },
};

for (const write of choose(PARTS, process.argv.slice(2))) {
  // Tests take a folder's presence to mean that it is whole.
  const [draft, folder] = [join(material, ".draft"), join(material, write.name)];
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  await write(draft);
  rmSync(folder, { recursive: true, force: true });
  renameSync(draft, folder);
  say(`Wrote ${folder}`);
}
