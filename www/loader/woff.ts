// Unpacks a WOFF 1 file, which the wasm that pages download has no room for. It loads on demand.
//
// https://www.w3.org/TR/WOFF/

const [FLAVOR, TABLE_COUNT, DIRECTORY, RECORD] = [4, 12, 44, 20];
const [SFNT_DIRECTORY, SFNT_RECORD] = [12, 16];
const MAX_BYTES = 256 << 20;

/** Fills a table from its stored form, which is shorter only if it is compressed. */
async function fill(table: Uint8Array, stored: Uint8Array): Promise<void> {
  const stream = new Blob([stored.slice()]).stream();
  const isPacked = stored.length < table.length;
  const reader = (
    isPacked ? stream.pipeThrough(new DecompressionStream("deflate")) : stream
  ).getReader();
  let length = 0;
  for (let chunk; (chunk = (await reader.read()).value); length += chunk.length)
    table.set(chunk, length);
  if (length < table.length) throw new RangeError("a table is cut off");
}

/** The OpenType file. Rejects if the WOFF file is damaged. */
export async function unpack(woff: Uint8Array): Promise<Uint8Array> {
  const view = new DataView(woff.buffer, woff.byteOffset, woff.length);
  const count = view.getUint16(TABLE_COUNT);
  let size = SFNT_DIRECTORY + SFNT_RECORD * count;
  const tables = Array.from({ length: count }, (_, index) => {
    const field = (at: number) => view.getUint32(DIRECTORY + RECORD * index + 4 * at);
    const [offset, length] = [size, field(3)];
    size += Math.ceil(length / 4) * 4;
    return {
      record: [field(0), field(4), offset, length],
      offset,
      length,
      stored: woff.subarray(field(1), field(1) + field(2)),
    };
  });
  if (size > MAX_BYTES) throw new RangeError("the font is too large");
  const font = new Uint8Array(size);
  const out = new DataView(font.buffer);
  [view.getUint32(FLAVOR), count << 16, 0, ...tables.flatMap((it) => it.record)].forEach(
    (word, at) => out.setUint32(4 * at, word),
  );
  for (const { offset, length, stored } of tables)
    await fill(font.subarray(offset, offset + length), stored);
  return font;
}
