// Gets the encoding of a font file: from memory, from the cache, or from a worker.

import { existsSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { Worker } from "node:worker_threads";
import type { ResolvedConfig } from "vite";
import { load, store, type Stored } from "./cache.ts";
import { readCorpus } from "./corpus.ts";
import { digest, type File } from "./files.ts";
import { logFont, Progress } from "./log.ts";
import type { FontOptions, Options } from "./options.ts";
import type { Job, Message, Result } from "./worker.ts";

const KEY_DIGITS = 32;

let version: string | undefined;

/** Stands for our version. The encoder itself counts too, since builds from git share a number. */
function encoderVersion(): string {
  const read = (path: string) => ({ path, bytes: readFileSync(new URL(path, import.meta.url)) });
  return (version ??= digest(["../package.json", "./encoder.wasm"].map(read)));
}

function cacheKey({ bytes, fragment, options: { corpus = [], plan, ...options } }: Job): string {
  const json = (value: unknown) => Buffer.from(JSON.stringify(value));
  const isBinary = plan instanceof ArrayBuffer || plan instanceof Uint8Array;
  const given = Object.entries<unknown>(options).filter(([, value]) => value !== undefined);
  return digest([
    { path: encoderVersion(), bytes },
    { path: fragment, bytes: json(given.sort(([a], [b]) => (a < b ? -1 : 1))) },
    { path: "plan", bytes: isBinary ? new Uint8Array(plan) : json(plan ?? null) },
    ...(corpus as File[]),
  ]).slice(0, KEY_DIGITS);
}

/** Fonts are encoded one at a time, since each can take all cores and much memory. */
let queue: Promise<unknown> = Promise.resolve();

function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = queue.then(work);
  queue = result.catch(() => undefined);
  return result;
}

function inWorker(job: Job, progress: Progress): Promise<Result> {
  const script = new URL("./vite-worker.js", import.meta.url);
  const worker = new Worker(script, { workerData: job, execArgv: [] });
  return new Promise<Result>((resolve, reject) => {
    worker.on("message", (message: Message) => {
      if ("result" in message) resolve(message.result);
      else progress.latest = message.progress;
    });
    worker.on("error", reject).on("exit", () => reject(new Error("the encoder stopped early")));
  }).finally(() => worker.terminate());
}

/** Serves one use of the plugin, which may take part in several builds, as for server and client. */
export class Encodings {
  readonly #known = new Map<string, Promise<Stored>>();
  readonly #corpora = new Map<string, File[]>();

  constructor(
    private readonly common: FontOptions,
    private readonly overrides: Options["overrides"],
  ) {}

  /** Makes the next build read the corpus again. The dev server reads it only once. */
  forgetCorpus(): void {
    this.#corpora.clear();
  }

  async get(
    config: ResolvedConfig,
    cacheDir: string,
    font: { file: string; fragment: string; family: string },
  ): Promise<Stored> {
    const { file, fragment, family } = font;
    const { corpus, ...options } = { ...this.common, ...this.overrides?.({ file, family }) };
    const bytes = readFileSync(file);
    const job = {
      file,
      bytes,
      fragment,
      options: { ...options, corpus: this.#corpus(config, corpus) },
    };
    const key = cacheKey(job);

    const earlier = this.#known.get(key);
    if (earlier && existsSync((await earlier).folder)) return earlier;
    const name = basename(file) + (fragment && `#${fragment}`);
    const pending = obtain(config, cacheDir, key, name, job);
    this.#known.set(key, pending);
    pending.catch(() => this.#known.delete(key));
    return pending;
  }

  #corpus({ root, build }: ResolvedConfig, corpus: FontOptions["corpus"]): File[] {
    const read = () => readCorpus(corpus, root, resolve(root, build.outDir));
    if (![corpus].flat().every((item) => typeof item === "string")) return read();
    const key = JSON.stringify(corpus);
    const pages = this.#corpora.get(key) ?? read();
    this.#corpora.set(key, pages);
    return pages;
  }
}

async function obtain(
  { logger }: ResolvedConfig,
  cacheDir: string,
  key: string,
  name: string,
  job: Job,
): Promise<Stored> {
  const fromCache = () => {
    const stored = load(cacheDir, key);
    if (stored) logFont(logger, name, stored);
    return stored;
  };
  const encode = async () => {
    const progress = new Progress(logger, name);
    const result = await inWorker(job, progress).finally(() => progress.stop());
    logFont(logger, name, result, progress.seconds);
    return store(cacheDir, key, result);
  };
  // A dev server that restarts finds what its forerunner was still encoding.
  return fromCache() ?? inTurn(async () => fromCache() ?? encode());
}
