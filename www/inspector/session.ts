// The state of the whole page: the result in view, and the jobs that replace it.

import { useState } from "preact/hooks";
import { fileNameIn } from "./file-kinds.ts";
import { count } from "./format.ts";
import { type Job, type Running, useJob } from "./hooks.ts";
import { encodeFonts, pack } from "./jobs/encode.ts";
import type { FontFile, GivenFile, Leftovers, Project, Result } from "./project.ts";
import { type Sample, samplePaths } from "./samples.ts";
import type { Settings } from "./settings.ts";

export interface Session {
  /** A job that fails or is cancelled leaves it as it was. */
  result: Result | undefined;
  /** The one of its projects that is in view. */
  project: Project | undefined;
  show: (project: Project) => void;
  job: Job;
  /** Opens the encodings among some files. If there are none, it encodes the fonts, with no options. */
  open: (files: GivenFile[]) => void;
  openUrl: (url: string) => void;
  openSample: (sample: Sample) => void;
  /** Encodes the fonts that lay beside an encoding. */
  encodeSpare: () => void;
  encodeAgain: (settings: Settings) => void;
  /** Encodes another face of a collection. */
  chooseFace: (face: number) => void;
  remove: (project: Project) => void;
  /** Gives an opened encoding the font that it was made from. */
  setSource: (file: File) => void;
}

/** Fonts to encode, and all else that their result will hold. */
interface Request {
  name: string;
  fonts: FontFile[];
  settings: Settings;
  leftovers: Leftovers;
  link: string;
}

interface State {
  result?: Result;
  shown?: string;
  /** The query that opens the same again, if one does. */
  link: string;
}

function nameOfFiles(files: GivenFile[]): string {
  const tops = new Set(files.map(({ path }) => path.split("/")[0] ?? ""));
  return tops.size === 1 ? [...tops].join() : count(files.length, "file");
}

const nameOfFonts = (fonts: FontFile[]) =>
  fonts.length === 1 ? (fonts[0]?.path ?? "") : count(fonts.length, "font");

const fontsOf = (projects: Project[]) => projects.flatMap(({ made }) => made?.from ?? []);

export function useSession(): Session {
  const [{ result, shown, link }, setState] = useState<State>({ link: "" });
  const project = result?.projects.find(({ name }) => name === shown) ?? result?.projects[0];
  const job = useJob();

  const commit = (result: Result, link: string) => {
    // A face stays in view when its family is encoded again.
    setState(({ shown }) => ({ result, shown, link }));
    history.replaceState(null, "", location.pathname + link);
  };

  async function encode(request: Request, { pool, onProgress, retitle }: Running) {
    const { name, fonts, settings, leftovers } = request;
    const { faces = [], face = 0 } = (fonts.length === 1 ? fonts[0] : undefined) ?? {};
    // Nobody should have to wait for a collection's first face in order to choose another.
    const choose = (face: number) => startEncoding(request, face);
    retitle(["Encoding", "encode"], name, faces.length > 1 ? { faces, face, choose } : undefined);
    const { projects, output, failures } = await encodeFonts(pool, fonts, settings, onProgress);
    const leftOut = [...leftovers.leftOut, ...failures];
    const encoded = fonts.length > 1 ? nameOfFonts(fontsOf(projects)) : name;
    commit({ ...leftovers, leftOut, name: encoded, projects, output }, request.link);
  }

  function startEncoding(request: Request, face?: number) {
    job.start(["Encoding", "encode"], request.name, async (running) => {
      let { fonts } = request;
      if (face !== undefined && fonts[0]) {
        const { path, file } = fonts[0];
        fonts = [await running.pool.run("readFace", { path, file, face })];
      }
      await encode({ ...request, fonts }, running);
    });
  }

  const again = (settings?: Settings, face?: number) => {
    if (!result?.output) return;
    const request = { name: result.name, fonts: fontsOf(result.projects), leftovers: result, link };
    startEncoding({ ...request, settings: settings ?? result.output.settings }, face);
  };

  const open = (files: GivenFile[], link = "", title?: string) => {
    const name = title ?? nameOfFiles(files);
    job.start(["Opening", "open"], name, async (running) => {
      const { pool, onProgress } = running;
      const { projects, fonts, ...leftovers } = await pool.run("survey", files, { onProgress });
      const request = { name: title ?? nameOfFonts(fonts), fonts, settings: {}, leftovers, link };
      if (projects.length > 0) commit({ ...leftovers, name, projects }, link);
      else await encode(request, running);
    });
  };

  const openLink = (url: string, query: Record<string, string>, title: string) => {
    const path = fileNameIn(url);
    open([{ path, location: url }], `?${new URLSearchParams(query).toString()}`, title);
  };

  const remove = (removed: Project) => {
    if (!result?.output) return;
    const { settings } = result.output;
    const projects = result.projects.filter((it) => it !== removed);
    job.start(["Removing", "remove"], removed.name, async ({ pool }) => {
      const output = await pack(pool, projects, settings);
      commit({ ...result, name: nameOfFonts(fontsOf(projects)), projects, output }, link);
    });
  };

  const setSource = (file: File) => {
    if (!result || !project) return;
    job.start(["Reading", "use"], file.name, async ({ pool }) => {
      const source = await pool.run("readSource", { file, initial: project.files.font.bytes });
      const projects = result.projects.map((it) => (it === project ? { ...it, source } : it));
      commit({ ...result, projects }, link);
    });
  };

  return {
    result,
    project,
    show: ({ name }) => setState({ result, shown: name, link }),
    job,
    open: (files) => open(files),
    openUrl: (url) => openLink(url, { url }, url),
    openSample: (it) => openLink(samplePaths(it).font, { sample: it.id }, it.name),
    encodeSpare: () =>
      open(result?.spare.map(({ path, file }) => ({ path, location: file })) ?? []),
    encodeAgain: (settings) => again(settings),
    chooseFace: (face) => again(undefined, face),
    remove,
    setSource,
  };
}
