// Drives the inspector as a user would, by the names of its controls.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Browser, BrowserContext, Page } from "puppeteer-core";
import { dist } from "../../scripts/lib/paths.ts";
import { serve, type Server } from "../../scripts/lib/server.ts";

/** Long enough to encode a large font on a machine that is busy with other tests. */
const JOB_TIMEOUT_MS = 120_000;
const ACTION_TIMEOUT_MS = 90_000;
const POLL_INTERVAL_MS = 100;

export class InspectorPage {
  /** Uncaught errors in the page. */
  readonly crashes: unknown[] = [];
  /** A folder for downloads and made-up files, which goes when the page closes. */
  readonly folder = mkdtempSync(join(tmpdir(), "iftkit-inspector-"));

  private constructor(
    readonly server: Server,
    readonly context: BrowserContext,
    readonly page: Page,
  ) {
    page.on("pageerror", (error) => this.crashes.push(error));
    page.setDefaultTimeout(ACTION_TIMEOUT_MS);
  }

  /** Serves only the inspector's own folder, beside any others that a test needs. */
  static async open(browser: Browser, folders: Record<string, string> = {}, query = "") {
    const server = await serve({ "/inspector/": join(dist, "inspector"), ...folders });
    const context = await browser.createBrowserContext();
    const page = await context.newPage();
    const inspector = new InspectorPage(server, context, page);
    await page.setViewport({ width: 1280, height: 900 });
    await page.goto(`${server.url}/inspector/index.html${query}`);
    return inspector;
  }

  async close(): Promise<void> {
    await this.context.close();
    await this.server.close();
    rmSync(this.folder, { recursive: true });
  }

  /** Drags files or folders from the desktop onto the page. */
  async drop(...files: string[]): Promise<void> {
    const session = await this.page.createCDPSession();
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
    }
  }

  /** Gives a file to the first file input. */
  async choose(file: string): Promise<void> {
    await (await this.page.$("input[type=file]"))?.uploadFile(file);
  }

  async click(name: string, role = "button"): Promise<void> {
    await this.page.locator(`::-p-aria([name="${name}"][role="${role}"])`).click();
  }

  /** Sets the field whose label starts with a name. */
  async fill(name: string, value: string): Promise<void> {
    const labelled = `//label[starts-with(., "${name}")]//*[self::input or self::select or self::textarea]`;
    await this.page.locator(`xpath/${labelled} | //*[@aria-label="${name}"]`).fill(value);
  }

  async show(tab: string): Promise<void> {
    await this.click(tab, "tab");
    await this.settled();
  }

  /** Waits until some text is in view, and fails at once if an unexpected error is. */
  async see(text: string): Promise<void> {
    // Puppeteer's own waits end with its limit on one call, which a long job can outlast.
    for (const deadline = Date.now() + JOB_TIMEOUT_MS; ; await sleep(POLL_INTERVAL_MS)) {
      const { shown, failed } = await this.page.evaluate(() => ({
        shown: document.body.innerText,
        failed: document.querySelector(".job [role=alert]") !== null,
      }));
      if (shown.includes(text)) return;
      if (failed || Date.now() > deadline) throw new Error(`Expected "${text}" in: ${shown}`);
    }
  }

  /** Waits until no view is waiting for its worker. */
  async settled(): Promise<void> {
    await this.page.evaluate(() => new Promise(requestAnimationFrame));
    await this.page.waitForSelector("[aria-busy=true]", { hidden: true });
  }

  /** The text of each element in the view that is showing. */
  texts(selector: string): Promise<string[]> {
    return this.page.$$eval(`.view:not([hidden]) ${selector}`, (elements) =>
      elements.map((element) => element.textContent),
    );
  }

  /** Clicks Download, and gives the file that the browser saved. */
  async download(button = "Download"): Promise<Buffer> {
    const session = await this.context.browser().target().createCDPSession();
    await session.send("Browser.setDownloadBehavior", {
      behavior: "allowAndName",
      browserContextId: this.context.id,
      downloadPath: this.folder,
      eventsEnabled: true,
    });
    const saved = new Promise<string>((resolve) => {
      session.on("Browser.downloadProgress", ({ state, guid }) => {
        if (state !== "inProgress") resolve(guid);
      });
    });
    await this.click(button);
    return readFileSync(join(this.folder, await saved));
  }
}
