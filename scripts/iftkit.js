#!/usr/bin/env node
// What `npx iftkit` starts. It is JavaScript (checked by tsc) and not in dist/, because it must also
// be there when an install from git has left dist/ out.

import { existsSync } from "node:fs";

const command = new URL("../dist/cli.js", import.meta.url);
if (existsSync(command)) await import(command.href);
else {
  console.error(
    "error: this copy of iftkit was never built. If it came from git, its `prepare` script did " +
      "not run: remove it, and install it again with `--allow-git=root --ignore-scripts=false`. " +
      "In a checkout, run `npm run build`.",
  );
  process.exitCode = 1;
}
