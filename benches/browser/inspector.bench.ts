// The inspector from drop to download: its time beside woff2_compress, its stalls and its memory,
// and then the time to verify.

import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser } from "puppeteer-core";
import { launch } from "../../scripts/lib/browser.ts";
import { NOTO_SANS_JP } from "../../scripts/lib/fonts.ts";
import { systemFont } from "../../scripts/lib/needs.ts";
import { packageFile } from "../../scripts/lib/paths.ts";
import { InspectorPage } from "../../tests/browser/inspector-page.ts";

const AMIRI = ["400Regular", "400Regular_Italic", "700Bold", "700Bold_Italic"].map((face) =>
  packageFile(`@expo-google-fonts/amiri/${face}/Amiri_${face}.ttf`),
);
const NOTO_SANS_CJK = systemFont("NotoSansCJK-Regular.ttc");

/** Tasks of under 50 ms are not reported, so 0 means that there was none longer. */
const WATCH_MAIN_THREAD = `
  window.longestTask = 0;
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) longestTask = Math.max(longestTask, duration);
  }).observe({ type: "longtask" });`;

async function seconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** The most memory that any tab has had, its workers included, as Linux recorded it. */
async function peakMegabytes(browser: Browser): Promise<number> {
  const session = await browser.target().createCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const peaks = processInfo
    .filter(({ type }) => type === "renderer")
    .map(({ id }) => /VmHWM:\s*(\d+) kB/.exec(readFileSync(`/proc/${id}/status`, "utf8"))?.[1]);
  return Math.round((Math.max(...peaks.map(Number)) * 1024) / 1e6);
}

/** Each font gets a new browser, so that nothing is compiled or allocated beforehand. */
async function measure(fonts: string[], compare: boolean) {
  const browser = await launch();
  const inspector = await InspectorPage.open(browser);
  try {
    await inspector.page.evaluate(WATCH_MAIN_THREAD);
    const ours = await seconds(async () => {
      await inspector.drop(...fonts);
      await inspector.see("Download");
      await inspector.download(fonts.length > 1 ? `Download all ${fonts.length}` : undefined);
    });
    const row = {
      "drop to download, s": Number(ours.toFixed(1)),
      "longest task over 50 ms": Math.round(
        (await inspector.page.evaluate("longestTask")) as number,
      ),
      "peak memory of the tab, MB": await peakMegabytes(browser),
    };
    if (!compare) return row;

    await inspector.show("Verify");
    const verifying = await seconds(async () => {
      await inspector.click("Run verification");
      await inspector.see("Passed");
    });

    // It writes beside its input.
    const copy = join(inspector.folder, "font.ttf");
    const theirs = await seconds(() => {
      for (const font of fonts) {
        copyFileSync(font, copy);
        execFileSync("woff2_compress", [copy], { stdio: "ignore" });
      }
    });
    return {
      ...row,
      "time over woff2_compress's": Number((ours / theirs).toFixed(2)),
      "verifying one face, s": Number(verifying.toFixed(1)),
    };
  } finally {
    await inspector.close();
    await browser.close();
  }
}

console.log("\nThe inspector in Chromium, with default options");
console.table({
  "Noto Sans JP": await measure([NOTO_SANS_JP], true),
  "Amiri, four faces": await measure(AMIRI, true),
  "Noto Sans CJK, face 0": await measure([NOTO_SANS_CJK], false),
});
