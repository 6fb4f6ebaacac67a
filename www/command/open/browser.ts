// Shows an address in the user's browser.

import { spawn } from "node:child_process";

const OPENERS: Record<string, string> = { darwin: "open", win32: "explorer" };

/** Does so only for someone at a terminal. Print the address too, since there may be no desktop. */
export function openInBrowser(url: string): void {
  if (!process.stdout.isTTY) return;
  // Detached, so that Ctrl+C does not end a browser that this started.
  spawn(OPENERS[process.platform] ?? "xdg-open", [url], { stdio: "ignore", detached: true })
    .on("error", () => undefined)
    .unref();
}
