// `iftkit open`, once the command has read its arguments: serves the inspector until it is stopped.

import { messageOf } from "../../loader/error.ts";
import { explain } from "../system.ts";
import { openInBrowser } from "./browser.ts";
import { Places } from "./places.ts";
import { serveInspector } from "./server.ts";

/** `src/command/open.rs` writes it. */
interface Request {
  places: string[];
  port: number | null;
  browser: boolean;
  json: boolean;
}

/** The browser keeps what the user typed by port, so it is the same one where it can be. */
const USUAL_PORT = 4386;

async function open({ places: given, port, browser, json }: Request): Promise<void> {
  const places = new Places(given);
  // A mistake in a path is better told here than in a browser.
  places.list();
  const serve = (port: number) =>
    serveInspector(import.meta.dirname, places, port).catch((error: unknown) => {
      throw new Error(`cannot serve on port ${port}: ${explain(error as Error)}`);
    });
  const url = await (port === null ? serve(USUAL_PORT).catch(() => serve(0)) : serve(port));
  console.log(json ? JSON.stringify({ url }) : `The inspector is at ${url} (Ctrl+C stops it)`);
  if (browser && !json) openInBrowser(url);
}

try {
  await open(JSON.parse(process.argv[2] ?? "") as Request);
} catch (error) {
  console.error(`error: ${messageOf(error)}`);
  process.exitCode = 1;
}
