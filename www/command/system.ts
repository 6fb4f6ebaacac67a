// The command's files and console in Node. `src/command/system.rs` says what each call does.

import fs from "node:fs";
import { isatty } from "node:tty";
import { pathToFileURL } from "node:url";
import { getSystemErrorMap } from "node:util";
import { fetchAll } from "./http.ts";

type Descriptor = 1 | 2;

const IS_WINDOWS = process.platform === "win32";
/** The first read from a pipe or a device, whose size is not known. */
const FIRST_READ_BYTES = 2 ** 16;
const FULL_PIPE_WAIT_MS = 5;
/** Where Node's words for an error are not the C library's, which the native command prints. */
const ERROR_WORDS: Record<string, string> = { EISDIR: "is a directory", EEXIST: "file exists" };

/** In wasm, Rust splits paths at slashes only. Windows takes those as well as its own. */
function adapt(path: string): string {
  return IS_WINDOWS ? path.replaceAll("\\", "/") : path;
}

/** Rust takes the parent of `C:/fonts` to be `C:`, which to Windows is that drive's current folder. */
function own(path: string): string {
  return IS_WINDOWS && /^[a-z]:$/i.test(path) ? `${path}/` : path;
}

function kindOf(entry: fs.Stats | fs.Dirent): string {
  return entry.isFile() ? "file" : entry.isDirectory() ? "folder" : "other";
}

function read(path: string, limit: number): Uint8Array {
  const file = fs.openSync(path, "r");
  try {
    const chunks = [];
    let total = 0;
    for (let size = fs.fstatSync(file).size || FIRST_READ_BYTES; total < limit;) {
      const chunk = Buffer.allocUnsafe(Math.min(size, limit - total));
      const length = fs.readSync(file, chunk);
      if (length === 0) break;
      chunks.push(chunk.subarray(0, length));
      total += length;
      size = Math.min(size, FIRST_READ_BYTES);
    }
    return Buffer.concat(chunks);
  } finally {
    fs.closeSync(file);
  }
}

const streamOf = (descriptor: Descriptor) => (descriptor === 1 ? process.stdout : process.stderr);

/** Node's streams would hold text for a pipe back until the command ends, and lose its errors. */
function print(descriptor: Descriptor, text: string): void {
  if (isatty(descriptor)) {
    // Only the stream knows how to give Unicode to Windows' console.
    streamOf(descriptor).write(text);
    return;
  }
  for (let rest = Buffer.from(text); rest.length > 0;) {
    try {
      rest = rest.subarray(fs.writeSync(descriptor, rest));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_WAIT_MS);
    }
  }
}

function hasEnded(processId: number): boolean {
  try {
    // Signal 0 only asks whether the process is there.
    process.kill(processId, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

/** An error in the native command's words. The command adds the action and the path. */
export function explain({ errno = 0, message }: NodeJS.ErrnoException): string {
  const [code, words] = getSystemErrorMap().get(errno) ?? [];
  if (!code || !words) return message;
  const sentence = (ERROR_WORDS[code] ?? words).replace(/^./, (first) => first.toUpperCase());
  // On Windows the numbers are Node's own.
  return IS_WINDOWS ? sentence : `${sentence} (os error ${-errno})`;
}

export const system = {
  adapt,
  resolve: (path: string) => adapt(fs.realpathSync.native(own(path))),
  describe(path: string, followLink: boolean) {
    const found = followLink ? fs.statSync(own(path)) : fs.lstatSync(own(path));
    const ageInSeconds = (Date.now() - found.mtimeMs) / 1000;
    return { kind: kindOf(found), size: found.size, ageInSeconds };
  },
  list(folder: string) {
    const entries = fs.readdirSync(own(folder), { withFileTypes: true });
    return entries.map((entry) => ({ name: entry.name, kind: kindOf(entry) }));
  },
  read,
  write(path: string, bytes: Uint8Array, mustBeNew: boolean) {
    fs.writeFileSync(path, bytes, { flag: mustBeNew ? "wx" : "w" });
  },
  createFolder: (path: string) => fs.mkdirSync(path),
  rename: (from: string, to: string) => fs.renameSync(from, to),
  removeEmptyFolder: (path: string) => fs.rmdirSync(path),
  remove: (path: string) => fs.rmSync(path, { recursive: true }),

  fetch: fetchAll,

  print,
  isTerminal: isatty,
  hasColor: (descriptor: Descriptor) => isatty(descriptor) && streamOf(descriptor).hasColors(),

  processId: process.pid,
  hasEnded,
  packageFolder: adapt(import.meta.dirname),
  handOver(script: string, argument: string) {
    process.argv.splice(1, Infinity, script, argument);
    // It starts once the command has returned.
    setImmediate(() => void import(pathToFileURL(script).href));
  },
  explain,
};
