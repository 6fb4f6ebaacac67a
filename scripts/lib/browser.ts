// Finds, installs and starts the browsers that the tests and benchmarks drive.

import { existsSync } from "node:fs";
import { join } from "node:path";
import * as downloads from "@puppeteer/browsers";
import puppeteer, { type Browser } from "puppeteer-core";
import { installDebian } from "./debian.ts";
import { maySkip } from "./needs.ts";
import { target } from "./paths.ts";
import { say, which } from "./process.ts";

export type BrowserName = "chromium" | "firefox";

const BROWSERS = {
  chromium: {
    variable: "CHROMIUM",
    programs: ["chromium", "chromium-browser", "google-chrome"],
    places: [
      "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
      "C:/Program Files/Google/Chrome/Application/chrome.exe",
    ],
    debian: "chromium",
    download: downloads.Browser.CHROME,
  },
  firefox: {
    variable: "FIREFOX",
    programs: ["firefox-esr", "firefox"],
    places: [
      "/Applications/Firefox.app/Contents/MacOS/firefox",
      "C:/Program Files/Mozilla Firefox/firefox.exe",
    ],
    debian: "firefox-esr",
    download: downloads.Browser.FIREFOX,
  },
};

const cacheDir = join(target, "browsers");

/** The path of a browser, if the machine has it. */
export async function findBrowser(name: BrowserName): Promise<string | undefined> {
  const { variable, programs, places, download } = BROWSERS[name];
  const downloaded = (await downloads.getInstalledBrowsers({ cacheDir }))
    .filter(({ browser }) => browser === download)
    .map(({ executablePath }) => executablePath);
  return [process.env[variable], ...programs.map(which), ...places, ...downloaded].find(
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
  if (!(await findBrowser(name))) {
    await installDebian([browser.debian], "the browser tests")
      .catch((error: unknown) => {
        say(String(error));
        return download(browser.download);
      })
      .catch((error: unknown) => {
        say(String(error));
      });
  }
  const path = await findBrowser(name);
  if (path) return path;
  throw new Error(`Could not install ${name}. Install it, or set ${browser.variable} to its path.`);
}

/** A test's options, which skip it on a machine that lacks the browser. */
export async function needsBrowser(name: BrowserName): Promise<{ skip: string | false }> {
  return { skip: maySkip && !(await findBrowser(name)) && `needs ${name}` };
}

/**
 * The environment of a browser. On Linux, browsers hint a font by measuring some reference letters,
 * so the pixels of any subset depend on those unless hinting is off.
 */
export function browserEnv({ hinting = true } = {}): NodeJS.ProcessEnv {
  const noHinting = { FONTCONFIG_FILE: join(import.meta.dirname, "no-hinting.conf") };
  return { ...process.env, ...(hinting ? {} : noHinting) };
}

const CHROMIUM_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-component-update",
  // Even with no window, the address bar's popups take a second of processor time for each context.
  "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup",
];

/** A new process for each page would take a quarter of the tests' time. */
const FIREFOX_PREFS = {
  "browser.sessionhistory.max_total_viewers": 0,
  "dom.ipc.processPrelaunch.enabled": false,
  "fission.bfcacheInParent": false,
  "fission.webContentIsolationStrategy": 0,
};

/** With these, Chromium's `navigator.webdriver` is false, as it is for a visitor. */
export const AS_A_VISITOR = {
  args: ["--disable-blink-features=AutomationControlled"],
  ignoreDefaultArgs: ["--enable-automation"],
};
/** The same as a script, for the browsers that have no such setting. It has to run before the loader. */
export const VISITOR_SCRIPT = `Object.defineProperty(navigator, "webdriver", { value: false });`;

/** Starts a headless browser with a new profile. `flags` and `isAutomated` are for Chromium. */
export async function launch(
  name: BrowserName = "chromium",
  { hinting = true, flags = [] as string[], isAutomated = false } = {},
): Promise<Browser> {
  const executablePath = await installBrowser(name);
  const env = browserEnv({ hinting });
  if (name === "firefox") {
    return puppeteer.launch({
      browser: name,
      executablePath,
      env,
      extraPrefsFirefox: FIREFOX_PREFS,
    });
  }
  const manner = isAutomated ? { args: [] } : AS_A_VISITOR;
  const args = [...CHROMIUM_FLAGS, ...manner.args, ...flags];
  // Chromium's sandbox refuses to run as root.
  if (process.getuid?.() === 0) args.push("--no-sandbox");
  return puppeteer.launch({ ...manner, executablePath, args, env });
}
