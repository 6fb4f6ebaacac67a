// Writes the smallest TrueType fonts that browsers accept: they have no outline and no width.
//
// https://learn.microsoft.com/en-us/typography/opentype/spec/otff#required-tables

const UNITS_PER_EM = 1000;
const GLYPH_COUNT = 2;

/** Big-endian 16-bit words. */
function words(...values: number[]): Buffer {
  return Buffer.from(values.flatMap((value) => [(value >> 8) & 0xff, value & 0xff]));
}

function zeros(count: number): number[] {
  return Array<number>(count).fill(0);
}

/** A 32-bit number as two words. */
function long(value: number): number[] {
  return [value >>> 16, value & 0xffff];
}

/** Format 13 maps a whole range to one glyph, and format 12 is more widely read. */
function cmap(first: number, last: number): Buffer {
  const [format, length, groups, glyph] = [first === last ? 12 : 13, 28, 1, 1];
  const subtable = [length, 0, groups, first, last, glyph].flatMap(long);
  return words(0, 1, 3, 10, ...long(12), format, 0, ...subtable);
}

/** A font that maps the code points from `first` to `last` to an empty glyph. */
export function emptyFont(first: number, last = first): Buffer {
  const [ascent, descent, regular, normalWidth] = [800, -200, 400, 5];
  const name = Buffer.from("Empty", "utf16le").swap16();
  const tables: Record<string, Buffer> = {
    "OS/2": words(0, 0, regular, normalWidth, ...zeros(30), ascent, descent, 0, ascent, -descent),
    cmap: cmap(first, last),
    // Browsers refuse a table of no bytes.
    glyf: words(0),
    head: words(1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 0, UNITS_PER_EM, ...zeros(13), 8, 2, 0, 0),
    hhea: words(1, 0, ascent, descent, ...zeros(5), 1, ...zeros(7), GLYPH_COUNT),
    hmtx: words(...zeros(2 * GLYPH_COUNT)),
    loca: words(...zeros(GLYPH_COUNT + 1)),
    maxp: words(1, 0, GLYPH_COUNT, ...zeros(4), 1, ...zeros(8)),
    name: Buffer.concat([words(0, 1, 18, 3, 1, 0x409, 1, name.length, 0), name]),
    post: words(3, ...zeros(15)),
  };
  const count = Object.keys(tables).length;
  const directory = [words(1, 0, count, 128, 3, 16 * count - 128)];
  const bodies = [];
  let offset = 12 + 16 * count;
  for (const [tag, table] of Object.entries(tables)) {
    const padded = Buffer.concat([table], Math.ceil(table.length / 4) * 4);
    let checksum = 0;
    for (let at = 0; at < padded.length; at += 4) checksum += padded.readUInt32BE(at);
    directory.push(Buffer.from(tag), words(...[checksum, offset, table.length].flatMap(long)));
    bodies.push(padded);
    offset += padded.length;
  }
  return Buffer.concat([...directory, ...bodies]);
}
