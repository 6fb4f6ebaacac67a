// Drives the inspector as a user would, by the names of its controls.

import assert from "node:assert/strict";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative } from "node:path";
import type { TestContext } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { unzipSync } from "fflate";
import type { Browser, BrowserContext, Page } from "puppeteer-core";
import { dist } from "../../scripts/lib/paths.ts";
import { serve, type Server } from "../../scripts/lib/server.ts";

/** Long enough to encode a large font on a machine that is busy with other tests. */
const JOB_TIMEOUT_MS = 120_000;
const ACTION_TIMEOUT_MS = 90_000;
const POLL_INTERVAL_MS = 40;

/** The files under a folder, by their paths within it. */
export function filesUnder(folder: string): Record<string, Buffer> {
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name));
  const within = (path: string) => relative(folder, path).replaceAll("\\", "/");
  return Object.fromEntries(paths.map((path) => [within(path), readFileSync(path)]));
}

export class InspectorPage {
  /** Uncaught errors in the page. */
  readonly crashes: unknown[] = [];

  private constructor(
    readonly server: Server,
    readonly context: BrowserContext,
    readonly page: Page,
    /** A folder for downloads and made-up files, which goes when the page closes. */
    readonly folder: string,
    private readonly isFirefox: boolean,
  ) {
    page.on("pageerror", (error) => this.crashes.push(error));
    page.setDefaultTimeout(ACTION_TIMEOUT_MS);
  }

  /** Serves only the inspector's own folder, beside any others. `link` is a query or a whole URL. */
  static async open(browser: Browser, folders: Record<string, string> = {}, link = "") {
    const server = await serve({ "/inspector/": join(dist, "inspector"), ...folders });
    const folder = mkdtempSync(join(tmpdir(), "iftkit-inspector-"));
    const downloadPath = join(folder, "downloads");
    mkdirSync(downloadPath);
    const context = await browser.createBrowserContext({
      downloadBehavior: { policy: "allow", downloadPath },
    });
    const page = await context.newPage();
    const isFirefox = /firefox/i.test(await browser.version());
    const inspector = new InspectorPage(server, context, page, folder, isFirefox);
    await page.setViewport({ width: 1280, height: 900 });
    await page.goto(new URL(link, `${server.url}/inspector/index.html`).href);
    return inspector;
  }

  /** The same, until a test ends, which fails if the page has had an uncaught error. */
  static async during(t: TestContext, ...args: Parameters<typeof InspectorPage.open>) {
    const inspector = await InspectorPage.open(...args);
    t.after(async () => {
      await inspector.close();
      assert.deepEqual(inspector.crashes, []);
    });
    return inspector;
  }

  async close(): Promise<void> {
    await this.context.close();
    await this.server.close();
    rmSync(this.folder, { recursive: true });
  }

  /** Writes a file into that folder, and gives its path. */
  write(name: string, content: string | Uint8Array): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  /** Drags files or folders from the desktop onto the page. */
  async drop(...files: string[]): Promise<void> {
    if (this.isFirefox) return this.#dropByEvent(files);
    const session = await this.page.createCDPSession();
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
    }
  }

  /** WebDriver cannot drag from the desktop. */
  async #dropByEvent(files: string[]): Promise<void> {
    const contents = files.map((path) => [basename(path), readFileSync(path, "base64")] as const);
    await this.page.evaluate((contents) => {
      const dataTransfer = new DataTransfer();
      for (const [name, base64] of contents) {
        const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
        dataTransfer.items.add(new File([bytes], name));
      }
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }, contents);
  }

  /** Gives a file to the input whose label starts with a name. */
  async choose(file: string, name = "Encode a font"): Promise<void> {
    const input = await this.page.waitForSelector(
      `xpath///label[starts-with(., "${name}")]//input`,
    );
    await (await input?.toElement("input"))?.uploadFile(file);
  }

  async click(name: string, role = "button"): Promise<void> {
    await this.page.locator(`::-p-aria([name="${name}"][role="${role}"])`).click();
  }

  #field(name: string): string {
    const labelled = `//label[starts-with(., "${name}")]//*[self::input or self::select or self::textarea]`;
    return `xpath/${labelled} | //*[@aria-label="${name}"]`;
  }

  /** Sets the field whose label starts with a name, as pasting does. */
  async fill(name: string, value: string): Promise<void> {
    const field = await this.page.waitForSelector(this.#field(name), { visible: true });
    await field?.evaluate((element, value) => {
      Object.assign(element, { value });
      (element as HTMLElement).focus();
      for (const type of ["input", "change"])
        element.dispatchEvent(new Event(type, { bubbles: true }));
    }, value);
  }

  async valueIn(name: string): Promise<string | undefined> {
    const field = await this.page.waitForSelector(this.#field(name));
    return field?.evaluate((element) => (element as HTMLInputElement).value);
  }

  async show(tab: string): Promise<void> {
    await this.click(tab, "tab");
    await this.settled();
  }

  /** All text that is in view. */
  text(): Promise<string> {
    return this.page.evaluate(() => document.body.innerText);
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

  /** Waits for a job to fail, and gives and dismisses its message. */
  async failure(): Promise<string> {
    const alert = await this.page.waitForSelector(".job [role=alert]");
    const message = await alert?.evaluate((element) => element.textContent);
    await this.click("Dismiss");
    return message ?? "";
  }

  /** Waits until no job is running, and no view is waiting for its worker. */
  async settled(): Promise<void> {
    await this.page.evaluate(() => new Promise(requestAnimationFrame));
    await this.page.waitForFunction(() => !document.querySelector("[aria-busy=true], .busy"));
  }

  /** The text of each element in the view that is showing. */
  texts(selector: string): Promise<string[]> {
    return this.page.$$eval(`.view:not([hidden]) ${selector}`, (elements) =>
      elements.map((element) => element.textContent),
    );
  }

  /** Clicks Download, and gives the file that the browser saved. */
  async download(button = "Download"): Promise<Buffer> {
    const folder = join(this.folder, "downloads");
    await this.click(button);
    for (const deadline = Date.now() + ACTION_TIMEOUT_MS; Date.now() < deadline;) {
      // A download that is under way has another ending, and may have an empty file beside it.
      const [name = "", ...others] = readdirSync(folder);
      const path = join(folder, name);
      if (name.endsWith(".zip") && others.length === 0 && statSync(path).size > 0) {
        const zip = readFileSync(path);
        rmSync(path);
        return zip;
      }
      await sleep(POLL_INTERVAL_MS);
    }
    throw new Error("Nothing was downloaded.");
  }

  /** Downloads the ZIP, unpacks it and gives its folder. */
  async unpackDownload(button?: string): Promise<string> {
    const site = basename(mkdtempSync(join(this.folder, "site-")));
    for (const [path, bytes] of Object.entries(unzipSync(await this.download(button)))) {
      this.write(join(site, path), bytes);
    }
    return join(this.folder, site);
  }
}
