// A project's heading and its views, which share the text that the user is trying.

import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { count, patches, size } from "../format.ts";
import { ProjectWorker, useProjectWorker, useQuery } from "../hooks.ts";
import { FileButton } from "../parts/file-button.tsx";
import { rove, rovingItem } from "../parts/roving.ts";
import type { Content, Project } from "../project.ts";
import { sampleContent } from "../sample-text.ts";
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
  project: Project;
  onSource: (file: File) => void;
}

export function Workspace({ project, onSource }: Props) {
  const { inspection, source, output, files } = project;
  const worker = useProjectWorker(project);
  const [tab, setTab] = useState<Tab>("Summary");
  // What is selected in one project means nothing in the next, so each gets new views.
  const generation = useRef(0);
  const key = useMemo(() => ++generation.current, [project]);
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    // The control that started the job has usually gone by now.
    if (document.activeElement === document.body) heading.current?.focus({ preventScroll: true });
  }, [project]);

  return (
    <ProjectWorker.Provider value={worker}>
      <div class="heading">
        <div>
          <h1 ref={heading} tabindex={-1}>
            {source.summary.family || files.font.path}
          </h1>
          <p class="muted">
            {count(source.summary.glyphCount, "glyph")} in an initial font of{" "}
            {size(inspection.initialBytes)} and {patches(inspection.patchCount)}
          </p>
        </div>
        {output ? (
          <button class="primary" onClick={() => save(output.zip)}>
            {output.fontCount > 1 ? `Download all ${output.fontCount}` : "Download"}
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
      <Views key={key} project={project} tab={tab} setTab={setTab} />
    </ProjectWorker.Provider>
  );
}

function Views({
  project,
  tab,
  setTab,
}: {
  project: Project;
  tab: Tab;
  setTab: (tab: Tab) => void;
}) {
  const [content, setContent] = useState<Content>(() => sampleContent(project.source.summary));
  const visit = useQuery("visit", content);
  const tryIt = (next = content) => {
    setContent(next);
    setTab("Try it");
  };
  const views = {
    Summary: <Summary project={project} onTry={() => tryIt()} />,
    "Try it": <TryIt project={project} content={content} onContent={setContent} visit={visit} />,
    "Patch graph": <PatchGraph inspection={project.inspection} visit={visit.value} />,
    "Glyph patches": <GlyphPatches inspection={project.inspection} visit={visit.value} />,
    Shaping: <Shaping project={project} axes={content.axes} />,
    Verify: <Verify project={project} content={content} onTry={tryIt} />,
  };
  // A view is made when it is first shown, and then keeps its state behind the others.
  const seen = useRef(new Set<Tab>()).current.add(tab);
  return (
    <>
      {TABS.filter((name) => seen.has(name)).map((name) => (
        <div key={name} class="view" role="tabpanel" aria-label={name} hidden={name !== tab}>
          {views[name]}
        </div>
      ))}
    </>
  );
}
