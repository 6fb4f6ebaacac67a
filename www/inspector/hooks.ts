// How views get work done: long jobs that can be cancelled, and quick queries as the user types.

import { createContext } from "preact";
import { useContext, useEffect, useMemo, useRef, useState } from "preact/hooks";
import { messageOf } from "../loader/error.ts";
import { sentence } from "./format.ts";
import type { Project } from "./project.ts";
import { type Input, isCancellation, type Output, TaskWorker } from "./task-worker.ts";
import type { Progress, Queries } from "./worker/main.ts";

export interface Job {
  /** What is running, if anything. */
  running: { title: string; progress: Progress | undefined } | undefined;
  /** Why the last job failed. */
  error: { title: string; message: string } | undefined;
  /** Cancels the job that is running, and starts another in a new worker. */
  start: (
    titles: { running: string; failed: string },
    work: (worker: TaskWorker, onProgress: (progress: Progress) => void) => Promise<void>,
  ) => void;
  /** Cancels the job, or dismisses its error. */
  clear: () => void;
}

export function useJob(): Job {
  const [state, setState] = useState<Partial<Pick<Job, "running" | "error">>>({});
  const current = useRef<TaskWorker | undefined>(undefined);
  useEffect(() => () => current.current?.stop(), []);

  const start: Job["start"] = (titles, work) => {
    current.current?.stop();
    const worker = (current.current = new TaskWorker());
    const onProgress = (progress?: Progress) =>
      setState({ running: { title: titles.running, progress } });
    onProgress();
    work(worker, onProgress)
      .then(() => {
        // The work may have started the next job.
        if (current.current === worker) setState({});
      })
      .catch((error: unknown) => {
        if (isCancellation(error)) return;
        setState({ error: { title: titles.failed, message: sentence(messageOf(error)) } });
      })
      .finally(() => worker.stop());
  };
  const clear = () => {
    current.current?.stop();
    setState({});
  };
  return { running: state.running, error: state.error, start, clear };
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
