// The state of the whole page: the project in view, and the job that will replace it.

import { useState } from "preact/hooks";
import { type Job, useJob } from "./hooks.ts";
import {
  DEFAULT_SETTINGS,
  type FolderFile,
  type FontFile,
  type Project,
  type Settings,
} from "./project.ts";
import { type Sample, samplePaths } from "./samples.ts";

/** What to encode: one font, or a family. */
export interface FontChoice {
  name: string;
  files: FontFile[];
  face: number;
  /** The names of the faces of a lone font, once they are known. */
  faces: string[];
}

export interface Session {
  /** The last good result, for each font. A job that fails or is cancelled leaves it in place. */
  projects: Project[];
  /** The one in view. */
  project: Project | undefined;
  show: (index: number) => void;
  font: FontChoice | undefined;
  settings: Settings;
  job: Job;
  setSettings: (settings: Settings) => void;
  encode: (font: FontChoice) => void;
  encodeSample: (sample: Sample) => void;
  /** Opens the encodings among some files, or if there are none, encodes the fonts. */
  takeFiles: (files: FolderFile[]) => void;
  open: (from: FolderFile[] | string, name: string) => void;
  /** Gives an opened encoding the font that it was made from. */
  setSource: (file: File) => void;
}

export function useSession(): Session {
  const [{ projects, shown }, setResult] = useState({ projects: [] as Project[], shown: 0 });
  const project = projects[shown];
  const [font, setFont] = useState<FontChoice>();
  const [settings, setSettings] = useState(DEFAULT_SETTINGS);
  const job = useJob();

  /** A font stays in view when its family is encoded again. */
  const setProjects = (next: Project[]) => {
    const same = next.findIndex(({ files }) => files.font.path === project?.files.font.path);
    setResult({ projects: next, shown: Math.max(same, 0) });
  };

  const encode = (choice: FontChoice) => {
    const { name, files, face } = choice;
    const titles = { running: `Encoding ${name}`, failed: `Could not encode ${name}` };
    job.start(titles, async (worker, onProgress) => {
      const lone = files.length === 1 ? files[0] : undefined;
      setFont({ ...choice, faces: lone ? await worker.run("faces", lone.location) : [] });
      setProjects(await worker.run("encode", { files, face, settings }, onProgress));
    });
  };

  const encodeFiles = (files: FontFile[]) => {
    const name = files.length > 1 ? `${files.length} fonts` : (files[0]?.name ?? "");
    encode({ name, files, face: 0, faces: [] });
  };

  const open: Session["open"] = (from, name) => {
    const titles = { running: `Opening ${name}`, failed: `Could not open ${name}` };
    job.start(titles, async (worker, onProgress) => {
      const found = await worker.run("open", from, onProgress);
      if ("toEncode" in found) {
        encodeFiles(found.toEncode);
        return;
      }
      setProjects(found.projects);
      setFont(undefined);
    });
  };

  const takeFiles = (files: FolderFile[]) => {
    const [first, ...others] = files;
    if (!first) return;
    const [top = "", ...below] = first.path.split("/");
    if (below.length > 0 || /\.zip$/i.test(top)) open(files, top);
    else if (others.length > 0) open(files, "the files");
    else encodeFiles([{ name: top, location: first.file }]);
  };

  const encodeSample = (sample: Sample) => {
    const location = new URL(samplePaths(sample).font, document.baseURI).href;
    encodeFiles([{ name: sample.name, location }]);
  };

  const setSource = (file: File) => {
    if (!project) return;
    const titles = { running: `Reading ${file.name}`, failed: `Could not read ${file.name}` };
    job.start(titles, async (worker) => {
      const { family } = project.inspection.font;
      const source = await worker.run("readSource", { file, family });
      setResult({ projects: projects.with(shown, { ...project, source }), shown });
    });
  };

  return {
    projects,
    project,
    show: (index) => setResult({ projects, shown: index }),
    font,
    settings,
    job,
    setSettings,
    encode,
    encodeSample,
    takeFiles,
    open,
    setSource,
  };
}
