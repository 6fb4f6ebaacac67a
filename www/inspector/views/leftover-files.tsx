// Names every file that the user gave and that is not in the result.

import { count, sentence } from "../format.ts";
import { LongList } from "../parts/notes.tsx";
import type { Leftovers } from "../project.ts";
import { inFormWords } from "../settings.ts";

export function LeftoverFiles({
  leftovers,
  onEncode,
}: {
  leftovers: Leftovers;
  onEncode: () => void;
}) {
  const { leftOut, spare, unused } = leftovers;
  const them = spare.length > 1 ? "them" : "it";
  return (
    <>
      {/* These start with a file's name, whose case must stay. */}
      <LongList
        class="banner warning"
        items={leftOut}
        draw={(it) => sentence(inFormWords(it), false)}
      />
      {spare.length > 0 && (
        <div class="banner">
          <p>
            Not the source of any encoding here, and so not used:{" "}
            {spare.map(({ path }) => path).join(", ")}.
          </p>
          <button onClick={onEncode}>Encode {them} instead</button>
        </div>
      )}
      {unused.length > 0 && (
        <details class="unused muted small">
          <summary>
            Not used: {unused.length > 2 ? count(unused.length, "file") : unused.join(", ")}
          </summary>
          <p>Each is neither a font, nor a patch that can be reached from one.</p>
          <LongList items={unused} draw={(path) => <code>{path}</code>} />
        </details>
      )}
    </>
  );
}
