// The frame of the page: the header, the job under way, and the welcome or the project.

import { useEffect, useRef } from "preact/hooks";
import { useDrop, withPaths } from "./drop.ts";
import { FileButton } from "./parts/file-button.tsx";
import { JobStatus } from "./parts/job-status.tsx";
import { SAMPLES } from "./samples.ts";
import { type Session, useSession } from "./session.ts";
import { Family } from "./views/family.tsx";
import { OpenDialog } from "./views/open-dialog.tsx";
import { SettingsForm } from "./views/settings-form.tsx";
import { Welcome } from "./views/welcome.tsx";
import { Workspace } from "./views/workspace.tsx";

/** Lets a link to the inspector name what to show. */
function followLink(session: Session): void {
  const query = new URLSearchParams(location.search);
  const sample = SAMPLES.find(({ id }) => id === query.get("sample"));
  const url = query.get("url");
  if (sample) session.encodeSample(sample);
  else if (url) session.open(url, url);
}

export function App() {
  const session = useSession();
  const { project, font, job } = session;
  const dragging = useDrop(session.takeFiles);
  const fontInput = useRef<HTMLInputElement>(null);
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => followLink(session), []);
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
          onFiles={(files) => session.takeFiles(withPaths(files))}
        >
          Encode a font
        </FileButton>
        <button onClick={showDialog}>Open an encoding</button>
      </header>
      <main>
        {font && <SettingsForm session={session} />}
        <JobStatus job={job} />
        {session.projects.length > 1 && <Family session={session} />}
        {project ? (
          <Workspace project={project} onSource={session.setSource} />
        ) : (
          <Welcome
            onChoose={() => fontInput.current?.click()}
            onOpen={showDialog}
            onSample={session.encodeSample}
          />
        )}
        <OpenDialog dialogRef={dialog} onOpen={session.open} />
        {dragging && (
          <div class="drop-cover">Drop a font, a family, or an encoding’s folder or ZIP</div>
        )}
      </main>
      <footer>
        Everything runs in this page. Your fonts never leave your machine.{" "}
        <a href="https://www.w3.org/TR/IFT/">Read the specification</a>
      </footer>
    </>
  );
}
