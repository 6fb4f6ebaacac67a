// npm start: builds dist/ and serves the inspector, on the port in PORT if that is set.

import { openInBrowser } from "../www/command/open/browser.ts";
import { buildAll } from "./lib/dist.ts";
import { compile, modules } from "./lib/modules.ts";
import { dist } from "./lib/paths.ts";
import { inSteps } from "./lib/progress.ts";
import { serve } from "./lib/server.ts";

const DEFAULT_PORT = 8080;

await inSteps([
  ...Object.values(modules).map((it) => ({ name: `${it.name}.wasm`, run: () => compile(it) })),
  { name: "the scripts and the inspector", run: () => buildAll() },
]);

const folders = { "/": dist };
const port = process.env["PORT"];
const server = port
  ? await serve(folders, Number(port))
  : await serve(folders, DEFAULT_PORT).catch(() => serve(folders));
server.intercept = (request, response, next) => {
  if (request.url === "/" || request.url === "/inspector") {
    response.writeHead(302, { location: "/inspector/" }).end();
  } else next();
};

const url = `${server.url}/inspector/`;
console.log(`The inspector is at ${url} (Ctrl+C stops it)`);
openInBrowser(url);
