// Running other programs.

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { packageFile, root } from "./paths.ts";

export interface RunOptions {
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string>;
  /** Called when the program ends, with a copy of its standard output. */
  onOutput?: (printed: string) => void;
}

/** Reports progress. Standard output is left to results, such as those of `npm pack --json`. */
export function say(message: string): void {
  console.error(message);
}

function spawnOptions({ cwd = root, env }: RunOptions) {
  return { cwd, env: { ...process.env, ...env } };
}

/** Runs a program with its output shown, and rejects if it fails. */
export function run(command: string, args: string[], options: RunOptions = {}): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (why: string) => {
      reject(new Error(`\`${[command, ...args].join(" ")}\` ${why}`));
    };
    const { onOutput } = options;
    const child = spawn(command, args, {
      ...spawnOptions(options),
      stdio: ["inherit", onOutput ? "pipe" : "inherit", "inherit"],
    });
    const printed: Buffer[] = [];
    child.stdout?.on("data", (chunk: Buffer) => printed.push(chunk)).pipe(process.stdout);
    child
      .on("error", (error) => {
        fail(`could not start: ${error.message}`);
      })
      .on("close", (status, signal) => {
        onOutput?.(Buffer.concat(printed).toString());
        if (status === 0) resolve();
        else fail(`failed with ${signal ?? `status ${status}`}`);
      });
  });
}

/** Runs a program of an npm package, such as `typescript/bin/tsc`. Windows cannot start one itself. */
export function runPackage(path: string, args: string[], options: RunOptions = {}): Promise<void> {
  return run(process.execPath, [packageFile(path), ...args], options);
}

/** What a program prints, or undefined if it is missing or fails. */
export function output(
  command: string,
  args: string[],
  options: RunOptions = {},
): string | undefined {
  const result = spawnSync(command, args, { ...spawnOptions(options), encoding: "utf8" });
  return result.status === 0 ? result.stdout.trim() : undefined;
}

/** Runs npm, and gives what it prints. On Windows it is a script, which only a shell can start. */
export function npm(args: string[], options: RunOptions = {}): string {
  const shell = process.platform === "win32";
  return execFileSync("npm", shell ? args.map((arg) => `"${arg}"`) : args, {
    ...spawnOptions(options),
    shell,
    encoding: "utf8",
  });
}

/** The full path of a program on PATH. */
export function which(name: string): string | undefined {
  return (process.env["PATH"] ?? "")
    .split(delimiter)
    .flatMap((folder) => [join(folder, name), join(folder, `${name}.exe`)])
    .find((path) => existsSync(path));
}

/** Like `Promise.all`, but a failure waits for the other jobs, so that none is left running. */
export async function together(jobs: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(jobs);
  await Promise.all(jobs);
}

/** Wraps a set-up step so that it runs once, however many jobs ask for it. */
export function once<T>(step: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => (result ??= step());
}

/** The items that the command line names, or all of them if it names none. */
export function choose<T>(items: Record<string, T>, names: string[]): T[] {
  if (names.length === 0) return Object.values(items);
  return names.map((name) => {
    const item = Object.hasOwn(items, name) ? items[name] : undefined;
    if (item !== undefined) return item;
    throw new Error(`There is no "${name}". Choose from: ${Object.keys(items).join(", ")}.`);
  });
}
