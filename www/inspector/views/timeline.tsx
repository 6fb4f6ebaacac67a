// The round trips of a first visit, as a waterfall of bytes.

import { useMemo } from "preact/hooks";
import { count, number, percent, size, totalBytes } from "../format.ts";
import { Card } from "../parts/notes.tsx";
import type { Project } from "../project.ts";
import type { Visit } from "../worker/queries.ts";

const FILES_SHOWN_AT_FIRST = 12;

type Kind = "initial" | "table-keyed" | "glyph-keyed" | "broken";

export function Timeline({ project, visit }: { project: Project; visit: Visit }) {
  const { inspection, files, made } = project;
  const kinds = useMemo(
    () =>
      new Map<string, Kind>([
        ...inspection.jumps.map(({ url }) => [url, "table-keyed"] as const),
        ...inspection.problems.map(({ url }) => [url, "broken"] as const),
      ]),
    [inspection],
  );
  const kindOf = (url: string) => kinds.get(url) ?? "glyph-keyed";
  const trips = [
    [{ url: files.font.path, bytes: inspection.initialBytes, kind: "initial" as Kind }],
    ...visit.roundTrips.map((trip) => trip.map((patch) => ({ ...patch, kind: kindOf(patch.url) }))),
  ];
  const requests = trips.flat();
  const total = totalBytes(requests);
  const share = (bytes: number) => `${(100 * bytes) / total}%`;
  const whole = made?.report.wholeWoff2Bytes;

  return (
    <Card
      title={`${size(total)} in ${count(trips.length, "round trip")}`}
      lead={`A first visit with this text makes ${count(requests.length, "request")}${
        whole ? `, and loads ${percent(total, whole)} of the whole WOFF2` : ""
      }.${visit.error ? " It does not get all that it needs." : ""}`}
    >
      <ol class="timeline">
        {trips.map((trip, index) => {
          const groups = (["initial", "table-keyed", "glyph-keyed", "broken"] as const)
            .map((kind) => ({ kind, members: trip.filter((file) => file.kind === kind) }))
            .filter(({ members }) => members.length > 0);
          const counts = groups.map(({ kind, members }) => `${number(members.length)} ${kind}`);
          const noun = trip.length === 1 ? "patch" : "patches";
          return (
            <li>
              <details open={index > 0 && trip.length <= FILES_SHOWN_AT_FIRST}>
                <summary>
                  <span>
                    {index === 0 ? "The initial font" : `${counts.join(" and ")} ${noun}`}
                  </span>
                  <strong class="figure">{size(totalBytes(trip))}</strong>
                  <span
                    class="track"
                    style={{ paddingLeft: share(totalBytes(trips.slice(0, index).flat())) }}
                  >
                    {groups.map(({ kind, members }) => (
                      <span
                        class={`bar ${kind}`}
                        style={{
                          width: `${(100 * totalBytes(members)) / totalBytes(trips.slice(index).flat())}%`,
                        }}
                      />
                    ))}
                  </span>
                </summary>
                <ul class="files">
                  {trip.map(({ url, bytes, kind }) => (
                    <li>
                      <span class={`swatch ${kind}`} /> <code>{url}</code>{" "}
                      {bytes > 0 ? size(bytes) : "missing"}
                    </li>
                  ))}
                </ul>
              </details>
            </li>
          );
        })}
      </ol>
    </Card>
  );
}
