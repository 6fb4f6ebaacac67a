// The fonts that were encoded or opened together, one of which is in view.

import { patches, size } from "../format.ts";
import type { Session } from "../session.ts";

export function Family({ session: { projects, project, show } }: { session: Session }) {
  return (
    <nav class="family" aria-label="Fonts">
      {projects.map((member, index) => (
        <button aria-pressed={member === project} onClick={() => show(index)}>
          <strong>{member.files.font.path.replace(/\.\w+$/, "")}</strong>{" "}
          <small class="muted">
            {size(member.inspection.initialBytes)} and {patches(member.inspection.patchCount)}
          </small>
        </button>
      ))}
    </nav>
  );
}
