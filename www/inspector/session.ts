// The state of the whole page: the project in view, and the job that will replace it.

import { useState } from "preact/hooks";
import { type Job, useJob } from "./hooks.ts";
import { DEFAULT_SETTINGS, type FolderFile, type Project, type Settings } from "./project.ts";
import { type Sample, samplePaths } from "./samples.ts";

/** A font to encode: a file of the user's, or the URL of a sample. */
export interface FontChoice {
  name: string;
  location: Blob | string;
  face: number;
  /** The names of its faces, once they are known. */
  faces: string[];
}

export interface Session {
  /** The last good result. A job that fails or is cancelled leaves it in place. */
  project: Project | undefined;
  font: FontChoice | undefined;
  settings: Settings;
  job: Job;
  setSettings: (settings: Settings) => void;
  encode: (font: FontChoice) => void;
  encodeSample: (sample: Sample) => void;
  /** Encodes a lone font, and opens anything else. */
  takeFiles: (files: FolderFile[]) => void;
  open: (from: FolderFile[] | string, name: string) => void;
  /** Gives an opened encoding the font that it was made from. */
  setSource: (file: File) => void;
}

export function useSession(): Session {
  const [project, setProject] = useState<Project>();
  const [font, setFont] = useState<FontChoice>();
  const [settings, setSettings] = useState(DEFAULT_SETTINGS);
  const job = useJob();

  const encode = (choice: FontChoice) => {
    const { name, location, face } = choice;
    const titles = { running: `Encoding ${name}`, failed: `Could not encode ${name}` };
    job.start(titles, async (worker, onProgress) => {
      setFont({ ...choice, faces: await worker.run("faces", location) });
      setProject(await worker.run("encode", { name, location, face, settings }, onProgress));
    });
  };

  const open: Session["open"] = (from, name) => {
    const titles = { running: `Opening ${name}`, failed: `Could not open ${name}` };
    job.start(titles, async (worker, onProgress) => {
      setProject(await worker.run("open", from, onProgress));
      setFont(undefined);
    });
  };

  const takeFiles = (files: FolderFile[]) => {
    const [first, ...others] = files;
    if (!first) return;
    const [top = "", ...below] = first.path.split("/");
    if (below.length > 0 || /\.zip$/i.test(top)) open(files, top);
    else if (others.length > 0) open(files, "the files");
    else encode({ name: top, location: first.file, face: 0, faces: [] });
  };

  const encodeSample = (sample: Sample) => {
    const location = new URL(samplePaths(sample).font, document.baseURI).href;
    encode({ name: sample.name, location, face: 0, faces: [] });
  };

  const setSource = (file: File) => {
    if (!project) return;
    const titles = { running: `Reading ${file.name}`, failed: `Could not read ${file.name}` };
    job.start(titles, async (worker) => {
      const { family } = project.inspection.font;
      setProject({ ...project, source: await worker.run("readSource", { file, family }) });
    });
  };

  return {
    project,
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
