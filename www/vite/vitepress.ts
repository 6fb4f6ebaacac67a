// Hooks into VitePress, which writes its pages after Vite is through.

import type { ResolvedConfig } from "vite";
import type { Output } from "./output.ts";

type Tag = [name: string, attributes: Record<string, string>];

/** The part of VitePress's configuration that we use. */
interface Site {
  outDir: string;
  mpa?: boolean;
  site: { base: string };
  transformHead?: (page: unknown) => Promise<Tag[] | undefined> | Tag[] | undefined;
  buildEnd?: (site: Site) => unknown;
}

/** `script` is the loader's path in the output, unless pages are not to get it. */
export function hookVitePress(config: ResolvedConfig, output: Output, script?: string): void {
  const { vitepress: site } = config as { vitepress?: Site };
  if (!site) return;
  const { transformHead, buildEnd } = site;
  if (script) {
    const tag: Tag = ["script", { type: "module", src: site.site.base + script }];
    site.transformHead = async (page) => [...((await transformHead?.(page)) ?? []), tag];
  }
  site.buildEnd = (final) => {
    // With no build for the client it takes the server's assets, but no scripts and no patches.
    if (site.mpa) output.writeAll(site.outDir);
    output.checkFinal(site.outDir, true);
    return buildEnd?.(final);
  };
}
