// Serves the inspector from the package, with the user's files, to this machine alone.
//
// Every path starts with a random step, so other sites and other users of the machine can read nothing.

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createReadStream, existsSync, readFileSync } from "node:fs";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { samplePaths, SAMPLES } from "../../inspector/samples.ts";
import { relayed, type Served, SERVED_ID } from "../../inspector/served.ts";
import { LOADER_FOLDER } from "../../inspector/worker/example-page.ts";
import { messageOf } from "../../loader/error.ts";
import { FILES, type Places } from "./places.ts";
import { Relay } from "./relay.ts";

const HOST = "127.0.0.1";
/** For our own files. The user's and other sites' are only ever bytes, so none can run. */
const TYPES: Record<string, string> = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
  ".wasm": "application/wasm",
};

/** The package has the encoder and the loader once, beside the inspector's folder and not in it. */
function ownFile(dist: string, path: string): string | undefined {
  if (!/^(\w[\w.-]*\/)*\w[\w.-]*\.\w+$/.test(path)) return undefined;
  if (path.startsWith(LOADER_FOLDER)) return join(dist, path.slice(LOADER_FOLDER.length));
  return path.endsWith(".wasm") ? join(dist, path) : join(dist, "inspector", path);
}

/** The page, with what it is to open. */
function page(dist: string, places: Places): string {
  const folder = join(dist, "inspector");
  const samples = SAMPLES.filter((it) => existsSync(join(folder, samplePaths(it).font)));
  const served: Served = { files: places.list(), samples: samples.map(({ id }) => id) };
  const json = JSON.stringify(served).replaceAll("<", "\\u003c");
  const element = `<script type="application/json" id="${SERVED_ID}">${json}</script>`;
  return readFileSync(join(folder, "index.html"), "utf8").replace(
    "</head>",
    (end) => element + end,
  );
}

/** Starts the server, and gives its address. Port 0 is any free one. */
export async function serveInspector(dist: string, places: Places, port: number): Promise<string> {
  const top = `/${randomBytes(12).toString("hex")}/`;
  const relay = new Relay(places.urls);

  async function answer(url: URL, response: ServerResponse): Promise<unknown> {
    const send = async (file: string | undefined) => {
      if (file && existsSync(file)) await pipeline(createReadStream(file), response);
      else response.writeHead(404).end();
    };
    if (!url.pathname.startsWith(top)) return send(undefined);
    const path = url.pathname.slice(top.length) || "index.html";
    const remote = relayed(url);
    if (remote) return relay.answer(remote, response);
    if (path.startsWith(FILES)) return send(places.find(path.slice(FILES.length)));

    response.setHeader("content-type", TYPES[extname(path)] ?? "application/octet-stream");
    if (path === "index.html") response.end(page(dist, places));
    else await send(ownFile(dist, path));
  }

  const server = createServer((request, response) => {
    response.setHeader("content-type", "application/octet-stream");
    response.setHeader("x-content-type-options", "nosniff");
    response.setHeader("referrer-policy", "no-referrer");
    response.setHeader("cache-control", "no-cache");
    Promise.resolve()
      .then(() => answer(new URL(request.url ?? "", `http://${HOST}`), response))
      .catch((error: unknown) => {
        if (response.headersSent) response.destroy();
        else response.writeHead(500, { "content-type": TYPES[".txt"] }).end(messageOf(error));
      });
  });
  await once(server.listen(port, HOST), "listening");
  return `http://${HOST}:${(server.address() as AddressInfo).port}${top}`;
}
