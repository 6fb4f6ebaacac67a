// What the plugin prints about a font.

import type { Logger } from "vite";
import type { EncodeProgress } from "../encoder/encode.ts";
import type { Result } from "./worker.ts";

const FIRST_PROGRESS_MS = 2000;
const NEXT_PROGRESS_MS = 5000;

const STAGES: Record<EncodeProgress["stage"], string> = {
  depend: "reading the font",
  segment: "planning the patches",
  compile: "writing the patches",
  measure: "simulating visits",
};

function size(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** The encoder's advice names the command's flags, such as `--text-length` for `textLength`. */
function withOptionNames(advice: string): string {
  return advice.replace(/(?<![\w-])--([a-z-]+)/g, (_, flag: string) =>
    flag.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase()),
  );
}

/** Prints a line every few seconds while a font is encoded. Whole lines also suit a CI log. */
export class Progress {
  latest: EncodeProgress = { stage: "depend", done: 0, total: 1 };
  readonly #start = performance.now();
  #timer: NodeJS.Timeout;

  constructor(logger: Logger, name: string) {
    const print = () => {
      const { stage, done, total } = this.latest;
      const share = total > 1 ? `, ${Math.floor((100 * done) / total)}%` : "";
      logger.info(`iftkit: ${name}: ${STAGES[stage]}${share} (${this.seconds.toFixed(0)} s)`);
      this.#timer = setTimeout(print, NEXT_PROGRESS_MS);
    };
    this.#timer = setTimeout(print, FIRST_PROGRESS_MS);
  }

  get seconds(): number {
    return (performance.now() - this.#start) / 1000;
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}

/** Prints a font's line. `seconds` is undefined for one that came from the cache. */
export function logFont(logger: Logger, name: string, result: Result, seconds?: number): void {
  const { font, patches, report } = result;
  const count = `${patches.length.toLocaleString("en")} ${patches.length === 1 ? "patch" : "patches"}`;
  const parts = [`${size(font.bytes.length)} and ${count}`];
  if (report && patches.length > 0) {
    const [visit, whole] = [report.firstVisit.typical.bytes, report.wholeWoff2Bytes].map(size);
    parts.push(
      `a first visit loads about ${visit} with the loader, where the whole WOFF2 is ${whole}`,
    );
  }
  const work = seconds === undefined ? "cached" : `encoded in ${seconds.toFixed(1)} s`;
  logger.info(`iftkit: ${name}: ${parts.join("; ")} (${report ? work : "carried along"})`);
  // Advice is given once, and not on every build.
  for (const note of seconds === undefined ? [] : (report?.notes ?? []))
    logger.info(`iftkit: ${name}: ${withOptionNames(note)}`);
  for (const warning of report?.warnings ?? [])
    logger.warn(`iftkit: ${name}: ${withOptionNames(warning)}`);
}
