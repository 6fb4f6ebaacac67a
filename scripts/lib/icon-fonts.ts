// The icon and emoji fonts of the tests and benchmarks.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { subset } from "./harfbuzz.ts";
import { packageFile, target } from "./paths.ts";
import { command } from "./rust.ts";

export const MATERIAL_SYMBOLS = packageFile("material-symbols/material-symbols-outlined.woff2");
export const MATERIAL_ICONS = packageFile("material-icons/iconfont/material-icons.woff2");
export const NOTO_COLOR_EMOJI = packageFile(
  "@fontsource/noto-color-emoji/files/noto-color-emoji-emoji-400-normal.woff2",
);

const DIRECTORY_START = 12;
const RECORD_SIZE = 16;

/** Unpacks a WOFF2, changes it and gives the path of the result, which is kept under `key`. */
function derive(woff2: string, key: string, change: (font: Buffer) => Uint8Array): string {
  const folder = createHash("sha256").update([woff2, key].join()).digest("hex");
  const path = join(target, "small-fonts", folder, "font.ttf");
  if (!existsSync(path)) {
    mkdirSync(dirname(path), { recursive: true });
    // Another test file may be reading the result.
    const draft = `${path}.${process.pid}`;
    execFileSync(command, ["extend", woff2, "--all", "-o", draft], { stdio: "pipe" });
    const changed = change(readFileSync(draft));
    rmSync(draft);
    writeFileSync(draft, changed);
    renameSync(draft, path);
  }
  return path;
}

/** The plain OpenType file of a WOFF2. */
export function unpacked(woff2: string): string {
  return derive(woff2, "", (font) => font);
}

/** Material Symbols with the icons that a few letters can spell. Only `menu` keeps its code point. */
export function smallSymbols(): string {
  const characters = "home menu note_add add_notes HOME \ue5d2";
  return derive(MATERIAL_SYMBOLS, characters, (font) => subset(font, characters, true));
}

/** A font whose directory no longer lists a table. */
export function withoutTable(woff2: string, tag: string): string {
  return derive(woff2, `-${tag}`, (font) => {
    const count = font.readUInt16BE(4);
    const record = font.indexOf(tag, DIRECTORY_START, "latin1");
    font.copyWithin(record, record + RECORD_SIZE, DIRECTORY_START + count * RECORD_SIZE);
    font.writeUInt16BE(count - 1, 4);
    return font;
  });
}

/** Material Icons numbered as Tabler's are: on past the Private Use Area, with gaps. */
export function overflowingIcons(hasPrivateUse: boolean): string {
  // The first and last code points of each run, and the glyph of the first.
  const runs = [
    [0xf400, 0xf8ff, 50],
    [0xfaf0, 0xfaff, 1330],
    [0xfc00, 0xfdb3, 1350],
    [0xfeb7, 0xfefc, 1800],
  ].slice(hasPrivateUse ? 0 : 1);
  // The header, one record, and a subtable of format 12.
  const fields = [1, 0x3000a, 12, 12 << 16, 16 + 12 * runs.length, 0, runs.length, ...runs.flat()];
  const cmap = Buffer.alloc(4 * fields.length);
  fields.forEach((field, index) => cmap.writeUInt32BE(field, 4 * index));
  return derive(MATERIAL_ICONS, cmap.toString("hex"), (font) => {
    const record = font.indexOf("cmap", DIRECTORY_START, "latin1");
    font.writeUInt32BE(font.length, record + 8);
    font.writeUInt32BE(cmap.length, record + 12);
    return Buffer.concat([font, cmap]);
  });
}
