// Encodes fonts on every core: a family's faces side by side, and each one's compression on
// whichever workers are free.

import { messageOf } from "../../loader/error.ts";
import type { FontFile, Output, Project } from "../project.ts";
import { sampleText } from "../sample-text.ts";
import type { Settings } from "../settings.ts";
import type { Order, Pause } from "../worker/encoding.ts";
import type { OnProgress } from "../worker/main.ts";
import type { Pool } from "./pool.ts";
import { isCancellation } from "./task-worker.ts";

/** Enough that the workers finish together, and few enough that passing them costs nothing. */
const BATCHES_PER_WORKER = 24;
/** Encoding takes some forty times a font's size in memory, so only this much is under way at once. */
const MAX_FONT_BYTES_AT_ONCE = 48e6;

type Encoded = Omit<Project, "inspection">;

interface Batch {
  first: number;
  results: Promise<[job: number, result: Uint8Array | undefined][]>;
}

/** Queues an encoding's compression, with the jobs that it is waiting for first. */
function share(pool: Pool, { jobs, start, end }: Pause, onProgress: OnProgress): Batch[] {
  const batchSize = jobs.reduce((sum, it) => sum + it.length, 0) / (BATCHES_PER_WORKER * pool.size);
  let done = 0;
  const compress = async (first: number, last: number): Batch["results"] => {
    // What a worker fails to compress, the encoding does itself.
    const results = await pool.run("compress", jobs.slice(first, last + 1)).catch(() => []);
    onProgress({
      stage: "Compressing patches",
      done: (done += results.length),
      total: jobs.length,
    });
    return results.map((result, index) => [first + index, result]);
  };
  const split = (from: number, to: number) => {
    const batches: Batch[] = [];
    for (let [first, last, size] = [from, from, 0]; last < to; last++) {
      size += jobs[last]?.length ?? 0;
      if (size < batchSize && last + 1 < to) continue;
      batches.push({ first, results: compress(first, last) });
      [first, size] = [last + 1, 0];
    }
    return batches;
  };
  return [...split(start, end), ...split(0, start), ...split(end, jobs.length)];
}

async function encodeFont(pool: Pool, only: number, order: Order, onProgress: OnProgress) {
  let step = await pool.run("startEncoding", order, { only, onProgress });
  let batches: Batch[] = [];
  while ("jobs" in step) {
    const { jobs, start, end } = step;
    if (jobs.length > 0) batches = share(pool, step, onProgress);
    const needed = batches.filter(({ first }) => start <= first && first < end);
    const results = await Promise.all(needed.map((it) => it.results));
    step = await pool.run("resumeEncoding", results.flat(), { only });
  }
  return step;
}

/** Encodes fonts for one folder. In a family, a font that fails is left out, with the reason. */
export async function encodeFonts(
  pool: Pool,
  fonts: FontFile[],
  settings: Settings,
  onProgress: OnProgress,
): Promise<{ projects: Project[]; output: Output; failures: string[] }> {
  pool.warmUp();
  const isFamily = fonts.length > 1;
  const files = fonts.map(({ file }) => file);
  const names = isFamily ? await pool.run("nameFiles", files) : [];
  const results: (Encoded | undefined)[] = [];
  const failures: [path: string, reason: string][] = [];
  let done = 0;

  const queue = fonts.entries();
  const work = async (worker: number) => {
    for (const [index, font] of queue) {
      if (isFamily) onProgress({ stage: "Fonts done", done, total: fonts.length });
      const { file, face, source } = font;
      try {
        const order = { file, face, name: names[index] ?? undefined, settings };
        const report = isFamily ? () => undefined : onProgress;
        const { made, ...project } = await encodeFont(pool, worker, order, report);
        results[index] = { ...project, source, made: { ...made, from: font } };
      } catch (error) {
        if (!isFamily || isCancellation(error)) throw error;
        failures.push([font.path, messageOf(error)]);
      }
      if (isFamily) onProgress({ stage: "Fonts done", done: ++done, total: fonts.length });
    }
  };
  const largest = Math.max(...fonts.map(({ source }) => source.bytes.length));
  const length = Math.min(Math.ceil(MAX_FONT_BYTES_AT_ONCE / largest), pool.size);
  await Promise.all(Array.from({ length }, (_, worker) => work(worker)));
  if (failures.sort().length === fonts.length) throw new Error(failures[0]?.[1]);

  const encoded = results.filter((it) => it !== undefined);
  const inspect = async (it: Encoded) => ({
    ...it,
    inspection: await pool.run("inspect", it.files),
  });
  const [output, ...projects] = await Promise.all([
    pack(pool, encoded, settings),
    ...encoded.map(inspect),
  ]);
  return {
    projects,
    output,
    failures: failures.map(([path, why]) => `${path} is left out: ${why}`),
  };
}

/** Makes the one ZIP of some encodings. */
export async function pack(pool: Pool, projects: Encoded[], settings: Settings): Promise<Output> {
  const members = projects.flatMap(({ name, source, made }) => {
    if (!made) return [];
    const rule = new TextDecoder().decode(made.stylesheet.bytes);
    const specimen = { name, family: made.report.family, rule, text: sampleText(source.summary) };
    return { specimen, hosted: made.hosted };
  });
  return { ...(await pool.run("pack", members)), settings };
}
