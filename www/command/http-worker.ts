// The thread that makes the command's HTTP requests. It follows no redirect and decompresses
// nothing, which is why it does not use `fetch`.

import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { type MessagePort, workerData } from "node:worker_threads";
import type { Answer, Batch, Request } from "./http.ts";

const { port, isDone } = workerData as { port: MessagePort; isDone: Int32Array };
/** The native program's limit, which is above Node's own. */
const MAX_HEADER_SIZE = 64 * 1024;

async function exchange({ url, headers }: Request, { limit, timeoutMs }: Batch): Promise<Answer> {
  const signal = AbortSignal.timeout(timeoutMs);
  const options = { headers: Object.fromEntries(headers), signal, maxHeaderSize: MAX_HEADER_SIZE };
  try {
    const request = (url.startsWith("https:") ? https : http).get(url, options);
    // A later error ends the reading of the body too.
    request.on("error", () => undefined);
    const [response] = (await once(request, "response")) as [http.IncomingMessage];
    const chunks = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size >= limit) break;
    }
    signal.throwIfAborted();
    return {
      status: response.statusCode ?? 0,
      headers: Object.entries(response.headersDistinct).flatMap(([name, values = []]) =>
        values.map((value): [string, string] => [name, Buffer.from(value, "latin1").toString()]),
      ),
      body: Buffer.concat(chunks, Math.min(size, limit)),
    };
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    if (signal.aborted || code === "ETIMEDOUT") return { fault: "timeout" };
    if (/CERT|SSL|TLS|SIGNATURE|EPROTO/.test(code)) return { fault: "insecure" };
    return { fault: /^(HPE_|ECONNRESET|ECONNABORTED|EPIPE)/.test(code) ? "broken" : "unreachable" };
  }
}

port.on("message", (batch: Batch) => {
  void Promise.all(batch.requests.map((request) => exchange(request, batch))).then((answers) => {
    port.postMessage(answers);
    Atomics.store(isDone, 0, 1);
    Atomics.notify(isDone, 0);
  });
});
