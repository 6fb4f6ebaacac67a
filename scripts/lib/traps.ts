// Takes the code and the data that only panics use out of the module that pages download.
//
// A panic there has no way to print, and ends in a trap. Trapping at once does the same, and the
// optimiser can then drop all that prepared the message. The bounds checks themselves stay.

import { readFileSync, writeFileSync } from "node:fs";

/** The standard library's functions that start a panic, and so never return. */
const PANICS =
  /^<?(core|std|alloc)\b.*::(panic\w*|\w+_fail|\w+_failed|capacity_overflow|handle_(alloc_)?error)(::h[\da-f]+)?$/;
/** Only panics format anything, but tables of functions keep these from being dropped with them. */
const FORMATTING = /as core\b.*::fmt::(Display|Debug)>::fmt/;
/** What `format!` calls, which would trap without those. */
const FORMAT = /alloc\b.*::fmt::format/;
/** What the standard library's panics say, and its table for writing their numbers. */
const MESSAGES = new RegExp(
  [
    "index out of bounds: the len is ",
    "internal error: entered unreachable code: ",
    "called `\\w+::unwrap\\(\\)` on an? `\\w+` value",
    "attempt to (divide by zero|calculate the remainder with a divisor of zero)",
    "one-time initialization may not be performed recursively",
    "000102\\d{191}899",
  ].join("|"),
  "g",
);
/** The path of a source file, which the compiler ends with a zero. */
const SOURCE_PATH = /(?:src|\/)[\w./\\:-]*\.rs\0/g;
/** A `core::panic::Location` is a path's address and length, a line and a column. */
const LOCATION_SIZE = 16;

/** What Binaryen has, and its type declarations lack. */
interface UndeclaredBinaryen {
  Function: { setBody(func: number, body: number): void };
}

interface UndeclaredModule {
  getDataSegmentInfo(segment: number): { data: ArrayBuffer; offset: number | null };
}

/** Zeroes each message and source path in some data, and each location that points to a path. */
function eraseLocations(data: Buffer, address: number): void {
  const ends = new Set<number>();
  for (const { 0: path, index } of data.toString("latin1").matchAll(SOURCE_PATH)) {
    ends.add(address + index + path.length - 1);
  }
  const paths: [number, number][] = [];
  for (let offset = (4 - (address % 4)) % 4; offset + LOCATION_SIZE <= data.length; offset += 4) {
    const start = data.readUInt32LE(offset);
    const end = start + data.readUInt32LE(offset + 4);
    if (start < address || start >= end || !ends.has(end)) continue;
    paths.push([start - address, end - address]);
    data.fill(0, offset, offset + LOCATION_SIZE);
  }
  for (const { 0: text, index } of data.toString("latin1").matchAll(MESSAGES)) {
    paths.push([index, index + text.length]);
  }
  for (const [start, end] of paths) data.fill(0, start, end);
}

/** Rewrites a module that still has the names of its functions. */
export async function trapAtOnce(path: string): Promise<void> {
  const { default: binaryen } = await import("binaryen");
  const module = binaryen.readBinary(readFileSync(path));
  const { Function: functions } = binaryen as unknown as UndeclaredBinaryen;
  for (let index = 0; index < module.getNumFunctions(); index++) {
    const func = module.getFunctionByIndex(index);
    const name = binaryen
      .getFunctionInfo(func)
      .name.replace(/\\[\da-f]{2}/g, (escape) =>
        String.fromCharCode(parseInt(escape.slice(1), 16)),
      );
    if (FORMAT.test(name))
      throw new Error("The module that pages download has no room for format!.");
    if (PANICS.test(name) || FORMATTING.test(name)) functions.setBody(func, module.unreachable());
  }
  const bytes = Buffer.from(module.emitBinary());
  const { data, offset } = (module as unknown as UndeclaredModule).getDataSegmentInfo(
    module.getDataSegmentByIndex(0),
  );
  const start = bytes.indexOf(Buffer.from(data));
  if (start < 0 || offset === null) throw new Error(`Cannot find the constant data of ${path}.`);
  eraseLocations(bytes.subarray(start, start + data.byteLength), offset);
  writeFileSync(path, bytes);
}
