// A job's progress with a way to cancel it, or why it failed.

import { useEffect, useRef } from "preact/hooks";
import { number } from "../format.ts";
import type { Job } from "../hooks.ts";

export function JobStatus({ job: { running, error, clear } }: { job: Job }) {
  const element = useRef<HTMLDivElement>(null);
  const title = running?.title ?? error?.title;
  // The control that started the job may be far down the page.
  useEffect(() => {
    if (title) element.current?.scrollIntoView({ block: "nearest" });
  }, [title]);

  const { stage = "Reading", done = 0, total = 0 } = running?.progress ?? {};
  return (
    <div class="job" ref={element}>
      {running && (
        <div class="banner busy">
          <div>
            <p role="status">
              <strong>{running.title}</strong> <span class="muted">{stage}…</span>
            </p>
            {total > 1 ? (
              <progress key="known" aria-label={stage} value={done} max={total} />
            ) : (
              <progress key="unknown" aria-label={stage} />
            )}
          </div>
          {done > 0 && (
            <span class="muted figure">
              {number(done)}
              {total > 1 && ` of ${number(total)}`}
            </span>
          )}
          <button onClick={clear}>Cancel</button>
        </div>
      )}
      {error && (
        <div class="banner bad">
          <p role="alert">
            <strong>{error.title}.</strong> {error.message}
          </p>
          <button onClick={clear}>Dismiss</button>
        </div>
      )}
    </div>
  );
}
