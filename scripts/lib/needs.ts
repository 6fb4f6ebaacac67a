// The things that only some machines have: the shared material, large fonts and outside judges.
// A test that lacks one is skipped, except in CI. tests/needs does the same for Rust.

import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import { messageOf } from "../../www/loader/error.ts";
import { installDebian } from "./debian.ts";
import { root, shared, target } from "./paths.ts";
import { once, say, which } from "./process.ts";

/** Each font and program that a test may need, under the Debian package that has it. */
const PACKAGES: Record<string, Needs> = {
  "fonts-noto-core": { font: "NotoSans-Regular.ttf" },
  "fonts-noto-cjk": { font: "NotoSansCJK-Regular.ttc" },
  "fonts-noto-color-emoji": { font: "NotoColorEmoji.ttf" },
  "fonts-lmodern": { font: "latinmodern-math.otf" },
  "opentype-sanitizer": { program: "ots-sanitize" },
  "webkit2gtk-driver": { program: "WebKitWebDriver" },
  xauth: { program: "xauth" },
  xvfb: { program: "xvfb-run" },
  woff2: { program: "woff2_compress" },
};

const FONT_FOLDERS = [
  "/usr/share/fonts",
  "/usr/share/texmf/fonts",
  "/Library/Fonts",
  join(homedir(), ".local/share/fonts"),
  join(homedir(), "Library/Fonts"),
  join(homedir(), "AppData/Local/Microsoft/Windows/Fonts"),
  join(process.env["WINDIR"] ?? "C:/Windows", "Fonts"),
];

export interface Needs {
  /** A path in the shared material, such as `reference/roboto`. */
  shared?: string;
  /** The file name of an installed font. */
  font?: string;
  /** A program on PATH. */
  program?: string;
}

/** In CI a test runs whatever it lacks, and so fails. */
export const maySkip = !process.env["CI"] || Boolean(process.env["IFTKIT_ALLOW_SKIPS"]);

function findFont(name: string): string | undefined {
  for (const folder of FONT_FOLDERS.filter((path) => existsSync(path))) {
    const files = readdirSync(folder, { recursive: true, encoding: "utf8" });
    const file = files.find((path) => basename(path) === name);
    if (file !== undefined) return join(folder, file);
  }
  return undefined;
}

/** The path of an installed font, by its file name. Prefer a font from an npm package. */
export function systemFont(name: string): string {
  const path = findFont(name);
  if (path === undefined) throw new Error(`The font ${name} is not installed.`);
  return path;
}

/** Describes what the machine lacks of some needs. */
export function missing({ shared: path, font, program }: Needs): string[] {
  return [
    path !== undefined && !existsSync(join(shared, path)) && `shared/${path}`,
    font !== undefined && !findFont(font) && `the font ${font}`,
    program !== undefined && !which(program) && `the program ${program}`,
  ].filter((description) => description !== false);
}

/** A test's options: `test("name", needs({ shared: "pages" }), () => ...)`. */
export function needs(wanted: Needs): { skip: string | false } {
  const lacking = maySkip ? missing(wanted) : [];
  return { skip: lacking.length > 0 && `needs ${lacking.join(" and ")}` };
}

/** Reports that something could not be installed, which is an error only in CI. */
export function doWithout(error: unknown): void {
  if (!maySkip) throw error;
  say(`${messageOf(error)}\nGoing on without.`);
}

/** Installs the fonts and judges where that is possible and permitted. */
export const installTestData = once(async () => {
  const packages = Object.entries(PACKAGES).filter(([, wanted]) => missing(wanted).length > 0);
  const names = packages.map(([name]) => name);
  if (names.length > 0) await installDebian(names, "some tests and benchmarks").catch(doWithout);
});

/** Rust tests decide on their skips as they compile, so a change to the machine must redo that. */
export function refreshRustSkips(): void {
  if (!maySkip) return;
  const material = existsSync(shared) ? readdirSync(shared) : [];
  const state = JSON.stringify([material, Object.values(PACKAGES).map(missing)]);
  const stamp = join(target, "test-needs.json");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === state) return;
  utimesSync(join(root, "tests/integration/main.rs"), new Date(), new Date());
  mkdirSync(target, { recursive: true });
  writeFileSync(stamp, state);
}
