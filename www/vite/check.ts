// Fails a build whose final output lacks a file of a font or of the loader.
//
// Nothing else would tell: such a site looks right but for its rarer characters.

import { resolve } from "node:path";
import type { Plugin } from "vite";
import { frameworkOf } from "./frameworks.ts";
import type { Output } from "./output.ts";

export function checkPlugin(output: Output): Plugin {
  // From Vite 7, frameworks gather the files of all their builds in this hook.
  const last: Plugin = {
    name: "iftkit:check-app",
    buildApp: {
      order: "post",
      handler({ config, environments: { client } }) {
        const outDir = client && resolve(config.root, client.config.build.outDir);
        if (outDir) output.checkFinal(outDir, !!frameworkOf(config));
        return Promise.resolve();
      },
    },
  };
  return {
    name: "iftkit:check",
    apply: "build",
    enforce: "post",
    configResolved({ plugins }) {
      // Astro puts its own plugin after all of the site's, however late they ask to be.
      (plugins as Plugin[]).push(last);
    },
    closeBundle: {
      order: "post",
      sequential: true,
      handler() {
        output.checkBuild(this);
      },
    },
  };
}
