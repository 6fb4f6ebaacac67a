// Drives WebKitGTK, the nearest thing to Safari that runs on Linux, through WebDriver.
// It offers the few methods of Puppeteer's browser and page that the tests use.

import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

const START_TRIES = 300;
const START_PAUSE_MS = 100;
const TWO_FRAMES =
  "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))";

type Send = (path: string, body?: object, method?: string) => Promise<unknown>;

/** The small browser that comes with the driver. */
function findMiniBrowser(): string | undefined {
  const folders = ["/usr/libexec", ...readdirSync("/usr/lib").map((name) => `/usr/lib/${name}`)];
  return folders
    .flatMap((folder) => ["4.1", "4.0"].map((it) => `${folder}/webkit2gtk-${it}/MiniBrowser`))
    .find((path) => existsSync(path));
}

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

class WebKitPage extends EventEmitter {
  /** WebKit shades the same edge up to this much differently, out of 255, from paint to paint. */
  readonly tolerance = 2;
  readonly #send: Send;

  constructor(send: Send) {
    super();
    this.#send = send;
  }

  async goto(url: string): Promise<void> {
    await this.#send("/url", { url });
  }

  evaluate(expression: string): Promise<unknown> {
    return this.#send("/execute/sync", { script: `return (${expression})`, args: [] });
  }

  async screenshot(): Promise<Buffer> {
    // The driver copies the last frame that was drawn, which may be from before the latest script.
    await this.evaluate(TWO_FRAMES);
    return Buffer.from((await this.#send("/screenshot")) as string, "base64");
  }

  /** Does nothing: with no window manager, the window keeps its size. */
  setViewport(): void {
    return undefined;
  }
}

/** Starts the browser in a display of its own. */
export async function launchWebKit(env: NodeJS.ProcessEnv) {
  const port = await freePort();
  // In a process group of its own, so that the display and the browser end with the driver.
  const driver = spawn("xvfb-run", ["--auto-servernum", "WebKitWebDriver", `--port=${port}`], {
    env,
    detached: true,
    stdio: "ignore",
  });
  const stop = () => {
    if (driver.pid && driver.exitCode === null) process.kill(-driver.pid);
    process.off("exit", stop);
  };
  process.on("exit", stop);
  const send: Send = async (path, body, method = body ? "POST" : "GET") => {
    const url = `http://127.0.0.1:${port}${path}`;
    const response = await fetch(url, { method, body: JSON.stringify(body) });
    const { value } = (await response.json()) as { value: unknown };
    if (!response.ok) throw new Error(`WebKit: ${JSON.stringify(value)}`);
    return value;
  };
  try {
    for (let tries = 0; tries < START_TRIES; tries++) {
      if (await send("/status").catch(() => undefined)) break;
      await sleep(START_PAUSE_MS);
    }
    const options = { binary: findMiniBrowser(), args: ["--automation"] };
    const capabilities = { alwaysMatch: { "webkitgtk:browserOptions": options } };
    const { sessionId } = (await send("/session", { capabilities })) as { sessionId: string };
    const inSession: Send = (path, ...rest) => send(`/session/${sessionId}${path}`, ...rest);
    return {
      newPage: () => new WebKitPage(inSession),
      close: () => inSession("", undefined, "DELETE").finally(stop),
    };
  } catch (error) {
    stop();
    throw error;
  }
}
