// Source Sans, cut down by HarfBuzz to what the tests write, so that it encodes in moments.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { subset } from "../scripts/lib/harfbuzz.ts";
import { packageFile, target } from "../scripts/lib/paths.ts";

const ASCII = Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index)).join("");
export const CHARACTERS = `${ASCII}§¶«»ßëËñțţẞİêẹệơởǅǆžŽ‐‘’“”†‡•…€№→●\u0302\u0309\u031b\u0323
  ΑάαέγθμΩωЁЖжиктУуКФЩЮЯьы\u{1f16a}\u{1f16b}`;

/** Takes a path within the source-sans package, and returns that of the smaller font. */
export function smallSourceSans(path, characters = CHARACTERS) {
  const key = createHash("sha256").update(characters).digest("hex");
  const small = join(target, "small-fonts", key, basename(path));
  if (!existsSync(small)) {
    mkdirSync(dirname(small), { recursive: true });
    // Another test file may be reading it.
    writeFileSync(
      `${small}.${process.pid}`,
      subset(readFileSync(packageFile(`source-sans/${path}`)), characters, true),
    );
    renameSync(`${small}.${process.pid}`, small);
  }
  return small;
}

/** A font with a CBLC table that lists a strike which is not there, on which skera panics. */
export function withDamagedBitmaps(font) {
  const tables = [
    ["CBDT", Buffer.from([0, 3, 0, 0])],
    ["CBLC", Buffer.from([0, 3, 0, 0, 0, 0, 0, 1])],
  ];
  for (let index = 0; index < font.readUInt16BE(4); index++) {
    const record = font.subarray(12 + 16 * index);
    const data = font.subarray(record.readUInt32BE(8)).subarray(0, record.readUInt32BE(12));
    tables.push([record.toString("latin1", 0, 4), data]);
  }
  const directory = Buffer.alloc(12 + 16 * tables.length);
  font.copy(directory, 0, 0, 4);
  directory.writeUInt16BE(tables.length, 4);
  let offset = directory.length;
  for (const [index, [tag, data]] of tables.entries()) {
    directory.write(tag, 12 + 16 * index);
    directory.writeUInt32BE(offset, 20 + 16 * index);
    directory.writeUInt32BE(data.length, 24 + 16 * index);
    offset += data.length;
  }
  return Buffer.concat([directory, ...tables.map(([, data]) => data)]);
}

/** Joins plain fonts into a collection, moving each one's table offsets. */
export function collection(paths) {
  const fonts = paths.map((path) => readFileSync(path));
  const header = Buffer.alloc(12 + 4 * fonts.length);
  header.write("ttcf\0\x01\0\0", "latin1");
  header.writeUInt32BE(fonts.length, 8);
  let start = header.length;
  fonts.forEach((font, face) => {
    header.writeUInt32BE(start, 12 + 4 * face);
    for (let table = 0; table < font.readUInt16BE(4); table++) {
      const field = 20 + 16 * table;
      font.writeUInt32BE(font.readUInt32BE(field) + start, field);
    }
    start += font.length;
  });
  return Buffer.concat([header, ...fonts]);
}
