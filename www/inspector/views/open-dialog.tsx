// Asks where an existing encoding is.

import type { RefObject } from "preact";
import { withPaths } from "../drop.ts";
import { FileButton } from "../parts/file-button.tsx";
import type { Session } from "../session.ts";
import { useTyped } from "../typed.ts";

interface Props {
  dialogRef: RefObject<HTMLDialogElement | null>;
  session: Session;
}

export function OpenDialog({ dialogRef, session }: Props) {
  const [url, setUrl] = useTyped("url", "");
  const close = () => dialogRef.current?.close();
  const openFiles = (files: File[]) => {
    close();
    session.open(withPaths(files));
  };
  return (
    <dialog ref={dialogRef} aria-labelledby="open-title">
      <h2 id="open-title">Open an encoding</h2>
      <p class="lead">
        An initial font with its patches, from iftkit or any other encoder. If the source font is
        among the files, the two are compared.
      </p>
      <div class="row">
        <FileButton pick="folder" onFiles={openFiles}>
          Choose a folder
        </FileButton>
        <FileButton pick="files" accept=".zip,application/zip" onFiles={openFiles}>
          Choose a ZIP
        </FileButton>
      </div>
      <form method="dialog" onSubmit={() => session.openUrl(url)}>
        <label class="field">
          Or the URL of the initial font
          <input
            type="url"
            required
            placeholder="https://example.com/fonts/NotoSansJP.woff2"
            value={url}
            onInput={(event) => setUrl(event.currentTarget.value)}
          />
          <small>
            Every patch is fetched. The server must allow cross-origin requests, unless you run{" "}
            <code>npx iftkit open URL</code>.
          </small>
        </label>
        <div class="row end">
          <button type="button" onClick={close}>
            Close
          </button>
          <button class="primary">Open URL</button>
        </div>
      </form>
    </dialog>
  );
}
