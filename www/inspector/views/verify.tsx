// Runs the round trip, and lists what fails.

import { useState } from "preact/hooks";
import type { VerifyFailure, VerifyReport } from "../../encoder/index.ts";
import { count, number, patches, sentence } from "../format.ts";
import { useJob } from "../hooks.ts";
import { JobStatus } from "../parts/job-status.tsx";
import { Card, Warnings } from "../parts/notes.tsx";
import type { Content, Project } from "../project.ts";

interface Props {
  project: Project;
  /** What the user has been trying, which is verified too. */
  content: Content;
  onTry: (content: Content) => void;
}

export function Verify({ project: { files, source }, content, onTry }: Props) {
  const job = useJob();
  const [report, setReport] = useState<VerifyReport>();
  const run = () =>
    job.start({ running: "Verifying", failed: "Could not verify" }, async (worker, onProgress) => {
      setReport(await worker.run("verify", { source: source.bytes, files, content }, onProgress));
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
          ]}
        />
      )}
      <button class="primary" onClick={run}>
        Run verification
      </button>
      <JobStatus job={job} />
      {report && !job.running && <Verdict report={report} onTry={onTry} />}
    </Card>
  );
}

function Verdict({ report, onTry }: { report: VerifyReport } & Pick<Props, "onTry">) {
  const { passed, failures, failureCount } = report;
  const item = ({ check, message, text, features, axes, direction, language }: VerifyFailure) => (
    <li>
      <p>
        <span class="tag bad">{check}</span> {sentence(message)}
      </p>
      {text !== undefined && (
        <button onClick={() => onTry({ text, features, axes, direction, language })}>
          Show in Try it
        </button>
      )}
    </li>
  );
  return (
    <>
      <p class={`banner ${passed ? "good" : "bad"}`} role="status">
        <span>
          <strong>{passed ? "Passed." : `Failed, with ${count(failureCount, "fault")}.`}</strong> It
          checked {patches(report.patchCount)}, {count(report.glyphCount, "glyph")} and{" "}
          {count(report.textCount, "text")}.
          {failureCount > failures.length && ` The first ${number(failures.length)} faults follow.`}
        </span>
      </p>
      <Warnings warnings={report.warnings} />
      {failures.length > 0 && <ul class="failures">{failures.map(item)}</ul>}
    </>
  );
}
