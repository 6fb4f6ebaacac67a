/** Reads files of packages on PyPI. */

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { target } from "../lib/paths.ts";
import { run } from "../lib/process.ts";

/** Gives a reader for the files of a package, by their paths. Each package is fetched only once. */
export async function openWheel(name: string, version: string): Promise<(path: string) => Buffer> {
  const folder = join(target, "tarballs");
  const wheel = join(folder, `${name.replaceAll("-", "_")}-${version}-py3-none-any.whl`);
  if (!existsSync(wheel)) {
    await run("python3", [
      "-m",
      "pip",
      "download",
      "--no-deps",
      "-d",
      folder,
      `${name}==${version}`,
    ]);
  }
  const archive = readFileSync(wheel);
  return (path) => {
    const file = unzipSync(archive, { filter: (entry) => entry.name === path })[path];
    if (!file) throw new Error(`${name} ${version} has no ${path}`);
    return Buffer.from(file);
  };
}
