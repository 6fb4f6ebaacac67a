// Tells a hook which build it takes part in. A site may have several, as for client and server.

import type { ResolvedConfig, Rollup } from "vite";

export type Context = Rollup.PluginContext;

export interface Build {
  /** The same object for all hooks of the build. */
  key: object;
  config: ResolvedConfig;
  options: ResolvedConfig["build"];
  isClient: boolean;
  /** A build for the server usually leaves the assets to the client's. */
  emitsAssets: boolean;
}

export type BuildOf = (context: Context) => Build;

/** Vite 5 has no environments. Its builds come one at a time, each with its own configuration. */
export function buildOf({ environment }: Partial<Context>, latest: ResolvedConfig): Build {
  if (!environment) {
    const { ssr, ssrEmitAssets } = latest.build;
    const [isClient, emitsAssets] = [!ssr, !ssr || ssrEmitAssets];
    return { key: latest, config: latest, options: latest.build, isClient, emitsAssets };
  }
  const { build: options, consumer } = environment.config;
  const [isClient, emitsAssets] = [consumer === "client", options.emitAssets];
  const config = environment.getTopLevelConfig();
  return { key: environment, config, options, isClient, emitsAssets };
}
