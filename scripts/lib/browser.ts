// Finds, installs and starts the browsers that the tests and benchmarks drive.

import { existsSync } from "node:fs";
import { join } from "node:path";
import * as downloads from "@puppeteer/browsers";
import puppeteer, { type Browser } from "puppeteer-core";
import { installDebian } from "./debian.ts";
import { target } from "./paths.ts";
import { say, which } from "./process.ts";

export type BrowserName = "chromium" | "firefox";

const BROWSERS = {
  chromium: {
    variable: "CHROMIUM",
    programs: ["chromium", "chromium-browser", "google-chrome"],
    macOs: "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    debian: "chromium",
    download: downloads.Browser.CHROME,
  },
  firefox: {
    variable: "FIREFOX",
    programs: ["firefox-esr", "firefox"],
    macOs: "/Applications/Firefox.app/Contents/MacOS/firefox",
    debian: "firefox-esr",
    download: downloads.Browser.FIREFOX,
  },
};

const cacheDir = join(target, "browsers");

async function find(name: BrowserName): Promise<string | undefined> {
  const { variable, programs, macOs, download } = BROWSERS[name];
  const downloaded = (await downloads.getInstalledBrowsers({ cacheDir }))
    .filter(({ browser }) => browser === download)
    .map(({ executablePath }) => executablePath);
  return [process.env[variable], ...programs.map(which), macOs, ...downloaded].find(
    (path) => path !== undefined && existsSync(path),
  );
}

async function download(browser: downloads.Browser): Promise<void> {
  const platform = downloads.detectBrowserPlatform();
  if (!platform) throw new Error("there is no download for this platform");
  say(`Downloading ${browser} into ${cacheDir}`);
  const buildId = await downloads.resolveBuildId(browser, platform, "stable");
  await downloads.install({ browser, buildId, cacheDir });
}

/** The path of a browser, installed first if the machine has none. */
export async function installBrowser(name: BrowserName): Promise<string> {
  const browser = BROWSERS[name];
  if (!(await find(name))) {
    await installDebian([browser.debian], "the browser tests")
      .catch(() => download(browser.download))
      .catch((error: unknown) => {
        say(String(error));
      });
  }
  const path = await find(name);
  if (path) return path;
  throw new Error(`Could not install ${name}. Install it, or set ${browser.variable} to its path.`);
}

/**
 * Starts a headless browser with a new profile. On Linux, browsers hint a font by measuring some
 * reference letters, so the pixels of any subset depend on those unless hinting is off.
 */
export async function launch(
  name: BrowserName = "chromium",
  { hinting = true } = {},
): Promise<Browser> {
  const executablePath = await installBrowser(name);
  const env = { ...process.env };
  if (!hinting) env["FONTCONFIG_FILE"] = join(import.meta.dirname, "no-hinting.conf");
  if (name === "firefox") return puppeteer.launch({ browser: "firefox", executablePath, env });
  const args = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
  // Chromium's sandbox refuses to run as root.
  if (process.getuid?.() === 0) args.push("--no-sandbox");
  return puppeteer.launch({ executablePath, args, env });
}
