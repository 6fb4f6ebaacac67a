// The frame of the page: the header, the job under way, and the welcome or the result.

import { useEffect, useRef } from "preact/hooks";
import { useDrop, withPaths } from "./drop.ts";
import { FileButton } from "./parts/file-button.tsx";
import { JobStatus } from "./parts/job-status.tsx";
import { SAMPLES } from "./samples.ts";
import { type Served, SERVED_ID } from "./served.ts";
import { type Session, useSession } from "./session.ts";
import { Family } from "./views/family.tsx";
import { LeftoverFiles } from "./views/leftover-files.tsx";
import { OpenDialog } from "./views/open-dialog.tsx";
import { SettingsForm } from "./views/settings-form.tsx";
import { Welcome } from "./views/welcome.tsx";
import { Workspace } from "./views/workspace.tsx";

/** Only where `iftkit open` serves the page. */
const served = JSON.parse(
  document.getElementById(SERVED_ID)?.textContent ?? "null",
) as Served | null;
const samples = SAMPLES.filter(({ id }) => served?.samples.includes(id) ?? true);

/** Shows what a link to the inspector names, or else what the command was given. */
function openAtStart(session: Session): void {
  const query = new URLSearchParams(location.search);
  const sample = samples.find(({ id }) => id === query.get("sample"));
  const url = query.get("url");
  if (sample) session.openSample(sample);
  else if (url) session.openUrl(url);
  else if (served?.files.length) {
    session.open(served.files.map(({ path, url }) => ({ path, location: url })));
  }
}

export function App() {
  const session = useSession();
  const { result, project, job } = session;
  const dragging = useDrop(session.open);
  const fontInput = useRef<HTMLInputElement>(null);
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => openAtStart(session), []);
  const showDialog = () => dialog.current?.showModal();

  return (
    <>
      <header class="masthead">
        <a class="brand" href="./index.html">
          <img src="icon.svg" alt="" width="22" height="22" />
          iftkit <span>inspector</span>
        </a>
        <FileButton
          pick="files"
          inputRef={fontInput}
          onFiles={(files) => session.open(withPaths(files))}
        >
          Encode a font
        </FileButton>
        <button onClick={showDialog}>Open an encoding</button>
      </header>
      <main>
        <JobStatus
          job={job}
          unchanged={result && `The page still shows the last result, of ${result.name}.`}
        />
        {result && project ? (
          <>
            {result.output && (
              <SettingsForm session={session} result={result} applied={result.output.settings} />
            )}
            <LeftoverFiles leftovers={result} onEncode={session.encodeSpare} />
            {result.projects.length > 1 && <Family session={session} result={result} />}
            <Workspace result={result} project={project} onSource={session.setSource} />
          </>
        ) : (
          <Welcome
            samples={samples}
            onChoose={() => fontInput.current?.click()}
            onOpen={showDialog}
            onSample={session.openSample}
          />
        )}
        <OpenDialog dialogRef={dialog} session={session} />
        {dragging && (
          <div class="drop-cover">Drop a font, a family, or an encoding’s folder or ZIP</div>
        )}
      </main>
      <footer>
        Everything runs in this page. Your fonts never leave your machine.{" "}
        <a href="https://www.w3.org/TR/IFT/">Read the specification</a> ·{" "}
        <a href="licences.txt">Licences</a>
      </footer>
    </>
  );
}
