// The worker: runs the tasks that the page names, and answers with their results.

import { adopt } from "../../encoder/instance.ts";
import { messageOf } from "../../loader/error.ts";
import * as encoding from "./encoding.ts";
import { nameFiles, readFace, readSource } from "./fonts.ts";
import { pack } from "./pack.ts";
import * as queries from "./queries.ts";
import { survey } from "./survey.ts";
import * as verification from "./verification.ts";

const jobs = { ...encoding, ...verification, adopt, nameFiles, pack, readFace, readSource, survey };

export type Queries = typeof queries;
export type Tasks = typeof jobs & Queries;

export interface Progress {
  stage: string;
  done?: number;
  total?: number;
  /** In place of those two, where the work has no unit that the user would know. */
  fraction?: number;
}

export type OnProgress = (progress: Progress) => void;

export interface Request {
  id: number;
  name: keyof Tasks;
  input: unknown;
}

export type Reply = { id: number } & (
  { progress: Progress } | { output: unknown } | { error: string }
);

/** Drawing the page for every one of thousands of patches would slow the work down. */
const PROGRESS_INTERVAL_MS = 100;

const tasks: Record<keyof Tasks, (input: never, onProgress: OnProgress) => unknown> = {
  ...jobs,
  ...queries,
};

function throttled(send: OnProgress): OnProgress {
  let last = { stage: "", time: 0 };
  return (progress) => {
    const time = performance.now();
    if (progress.stage === last.stage && time - last.time < PROGRESS_INTERVAL_MS) return;
    last = { stage: progress.stage, time };
    send(progress);
  };
}

async function answer({ id, name, input }: Request): Promise<void> {
  const reply = (message: Reply) => postMessage(message);
  try {
    const onProgress = throttled((progress) => reply({ id, progress }));
    reply({ id, output: await tasks[name](input as never, onProgress) });
  } catch (error) {
    reply({ id, error: messageOf(error) });
  }
}

addEventListener("message", ({ data }: MessageEvent<Request>) => void answer(data));
