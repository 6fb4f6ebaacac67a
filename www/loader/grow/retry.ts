// Which faults are tried again, and how often.

import { IftError } from "../error.ts";
import type { Download, Network } from "./network.ts";
import { sleep, unlessAborted } from "../tasks.ts";

/** The wait before each new try at a file whose fault may pass. */
const RETRY_DELAYS_MS = [200, 800];
/** Client errors that say "not now" rather than "no". */
const PASSING_STATUSES = [408, 425, 429];

function mayPass({ kind, status }: IftError): boolean {
  if (kind !== "load") return false;
  return status === undefined || status >= 500 || PASSING_STATUSES.includes(status);
}

/**
 * Runs `attempt` until it succeeds or one URL has failed too often. Every fault gets one more try,
 * which is to bypass the HTTP cache, as the cache may be where the bad answer came from.
 */
export async function withRetries<T>(
  attempt: (index: number) => Promise<T>,
  signal: AbortSignal,
  onError?: (error: IftError) => void,
): Promise<T> {
  const failures = new Map<string, number>();
  for (let index = 0; ; index++) {
    try {
      return await unlessAborted(attempt(index), signal);
    } catch (error) {
      if (!(error instanceof IftError) || signal.aborted) throw error;
      onError?.(error);
      const count = failures.get(error.url) ?? 0;
      failures.set(error.url, count + 1);
      const delay = (mayPass(error) ? RETRY_DELAYS_MS : [0])[count];
      if (delay === undefined) throw error;
      await unlessAborted(sleep(delay), signal);
    }
  }
}

export interface FileOptions {
  init?: RequestInit;
  /** A download of the file that is under way, which counts as the first try. */
  started?: Promise<Download>;
  signal?: AbortSignal;
  onError?: (error: IftError) => void;
}

/** Downloads a file that is not a patch, and reads it with `read`, which may find fault with it. */
export function loadFile<T>(
  network: Network,
  url: string,
  read: (file: Download) => T | Promise<T>,
  { init = {}, started, signal = new AbortController().signal, onError }: FileOptions = {},
): Promise<T> {
  const attempt = async (index: number) => {
    if (index > 0) return read(await network.download(url, { ...init, cache: "reload" }, signal));
    return read(await (started ?? network.download(url, init, signal)));
  };
  return withRetries(attempt, signal, onError);
}
