// A static file server on the loopback address, for `npm start`, the tests and the benchmarks.

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";

/** Sees a request before the folders do. It answers it, or calls `next`, at once or later. */
export type Interceptor = (
  request: IncomingMessage,
  response: ServerResponse,
  next: () => void,
) => void;

export interface Server {
  /** The origin, with no slash at the end. */
  readonly url: string;
  /** The path of every request so far. */
  readonly requests: string[];
  intercept: Interceptor | undefined;
  close(): Promise<void>;
}

/** Serves folders by URL prefix, such as `{ "/": site, "/iftkit/": dist }`. Port 0 is any free one. */
export async function serve(folders: Record<string, string>, port = 0): Promise<Server> {
  const mounts = Object.entries(folders)
    .sort(([a], [b]) => b.length - a.length)
    .map(([prefix, folder]) => ({ prefix, handle: sirv(folder, { dev: true, etag: true }) }));

  const http = createServer((request, response) => {
    const path = request.url ?? "/";
    const next = () => {
      const mount = mounts.find(({ prefix }) => path.startsWith(prefix));
      if (!mount) {
        response.writeHead(404).end();
        return;
      }
      request.url = path.slice(mount.prefix.length - 1);
      mount.handle(request, response);
    };
    server.requests.push(path);
    if (server.intercept) server.intercept(request, response, next);
    else next();
  });
  await once(http.listen(port, "127.0.0.1"), "listening");

  const server: Server = {
    url: `http://127.0.0.1:${(http.address() as AddressInfo).port}`,
    requests: [],
    intercept: undefined,
    async close() {
      http.close().closeAllConnections();
      await once(http, "close");
    },
  };
  return server;
}
