// The long tasks. Each runs in a worker of its own, which Cancel ends.

import * as encoder from "../../encoder/index.ts";
import { describe, extend } from "../../encoder/preview.ts";
import type { Content, FolderFile, Project, Settings, Source } from "../project.ts";
import { sampleText } from "../sample-text.ts";
import { openFolder, read, zipSite } from "./files.ts";
import type { OnProgress } from "./main.ts";
import { fromFolder, fromUrl } from "./open.ts";

const STAGES: Record<encoder.EncodeProgress["stage"], string> = {
  depend: "Following the font’s rules",
  segment: "Choosing segments",
  compile: "Compressing patches",
  measure: "Simulating visits",
};

export async function faces(location: Blob | string): Promise<string[]> {
  return (await encoder.faces(await read(location))).map(
    ({ family, style }) => `${family} ${style}`,
  );
}

async function encoderOptions(settings: Settings): Promise<encoder.EncodeOptions> {
  const { language, text, siteFiles, plan, mode, jumpAhead, usePrefetchLists, segmentSize } =
    settings;
  if (plan) return { plan: await read(plan), jumpAhead, usePrefetchLists };
  const corpus: encoder.EncodeOptions["corpus"] = [];
  for (const file of siteFiles) corpus.push({ path: file.name, bytes: await read(file) });
  if (text.trim()) corpus.push({ path: "text.txt", bytes: text });
  return {
    language: language.trim() || undefined,
    corpus,
    mode,
    jumpAhead,
    usePrefetchLists,
    segmentSize,
  };
}

export async function encode(
  input: { name: string; location: Blob | string; face: number; settings: Settings },
  onProgress: OnProgress,
): Promise<Project> {
  const { name, location, face, settings } = input;
  const font = await read(location);
  const encoding = await encoder.encode(font, {
    ...(await encoderOptions(settings)),
    face,
    onProgress: (progress) => onProgress({ ...progress, stage: STAGES[progress.stage] }),
  });
  onProgress({ stage: "Packing" });
  const { report, stylesheet, ...files } = encoding;
  const { font: bytes, summary } = await describe(font, face);
  return {
    files,
    inspection: await encoder.inspect(files),
    source: { bytes, summary, fileName: name },
    warnings: [],
    output: {
      report,
      stylesheet: stylesheet.path,
      zip: await zipSite(encoding, sampleText(summary)),
    },
  };
}

export async function open(from: FolderFile[] | string, onProgress: OnProgress): Promise<Project> {
  const { files, source, warnings } =
    typeof from === "string"
      ? await fromUrl(from, onProgress)
      : await fromFolder(await openFolder(from), onProgress);
  onProgress({ stage: "Following the patch graph" });
  const inspection = await encoder.inspect(files);
  if (source) return { files, inspection, source, warnings };

  onProgress({ stage: "Expanding the font" });
  const expansion = await extend(files);
  if (expansion.error) warnings.push(`the font does not expand fully: ${expansion.error}`);
  const { font: bytes, summary } = await describe(expansion.font);
  return { files, inspection, source: { bytes, summary }, warnings };
}

/** Reads a source font. Of a collection, it takes the face that has the encoding's family name. */
export async function readSource({
  file,
  family,
}: {
  file: File;
  family: string;
}): Promise<Source> {
  const font = await read(file);
  const { length } = await encoder.faces(font);
  for (let face = 1; face < length; face++) {
    const { font: bytes, summary } = await describe(font, face);
    if (summary.family === family) return { bytes, summary, fileName: file.name };
  }
  const { font: bytes, summary } = await describe(font);
  return { bytes, summary, fileName: file.name };
}

export function verify(
  {
    source,
    files,
    content,
  }: { source: Uint8Array; files: encoder.EncodingFiles; content: Content },
  onProgress: OnProgress,
): Promise<encoder.VerifyReport> {
  onProgress({ stage: "Applying every patch" });
  return encoder.verify(source, files, {
    texts: content.text.split("\n").filter(Boolean),
    features: content.features,
    axes: content.axes,
    onProgress: (progress) => onProgress({ ...progress, stage: "Comparing texts" }),
  });
}
