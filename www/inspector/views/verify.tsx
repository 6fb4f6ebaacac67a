// Runs the round trip, and lists what fails.

import { useState } from "preact/hooks";
import type { VerifyFailure, VerifyReport } from "../../encoder/index.ts";
import { count, number, patches, sentence } from "../format.ts";
import { useJob } from "../hooks.ts";
import { verify } from "../jobs/verify.ts";
import { JobStatus } from "../parts/job-status.tsx";
import { Card, LongList, Warnings } from "../parts/notes.tsx";
import { type Content, INCOMPLETE, type Project } from "../project.ts";

/** More than a report lists unless it is asked for all. */
const FAILURES_AT_FIRST = 50;

interface Props {
  project: Project;
  /** What the user has been trying, which is verified too. */
  content: Content;
  onTry: (content: Content) => void;
}

export function Verify({ project: { files, source }, content, onTry }: Props) {
  const job = useJob();
  const [last, setLast] = useState<{ report: VerifyReport; of: string }>();
  const { text, features, axes } = content;
  const options = { texts: text.split("\n").filter(Boolean), features, axes };
  const current = JSON.stringify(options);
  const run = (allFailures: boolean) =>
    job.start(["Verifying", "verify"], "the encoding", async ({ pool, onProgress }) => {
      setLast(undefined);
      const verification = {
        source: source.bytes,
        files,
        options: { ...options, allFailures },
      };
      setLast({ report: await verify(pool, verification, onProgress), of: current });
    });

  return (
    <Card
      title="Does it render like the original?"
      lead="This applies every patch, in more than one order. Then it writes texts from the font’s own rules, such as ligatures, decomposed accents and features, and compares each in the extended font and the source."
    >
      {!source.fileName && (
        <Warnings
          warnings={[
            "There is no source font, so the encoding is compared with its own full expansion. That finds wrong conditions and bad patches, but not what is missing from every patch",
            ...(source.incomplete ? [INCOMPLETE] : []),
          ]}
        />
      )}
      <button class="primary" onClick={() => run(false)}>
        Run verification
      </button>
      <JobStatus job={job} />
      {last?.of === current && (
        <Report report={last.report} onTry={onTry} onListAll={() => run(true)} />
      )}
      {last && last.of !== current && (
        <p class="banner" role="status">
          The text in Try it has changed since the last run, so run it again.
        </p>
      )}
    </Card>
  );
}

function Report(props: { report: VerifyReport; onListAll: () => void } & Pick<Props, "onTry">) {
  const { report, onTry, onListAll } = props;
  const { passed, failures, failureCount } = report;
  const item = ({ check, message, text, features, axes, direction, language }: VerifyFailure) => (
    <>
      <p>
        <span class="tag bad">{check}</span> {sentence(message)}
      </p>
      {text !== undefined && (
        <button onClick={() => onTry({ text, features, axes, direction, language })}>
          Show in Try it
        </button>
      )}
    </>
  );
  return (
    <>
      <p class={`banner ${passed ? "good" : "bad"}`} role="status">
        <span>
          <strong>{passed ? "Passed." : `Failed, with ${count(failureCount, "fault")}.`}</strong> It
          checked {patches(report.patchCount)}, {count(report.glyphCount, "glyph")} and{" "}
          {count(report.textCount, "text")}.
          {failureCount > failures.length && ` ${number(failures.length)} of the faults follow.`}
        </span>
        {failureCount > failures.length && <button onClick={onListAll}>List them all</button>}
      </p>
      <Warnings warnings={report.warnings} />
      <LongList class="failures" items={failures} atFirst={FAILURES_AT_FIRST} draw={item} />
    </>
  );
}
