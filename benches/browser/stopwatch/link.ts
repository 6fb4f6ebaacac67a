// A folder served over HTTP/2 on the loopback address, behind a model of a network link.
//
// The link has a delay, a rate and TCP's slow start. It is first in, first out, as behind a server
// that ignores priorities. Files may be cached for an hour, and text and wasm are sent with Brotli.

import { execFileSync } from "node:child_process";
import { createHash, X509Certificate } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createSecureServer } from "node:http2";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { extname, join } from "node:path";
import { brotliCompressSync } from "node:zlib";

/** Lighthouse's desktop and mobile presets: the round trip in ms, and megabits a second. */
export const LINKS = { fast: { rtt: 40, mbps: 10 }, slow: { rtt: 150, mbps: 1.6 } };
export type LinkName = keyof typeof LINKS;

const SEGMENT_BYTES = 1460;
const INITIAL_WINDOW_SEGMENTS = 10;
const COMPRESSED_TYPES: Record<string, string> = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".wasm": "application/wasm",
};

/** What has crossed the link, TLS and headers included. */
export interface Traffic {
  bytes: number;
  requests: number;
  /** When the last byte will have arrived, by `performance.now()`. */
  busyUntil: number;
}

export interface Host {
  /** The origin behind each link, and with none. */
  origins: Record<LinkName | "direct", string>;
  /** The hash of the certificate's key, for the browser to trust. */
  pin: string;
  traffic: Traffic;
}

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return (server.address() as AddressInfo).port;
}

function certify(scratch: string): { key: Buffer; cert: Buffer } {
  const [key, cert] = [join(scratch, "key.pem"), join(scratch, "cert.pem")];
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], {
    stdio: "ignore",
  });
  return { key: readFileSync(key), cert: readFileSync(cert) };
}

function fileServer(folder: string, keys: { key: Buffer; cert: Buffer }, traffic: Traffic): Server {
  const bodies = new Map<string, Buffer>();
  return createSecureServer(keys, (request, response) => {
    const path = join(folder, decodeURIComponent(new URL(request.url, "https://host").pathname));
    const type = COMPRESSED_TYPES[extname(path)];
    traffic.requests++;
    if (!bodies.has(path) && !existsSync(path)) return void response.writeHead(404).end();
    const body =
      bodies.get(path) ?? (type ? brotliCompressSync(readFileSync(path)) : readFileSync(path));
    bodies.set(path, body);
    response.writeHead(200, {
      "cache-control": path.endsWith(".html") ? "no-cache" : "max-age=3600",
      ...(type ? { "content-type": type, "content-encoding": "br" } : {}),
    });
    response.end(body);
  });
}

/** Returns a function that writes bytes to a socket after a delay, and keeps them in order. */
function delayed(socket: Socket): (bytes: Buffer, delay: number) => void {
  const queue: Buffer[] = [];
  return (bytes, delay) => {
    queue.push(bytes);
    setTimeout(() => socket.write(queue.shift() ?? ""), delay);
  };
}

/** Passes connections on to a port, as a link would. */
function link(port: number, { rtt, mbps }: (typeof LINKS)[LinkName], traffic: Traffic): Server {
  let freeAt = 0;
  return createServer({ noDelay: true }, (client) => {
    const server = connect({ port, host: "127.0.0.1", noDelay: true });
    const [up, down] = [delayed(server), delayed(client)];
    const openedAt = performance.now() + rtt;
    let [waiting, window, inFlight] = [Buffer.alloc(0), INITIAL_WINDOW_SEGMENTS * SEGMENT_BYTES, 0];
    const pump = () => {
      while (waiting.length > 0 && inFlight < window) {
        const segment = waiting.subarray(0, SEGMENT_BYTES);
        waiting = waiting.subarray(SEGMENT_BYTES);
        const now = performance.now();
        freeAt = Math.max(freeAt, now) + (segment.length * 8) / (mbps * 1000);
        inFlight += segment.length;
        traffic.bytes += segment.length;
        traffic.busyUntil = freeAt + rtt;
        down(segment, freeAt - now + rtt / 2);
        const acknowledge = () => {
          inFlight -= segment.length;
          window += segment.length;
          pump();
        };
        setTimeout(acknowledge, freeAt - now + rtt);
      }
    };
    client.on("data", (bytes) => up(bytes, Math.max(0, openedAt - performance.now()) + rtt / 2));
    server.on("data", (bytes) => {
      waiting = Buffer.concat([waiting, bytes]);
      pump();
    });
    client.on("error", () => undefined).on("close", () => server.destroy());
    server.on("error", () => undefined).on("close", () => client.destroy());
  });
}

/** Serves a folder until the process ends. `scratch` is a folder for the certificate. */
export async function host(folder: string, scratch: string): Promise<Host> {
  const keys = certify(scratch);
  const key = new X509Certificate(keys.cert).publicKey.export({ type: "spki", format: "der" });
  const traffic = { bytes: 0, requests: 0, busyUntil: 0 };
  const port = await listen(fileServer(folder, keys, traffic));
  const origin = (at: number) => `https://127.0.0.1:${at}`;
  const behind = async (name: LinkName) => origin(await listen(link(port, LINKS[name], traffic)));
  return {
    origins: { direct: origin(port), fast: await behind("fast"), slow: await behind("slow") },
    pin: createHash("sha256").update(key).digest("base64"),
    traffic,
  };
}
