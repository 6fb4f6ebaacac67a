// npm run build [-- [MODULE...] [--dev | --scripts]]
//
// Fills dist/. With names from pkg.json it builds only those modules. --dev skips the slow
// optimisations; --scripts bundles the TypeScript around the wasm that was built last.

import { parseArgs } from "node:util";
import { buildAll, buildModules, bundle, declareTypes } from "./lib/dist.ts";
import { buildInspector } from "./lib/inspector.ts";
import { forDevelopment, modules } from "./lib/modules.ts";
import { choose } from "./lib/process.ts";

const { values, positionals } = parseArgs({
  options: { dev: { type: "boolean" }, scripts: { type: "boolean" } },
  allowPositionals: true,
});
const chosen = choose(modules, positionals).map((m) => (values.dev ? forDevelopment(m) : m));

if (values.scripts) await Promise.all(chosen.map(bundle)).then(buildInspector);
else if (positionals.length > 0) await buildModules(chosen);
else await buildAll(chosen).then(declareTypes);
