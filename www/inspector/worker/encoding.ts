// Encodes one font. It pauses to hand its compression to the page, which shares that out.

import * as encoder from "../../encoder/index.ts";
import { withWorkers } from "../../encoder/sharing.ts";
import type { Made, Project } from "../project.ts";
import type { Settings } from "../settings.ts";
import { read } from "./files.ts";
import type { OnProgress } from "./main.ts";

export { inspect } from "../../encoder/index.ts";
export { compress } from "../../encoder/preview.ts";

const STAGES: Record<encoder.EncodeProgress["stage"], string> = {
  depend: "Following the font’s rules",
  segment: "Choosing segments",
  compile: "Compressing patches",
  measure: "Simulating visits",
};

export interface Order {
  file: Blob;
  face: number;
  name: string | undefined;
  settings: Settings;
}

/** The encoding needs the results of the jobs from `start` to before `end`. */
export interface Pause {
  /** All jobs, at the first pause after they are known. */
  jobs: Uint8Array[];
  start: number;
  end: number;
}

type Encoded = Pick<Project, "name" | "files"> & { made: Omit<Made, "from"> };
type Step = Pause | Encoded;

/** A worker has one encoding under way at most. */
const results = new Map<number, Uint8Array | undefined>();
let endStep: (step: Step | Promise<Step>) => void;
let resume: (() => void) | undefined;

const nextStep = () => new Promise<Step>((resolve) => (endStep = resolve));

async function encode({ file, settings, ...order }: Order, report: OnProgress): Promise<Encoded> {
  const { siteFiles = [], plan, ...options } = settings;
  const corpus = [];
  for (const page of siteFiles) corpus.push({ path: page.name, bytes: await read(page) });
  const encoding = await encoder.encode(await read(file), {
    ...options,
    ...order,
    corpus,
    plan: plan && (await read(plan)),
    onProgress: (progress) => report({ ...progress, stage: STAGES[progress.stage] }),
  });
  const { font, patches, stylesheet } = encoding;
  return {
    name: stylesheet.path.replace(/\.css$/, ""),
    files: { font, patches },
    made: { report: encoding.report, stylesheet, hosted: encoding.files },
  };
}

/** Encodes as far as the first pause. */
export function startEncoding(order: Order, onProgress: OnProgress): Promise<Step> {
  const step = nextStep();
  let jobs: Uint8Array[] = [];
  const compression = {
    share(shared: Uint8Array[]) {
      jobs = shared;
      results.clear();
    },
    finish(start: number, end: number) {
      endStep({ jobs: jobs.splice(0), start, end });
      return new Promise<void>((resolve) => (resume = resolve));
    },
    take: (job: number) => results.get(job),
  };
  const encoded = withWorkers({ compression }, () => encode(order, onProgress));
  const end = () => endStep(encoded);
  encoded.then(end, end);
  return step;
}

export function resumeEncoding(done: [number, Uint8Array | undefined][]): Promise<Step> {
  if (!resume) throw new Error("its worker stopped, perhaps because it ran out of memory");
  for (const [job, result] of done) results.set(job, result);
  const step = nextStep();
  resume();
  return step;
}
