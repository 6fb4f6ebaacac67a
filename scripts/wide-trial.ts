// npm run test:wide [-- PATTERN] [ENCODE_FLAG...]: encodes and verifies every font of Debian's
// fonts-noto-core and some variable fonts from npm, or those whose file name matches. The pattern
// `variable` means the latter. IFTKIT names a command to use as it is.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { installDebian } from "./lib/debian.ts";
import { readEncoding } from "./lib/fonts.ts";
import { packageFile, target } from "./lib/paths.ts";
import { output, say } from "./lib/process.ts";
import { cargo } from "./lib/rust.ts";
import { tarballFile } from "./lib/tarball.ts";

const PACKAGE = "fonts-noto-core";
/** By package. One without a version is a dependency. They have gvar and CFF2, and up to 5 axes. */
const VARIABLE_FONTS = {
  "source-sans": ["VF/SourceSans3VF-Upright.ttf", "VF/SourceSans3VF-Italic.otf"],
  "source-serif": ["VAR/SourceSerif4Variable-Roman.otf", "VAR/SourceSerif4Variable-Italic.ttf"],
  "source-code-pro@2.42.0": ["VF/SourceCodeVF-Upright.otf", "VF/SourceCodeVF-Italic.ttf"],
  "inter-ui@4.1.1": ["variable/InterVariable.woff2", "variable/InterVariable-Italic.woff2"],
  "firacode@6.2.0": ["distr/variable_ttf/FiraCode-VF.ttf"],
  "vazirmatn@33.0.3": ["fonts/variable/Vazirmatn[wght].ttf"],
  "pretendard@1.3.9": ["dist/public/variable/PretendardVariable.ttf"],
  "@fontsource-variable/anuphan@5.3.0": ["files/anuphan-thai-wght-normal.woff2"],
  "@fontsource-variable/baloo-2@5.3.0": ["files/baloo-2-devanagari-wght-normal.woff2"],
  "@fontsource-variable/bricolage-grotesque@5.3.0": [
    "files/bricolage-grotesque-latin-standard-normal.woff2",
  ],
  "@fontsource-variable/cairo@5.3.0": ["files/cairo-arabic-standard-normal.woff2"],
  "@fontsource-variable/eb-garamond@5.3.0": ["files/eb-garamond-latin-wght-normal.woff2"],
  "@fontsource-variable/fraunces@5.3.0": ["files/fraunces-latin-full-normal.woff2"],
  "@fontsource-variable/heebo@5.3.0": ["files/heebo-hebrew-wght-normal.woff2"],
  "@fontsource-variable/literata@5.3.0": ["files/literata-latin-standard-normal.woff2"],
  "@fontsource-variable/recursive@5.3.0": ["files/recursive-latin-full-normal.woff2"],
};
/** A font that takes longer than this to encode, or to verify, has failed. */
const TIMEOUT_MINUTES = 10;

const args = process.argv.slice(2);
const choice = args[0]?.startsWith("-") ? "" : (args.shift() ?? "");
const pattern = new RegExp(choice === "variable" ? "" : choice);
const command = process.env["IFTKIT"] ?? join(target, "release", "iftkit");

/** Runs the command, and returns why it failed if it did. */
function attempt(verb: string, ...rest: string[]): string | undefined {
  const { status, signal, error, stderr } = spawnSync(command, [verb, ...rest], {
    encoding: "utf8",
    stdio: ["ignore", "ignore", "pipe"],
    timeout: TIMEOUT_MINUTES * 60_000,
  });
  if (status === 0) return undefined;
  return `${verb}: ${error?.message ?? signal ?? stderr.trim()}`;
}

function trial(font: string): string | undefined {
  const folder = mkdtempSync(join(tmpdir(), "iftkit-trial-"));
  try {
    return (
      attempt("encode", font, "-o", folder, ...args) ??
      attempt("verify", font, join(folder, readEncoding(font, folder).font))
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function staticFonts(): Promise<string[]> {
  await installDebian([PACKAGE], "the wide trial");
  const files = output("dpkg-query", ["--listfiles", PACKAGE])?.split("\n") ?? [];
  return files.filter((path) => /\.[ot]tf$/.test(path) && pattern.test(basename(path))).sort();
}

function variableFonts(): string[] {
  return Object.entries(VARIABLE_FONTS).flatMap(([name, files]) =>
    files
      .filter((file) => pattern.test(basename(file)))
      .map((file) =>
        name.includes("@") ? tarballFile(name, file) : packageFile(`${name}/${file}`),
      ),
  );
}

const fonts = [...(choice === "variable" ? [] : await staticFonts()), ...variableFonts()];
if (fonts.length === 0) throw new Error(`No font matches ${String(pattern)}.`);
if (process.env["IFTKIT"] === undefined) await cargo(["build", "--release"]);

let failures = 0;
for (const [index, font] of fonts.entries()) {
  const start = performance.now();
  const failure = trial(font);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  say(`${index + 1}/${fonts.length} ${basename(font)} ${failure ? "FAILED" : "ok"} (${seconds} s)`);
  if (failure === undefined) continue;
  failures++;
  console.log(`${basename(font)}: ${failure}`);
}
console.log(`${fonts.length} fonts, ${failures} failed`);
if (failures > 0) process.exitCode = 1;
