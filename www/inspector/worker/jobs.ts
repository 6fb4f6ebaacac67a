// The long tasks. Each runs in a worker of its own, which Cancel ends.

import * as encoder from "../../encoder/index.ts";
import { combineStylesheets, describe, extend, nameFonts } from "../../encoder/preview.ts";
import { messageOf } from "../../loader/error.ts";
import type { Content, FolderFile, FontFile, Project, Settings, Source } from "../project.ts";
import { sampleText } from "../sample-text.ts";
import { openFolder, read, zipSite } from "./files.ts";
import type { OnProgress } from "./main.ts";
import { fromFolder, fromUrl, type Opened } from "./open.ts";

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
  const { language, text, siteFiles, plan, ...others } = settings;
  const { jumpAhead, usePrefetchLists } = others;
  if (plan) return { plan: await read(plan), jumpAhead, usePrefetchLists };
  const corpus: encoder.EncodeOptions["corpus"] = [];
  for (const file of siteFiles) corpus.push({ path: file.name, bytes: await read(file) });
  if (text.trim()) corpus.push({ path: "text.txt", bytes: text });
  return { ...others, language: language.trim() || undefined, corpus };
}

/** Encodes fonts for one folder. In a family, a font that fails is left out with a warning. */
export async function encode(
  { files, face, settings }: { files: FontFile[]; face: number; settings: Settings },
  onProgress: OnProgress,
): Promise<Project[]> {
  const options = await encoderOptions(settings);
  const fonts = await Promise.all(
    files.map(async ({ name, location }) => ({ fileName: name, bytes: await read(location) })),
  );
  const names = await nameFonts(
    fonts.map(({ bytes }) => bytes),
    face,
  );
  const members = [];
  const warnings: string[] = [];
  for (const [index, { fileName, bytes }] of fonts.entries()) {
    const name = names[index] ?? undefined;
    // Families often come in several formats.
    if (name && names.indexOf(name) < index) continue;
    const prefix =
      fonts.length > 1 ? `${name ?? fileName} (${index + 1} of ${fonts.length}): ` : "";
    try {
      const encoding = await encoder.encode(bytes, {
        ...options,
        face,
        name,
        onProgress: (progress) =>
          onProgress({ ...progress, stage: prefix + STAGES[progress.stage] }),
      });
      const { font, summary } = await describe(bytes, face);
      members.push({ encoding, source: { bytes: font, summary, fileName } });
    } catch (error) {
      if (fonts.length === 1) throw error;
      warnings.push(`the font ${fileName} is left out: ${messageOf(error)}`);
    }
  }
  if (members.length === 0) throw new Error(warnings[0]);
  onProgress({ stage: "Packing" });
  return pack(members, warnings);
}

/** Makes one ZIP of all the encodings, and a project of each. */
async function pack(
  members: { encoding: encoder.Encoding; source: Source }[],
  warnings: string[],
): Promise<Project[]> {
  const encodings = members.map(({ encoding }) => encoding);
  const files = encodings.flatMap((it) => it.files);
  let stylesheet = encodings[0]?.stylesheet.path ?? "";
  if (members.length > 1) {
    const combined = await combineStylesheets(
      encodings.map(({ stylesheet: { path, bytes } }) => [
        path.replace(/\.css$/, ""),
        new TextDecoder().decode(bytes),
      ]),
    );
    stylesheet = combined.path;
    files.push({ path: stylesheet, bytes: new TextEncoder().encode(combined.text) });
    warnings.push(...combined.warnings);
  }
  const samples = members.map(({ encoding, source }) => ({
    name: encoding.stylesheet.path.replace(/\.css$/, ""),
    family: encoding.report.family,
    rule: new TextDecoder().decode(encoding.stylesheet.bytes),
    text: sampleText(source.summary),
  }));
  const zip = await zipSite(files, stylesheet, samples);

  const projects = [];
  for (const { encoding, source } of members) {
    const { patches, report } = encoding;
    // This name stays when the font is encoded again.
    const font = { ...encoding.font, path: encoding.stylesheet.path.replace(/css$/, "woff2") };
    const inspection = await encoder.inspect({ font, patches });
    const output = { report, fontCount: members.length, stylesheet, zip };
    projects.push({ files: { font, patches }, inspection, source, warnings, output });
  }
  return projects;
}

export async function open(
  from: FolderFile[] | string,
  onProgress: OnProgress,
): Promise<{ projects: Project[] } | { toEncode: FontFile[] }> {
  const found =
    typeof from === "string"
      ? { encodings: [await fromUrl(from, onProgress)] }
      : await fromFolder(await openFolder(from), onProgress);
  if ("toEncode" in found) return found;
  const projects = [];
  for (const opened of found.encodings) projects.push(await toProject(opened, onProgress));
  return { projects };
}

async function toProject(
  { files, source, warnings }: Opened,
  onProgress: OnProgress,
): Promise<Project> {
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
