// Runs `iftkit site` on the HTML that Vite or Astro has built, so that each page has fonts of its own.

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Plugin, ResolvedConfig } from "vite";
import { messageOf } from "../loader/error.ts";
import type { BuildOf } from "./build.ts";
import { runCommand } from "./command.ts";
import { ASTRO, frameworkOf } from "./frameworks.ts";
import type { Options } from "./options.ts";

interface Report {
  pages: number;
  firstPage: { bytes: number };
  nextPage: { bytes: number };
  warnings: string[];
}

function run({ base, logger }: ResolvedConfig, folder: string, { site }: Options): void {
  const flags = ["--json", "--after-bundler", `--base=${base.startsWith(".") ? "/" : base}`];
  if (typeof site === "object" && site.maxFiles) flags.push(`--max-files=${site.maxFiles}`);
  let report: Report;
  try {
    report = runCommand(["site", folder, ...flags]) as Report;
  } catch (error) {
    // The pages are whole without this step.
    logger.warn(
      `iftkit: pages get no fonts of their own, and keep the loader: ${messageOf(error)}`,
    );
    return;
  }
  const { pages, firstPage, nextPage, warnings } = report;
  if (pages === 0) return;
  for (const warning of warnings) logger.warn(`iftkit: ${warning}`);
  const [first, next] = [firstPage, nextPage].map(({ bytes }) => (bytes / 1000).toFixed(1));
  logger.info(
    `iftkit: ${pages === 1 ? "1 page has its" : `${pages} pages have their`} own fonts: ${first} KB for a visitor's first, and ${next} KB for each other`,
  );
}

/** `hasFonts` says whether the build has met a marked rule. */
export function sitePlugin(options: Options, buildOf: BuildOf, hasFonts: () => boolean): Plugin {
  const isWanted = ({ build, experimental }: ResolvedConfig) =>
    options.site !== false &&
    // The step adds the loader to pages, and its files have no place on a separate host of assets.
    (options.loader ?? true) === true &&
    !experimental.renderBuiltUrl &&
    build.write &&
    hasFonts();

  return {
    name: "iftkit:site",
    apply: "build",
    configResolved(config) {
      if (frameworkOf(config) !== ASTRO) return;
      const finish = () => {
        const folder = resolve(config.root, (config.environments["client"] ?? config).build.outDir);
        if (isWanted(config) && existsSync(folder)) run(config, folder, options);
      };
      if (config.plugins.some(({ name }) => name === "astro:build-generate")) {
        // Astro writes its pages in this hook of a plugin that it puts after all of the user's.
        const buildApp = { order: "post" as const, handler: () => Promise.resolve().then(finish) };
        (config.plugins as Plugin[]).push({ name: "iftkit:site-astro", buildApp });
      } else if (config.build.ssr) {
        // Astro 5 writes its pages once Vite has finished, so no hook of Vite's comes late enough.
        process.once("exit", (status) => {
          if (status === 0) finish();
        });
      }
    },
    writeBundle: {
      sequential: true,
      handler({ dir }, bundle) {
        const config = buildOf(this).config;
        const hasPages = Object.keys(bundle).some((name) => name.endsWith(".html"));
        if (dir && hasPages && isWanted(config)) run(config, dir, options);
      },
    },
  };
}
