// A project's heading and its views, which share the text that the user is trying.

import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { count, patches, size } from "../format.ts";
import { ProjectWorker, useProjectWorker, useQuery } from "../hooks.ts";
import { FileButton } from "../parts/file-button.tsx";
import { rove, rovingItem } from "../parts/roving.ts";
import type { Content, Project, Result } from "../project.ts";
import { contentFor } from "../sample-text.ts";
import { useTyped } from "../typed.ts";
import { GlyphPatches } from "./glyph-patches.tsx";
import { PatchGraph } from "./patch-graph.tsx";
import { Shaping } from "./shaping.tsx";
import { Summary } from "./summary.tsx";
import { TryIt } from "./try-it.tsx";
import { Verify } from "./verify.tsx";

const TABS = ["Summary", "Try it", "Patch graph", "Glyph patches", "Shaping", "Verify"] as const;
type Tab = (typeof TABS)[number];

/** How long the browser is given to save a file from its URL. */
const SAVE_TIME_MS = 60_000;

function save(file: File): void {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVE_TIME_MS);
}

interface Props {
  result: Result;
  project: Project;
  onSource: (file: File) => void;
}

export function Workspace({ result, project, onSource }: Props) {
  const { inspection, source } = project;
  const { output, projects } = result;
  const worker = useProjectWorker(project);
  const [tab, setTab] = useState<Tab>("Summary");
  // What is selected in one project means nothing in the next, so each gets new views.
  const generation = useRef(0);
  const key = useMemo(() => ++generation.current, [project]);
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    // The control that started the job has usually gone by now.
    if (document.activeElement === document.body) heading.current?.focus({ preventScroll: true });
  }, [result]);

  return (
    <ProjectWorker.Provider value={worker}>
      <div class="heading">
        <div>
          <h1 ref={heading} tabindex={-1}>
            {source.summary.family || project.name}
          </h1>
          <p class="muted">
            {source.style && `${source.style}: `}
            {count(source.summary.glyphCount, "glyph")} in an initial font of{" "}
            {size(inspection.initialBytes)} and {patches(inspection.patchCount)}
          </p>
        </div>
        {output ? (
          <button class="primary" onClick={() => save(output.zip)}>
            {projects.length > 1 ? `Download all ${projects.length}` : "Download"}
          </button>
        ) : (
          <FileButton onFiles={([file]) => onSource(file)}>
            {source.fileName ? "Change the source font" : "Add the source font"}
          </FileButton>
        )}
      </div>
      <div class="tabs" role="tablist" aria-label="Views" onKeyDown={(event) => rove(event, true)}>
        {TABS.map((name) => (
          <button
            role="tab"
            aria-selected={name === tab}
            {...rovingItem(name === tab, () => setTab(name))}
          >
            {name}
          </button>
        ))}
      </div>
      <Views key={key} result={result} project={project} tab={tab} setTab={setTab} />
    </ProjectWorker.Provider>
  );
}

interface ViewsProps {
  result: Result;
  project: Project;
  tab: Tab;
  setTab: (tab: Tab) => void;
}

function Views({ result, project, tab, setTab }: ViewsProps) {
  const { inspection, source } = project;
  const [chosen, setChosen] = useTyped<Partial<Content>>("content", {});
  // A failure's text is tried beside the user's own, and not in its place.
  const [failure, setFailure] = useTyped<Content | null>("failure", null);
  const own = contentFor(source.summary, chosen);
  const content = failure ?? own;
  const visit = useQuery("visit", content);
  const [selected, setSelected] = useState("node-0");

  // A button that leads to another view is hidden by that, so the focus goes along.
  const panel = useRef<HTMLDivElement>(null);
  const [arrival, setArrival] = useState<{ focus: string }>();
  useLayoutEffect(() => {
    if (arrival) panel.current?.querySelector<HTMLElement>(arrival.focus)?.focus();
  }, [arrival]);
  const tryIt = (next: Content | null) => {
    setFailure(next);
    setTab("Try it");
    setArrival({ focus: "textarea" });
  };
  const showInGraph = (id: string) => {
    setSelected(id);
    setTab("Patch graph");
    setArrival({ focus: `[data-id=${id}]` });
  };

  const views = {
    Summary: <Summary result={result} project={project} onTry={() => tryIt(null)} />,
    "Try it": (
      <TryIt
        project={project}
        content={content}
        onChange={(it) =>
          failure ? setFailure({ ...failure, ...it }) : setChosen({ ...chosen, ...it })
        }
        onLeaveFailure={failure ? () => tryIt(null) : undefined}
        visit={visit}
        onShowInGraph={showInGraph}
      />
    ),
    "Patch graph": (
      <PatchGraph
        inspection={inspection}
        visit={visit.value}
        selected={selected}
        setSelected={setSelected}
      />
    ),
    "Glyph patches": <GlyphPatches project={project} visit={visit.value} />,
    Shaping: <Shaping project={project} axes={own.axes} />,
    Verify: <Verify project={project} content={own} onTry={tryIt} />,
  };
  // A view is made when it is first shown, and then keeps its state behind the others.
  const seen = useRef(new Set<Tab>()).current.add(tab);
  return (
    <>
      {TABS.filter((name) => seen.has(name)).map((name) => (
        <div
          key={name}
          ref={name === tab ? panel : undefined}
          class="view"
          role="tabpanel"
          aria-label={name}
          hidden={name !== tab}
        >
          {views[name]}
        </div>
      ))}
    </>
  );
}
