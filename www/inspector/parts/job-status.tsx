// A job's progress with a way to cancel it, or why it has no result.

import { useEffect, useRef } from "preact/hooks";
import { number } from "../format.ts";
import type { FaceChoice, Job } from "../hooks.ts";

export function FaceSelect({ label, faces, face, choose }: FaceChoice & { label: string }) {
  return (
    <label class="row">
      <span class="muted">{label}</span>
      <select value={face} onChange={(event) => choose(event.currentTarget.selectedIndex)}>
        {faces.map((name, index) => (
          <option value={index}>{name}</option>
        ))}
      </select>
    </label>
  );
}

/** `unchanged` says what stays in view when a job has no result. */
export function JobStatus({ job, unchanged }: { job: Job; unchanged?: string }) {
  const { running, ended } = job;
  const element = useRef<HTMLDivElement>(null);
  const retry = useRef<HTMLButtonElement>(null);
  const title = running?.title ?? ended?.title;
  useEffect(() => {
    // The control that started the job may be far down the page, and Cancel goes when it is pressed.
    if (title) element.current?.scrollIntoView({ block: "nearest" });
    if (document.activeElement === document.body) retry.current?.focus();
  }, [title]);

  const { stage = "Reading", done = 0, total = 0, fraction } = running?.progress ?? {};
  const value = fraction ?? (total > 1 ? done / total : undefined);
  return (
    <div class="job" ref={element}>
      {running && (
        <div class="banner busy">
          <div>
            <p role="status">
              <strong>{running.title}</strong> <span class="muted">{stage}…</span>
            </p>
            {value === undefined ? (
              <progress key="unknown" aria-label={stage} />
            ) : (
              <progress key="known" aria-label={stage} value={value} />
            )}
          </div>
          {done > 0 && (
            <span class="muted figure">
              {number(done)}
              {total > 1 && ` of ${number(total)}`}
            </span>
          )}
          {running.faces && <FaceSelect label="Face to encode" {...running.faces} />}
          <button onClick={job.cancel}>Cancel</button>
        </div>
      )}
      {ended && (
        <div class={`banner ${ended.message ? "bad" : ""}`}>
          <p role={ended.message ? "alert" : "status"}>
            <strong>{ended.title}.</strong> {ended.message} {unchanged}
          </p>
          <button ref={retry} onClick={ended.retry}>
            Try again
          </button>
          <button onClick={job.dismiss}>Dismiss</button>
        </div>
      )}
    </div>
  );
}
