// The fonts that were encoded or opened together, one of which is in view.

import { patches, size } from "../format.ts";
import type { Result } from "../project.ts";
import type { Session } from "../session.ts";

export function Family({ session, result }: { session: Session; result: Result }) {
  const member = (project: Result["projects"][number]) => {
    const { initialBytes, patchCount, problems } = project.inspection;
    return (
      <li key={project.name}>
        <button aria-pressed={project === session.project} onClick={() => session.show(project)}>
          <strong>{project.name}</strong>{" "}
          <small class="muted">
            {size(initialBytes)} and {patches(patchCount)}{" "}
            {problems.length > 0 && <span class="tag bad">broken</span>}
          </small>
        </button>
        {result.output && (
          <button
            class="remove"
            aria-label={`Remove ${project.name}`}
            title="Remove from the family"
            disabled={session.job.running !== undefined}
            onClick={() => session.remove(project)}
          >
            ×
          </button>
        )}
      </li>
    );
  };
  return (
    <nav aria-label="Fonts">
      <ul class="family">{result.projects.map(member)}</ul>
    </nav>
  );
}
