// How views get work done: long jobs that can be cancelled, and quick queries as the user types.

import { createContext } from "preact";
import { useContext, useEffect, useMemo, useRef, useState } from "preact/hooks";
import { messageOf } from "../loader/error.ts";
import { sentence } from "./format.ts";
import { Pool } from "./jobs/pool.ts";
import { type Input, isCancellation, type Output, TaskWorker } from "./jobs/task-worker.ts";
import type { Project } from "./project.ts";
import { inFormWords } from "./settings.ts";
import type { OnProgress, Progress, Queries } from "./worker/main.ts";

/** What a job does to its subject, as in "Encoding X" and "Could not encode X". */
type Verb = [doing: string, todo: string];

/** The faces of a collection that is being encoded. */
export interface FaceChoice {
  faces: string[];
  face: number;
  choose: (face: number) => void;
}

/** What a job's work is given. */
export interface Running {
  pool: Pool;
  onProgress: OnProgress;
  retitle: (verb: Verb, subject: string, faces?: FaceChoice) => void;
}

export interface Job {
  running?: { title: string; progress?: Progress; faces?: FaceChoice };
  /** Why the last job has no result. Without a message, it was cancelled. */
  ended?: { title: string; message?: string; retry: () => void };
  /** Ends the job that is running, and starts another in new workers. */
  start: (verb: Verb, subject: string, work: (running: Running) => Promise<void>) => void;
  cancel: () => void;
  dismiss: () => void;
}

export function useJob(): Job {
  const [state, setState] = useState<Pick<Job, "running" | "ended">>({});
  const current = useRef<Pool | undefined>(undefined);
  useEffect(() => () => current.current?.stop(), []);

  const start: Job["start"] = (verb, subject, work) => {
    current.current?.stop();
    const pool = (current.current = new Pool());
    const show = (next: typeof state) => current.current === pool && setState(next);
    let about = { verb, subject, faces: undefined as FaceChoice | undefined };
    const title = () => `${about.verb[0]} ${about.subject}`;
    const onProgress = (progress?: Progress) =>
      void show({ running: { title: title(), progress, faces: about.faces } });
    const retitle: Running["retitle"] = (verb, subject, faces) => {
      about = { verb, subject, faces };
      onProgress();
    };
    const end = (ended?: Job["ended"]) => {
      show({ ended });
      pool.stop();
      if (current.current === pool) current.current = undefined;
    };
    const fail = (error: unknown) => {
      const retry = () => start(verb, subject, work);
      const message = sentence(inFormWords(messageOf(error)));
      if (isCancellation(error)) end({ title: `${title()} was cancelled`, retry });
      else end({ title: `Could not ${about.verb[1]} ${about.subject}`, message, retry });
    };
    onProgress();
    work({ pool, onProgress, retitle }).then(() => end(), fail);
  };
  return { ...state, start, cancel: () => current.current?.stop(), dismiss: () => setState({}) };
}

/** Gives a worker that holds the project in view. */
export const ProjectWorker = createContext<() => TaskWorker>(() => {
  throw new Error("no project is open");
});

/** Keeps a worker for a project, and replaces it if it dies. */
export function useProjectWorker({ files, source }: Project): () => TaskWorker {
  const holder = useMemo(() => {
    let worker: TaskWorker | undefined;
    const get = () => {
      if (!worker || worker.stopped) {
        worker = new TaskWorker();
        // If this fails, so does the query that follows, and that one reports it.
        worker.run("hold", { files, source: source.bytes }).catch(() => undefined);
      }
      return worker;
    };
    return { get, stop: () => worker?.stop() };
  }, [files, source]);
  useEffect(() => holder.stop, [holder]);
  return holder.get;
}

export interface Query<T> {
  /** The last answer, which stays in view while the next is on its way or has failed. */
  value: T | undefined;
  error: string | undefined;
  pending: boolean;
}

/** Asks the project's worker whenever the input changes. Inputs that are overtaken are skipped. */
export function useQuery<Name extends keyof Queries>(
  name: Name,
  input: Input<Name> | undefined,
): Query<Output<Name>> {
  const worker = useContext(ProjectWorker);
  const key = JSON.stringify(input);
  const [answer, setAnswer] = useState<{ key?: string; value?: Output<Name>; error?: string }>({});
  const queue = useRef(Promise.resolve());

  useEffect(() => {
    let wanted = input !== undefined;
    queue.current = queue.current.then(async () => {
      if (!wanted) return;
      try {
        setAnswer({ key, value: await worker().run(name, input as Input<Name>) });
      } catch (error) {
        if (isCancellation(error)) return;
        setAnswer(({ value }) => ({ key, value, error: sentence(messageOf(error)) }));
      }
    });
    return () => {
      wanted = false;
    };
  }, [worker, name, key]);

  if (input === undefined) return { value: undefined, error: undefined, pending: false };
  return { value: answer.value, error: answer.error, pending: answer.key !== key };
}
