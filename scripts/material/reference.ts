// shared/reference: four encodings by the W3C encoder, each with its plan and its source font.

import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../lib/process.ts";
import { command } from "../lib/rust.ts";
import { checkOut, IFT_DEMO } from "./repositories.ts";

/** Our name for each font, and the names of its encoding and plan in the repository. */
const FONTS = [
  { name: "noto-sans-jp", encoding: "notosansjphigh", plan: "noto_sans_jp", type: "ttf" },
  { name: "noto-sans-sc", encoding: "notosanshigh", plan: "noto_sans", type: "ttf" },
  { name: "noto-serif-sc", encoding: "notoserifhigh", plan: "noto_serif", type: "otf" },
  { name: "roboto", encoding: "roboto", plan: "roboto", type: "ttf" },
];

const HEADER_SIZE = 12;
const RECORD_SIZE = 16;

/** A plain font without its `IFT ` and `IFTX` tables. */
function withoutPatchMaps(font: Buffer): Buffer {
  const records = Array.from({ length: font.readUInt16BE(4) }, (_, index) =>
    font.subarray(HEADER_SIZE + index * RECORD_SIZE).subarray(0, RECORD_SIZE),
  ).filter((record) => record.toString("latin1", 0, 3) !== "IFT");

  const header = font.subarray(0, HEADER_SIZE);
  const power = Math.floor(Math.log2(records.length));
  const searchRange = RECORD_SIZE << power;
  [records.length, searchRange, power, records.length * RECORD_SIZE - searchRange].forEach(
    (field, index) => header.writeUInt16BE(field, 4 + 2 * index),
  );
  let offset = HEADER_SIZE + records.length * RECORD_SIZE;
  const tables = records.map((record) => {
    const [start, length] = [record.readUInt32BE(8), record.readUInt32BE(12)];
    const padded = Buffer.concat([font.subarray(start, start + length)], 4 * Math.ceil(length / 4));
    record.writeUInt32BE(offset, 8);
    offset += padded.length;
    return padded;
  });
  return Buffer.concat([header, ...records, ...tables]);
}

/** The encodings are of subsets that the repository lacks, so a source is an encoding, expanded. */
export async function writeReference(folder: string): Promise<void> {
  const demo = await checkOut(IFT_DEMO);
  for (const { name, encoding, plan, type } of FONTS) {
    const [files, source] = [join(folder, name, "encoding"), join(folder, name, `source.${type}`)];
    cpSync(join(demo, "docs/fonts", encoding), files, { recursive: true });
    cpSync(join(demo, `config/${plan}_segmentation_plan.txtpb`), join(folder, name, "plan.txtpb"));
    const initial = readdirSync(files).find((file) => file.endsWith(".woff2")) ?? "";
    await run(command, ["extend", join(files, initial), "--all", "-o", source]);
    writeFileSync(source, withoutPatchMaps(readFileSync(source)));
  }
}
