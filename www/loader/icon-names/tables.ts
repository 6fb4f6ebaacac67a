// Reads what loading by name needs of an OpenType file. `src/font/icon_names.rs` does the same for
// Rust, and docs/icons.md has the format.

const VERSION = 1;
const ASCII_END = 128;
const LIGATURE_LOOKUP = 4;
const EXTENSION_LOOKUP = 7;
/** An icon that has no code point gets this plus its glyph id as its key. */
const FIRST_SPARE_KEY = 0x100000;
/** Offsets may overlap, so a small table can list a vast number of ligatures. */
const MAX_STEPS = 1 << 21;

/** One name of an icon. */
export interface Name {
  /** The glyphs of its letters. */
  letters: number[];
  /** The code point to ask for: the highest that maps to the icon, or else a spare one. */
  key: number;
}

export interface NameTables {
  /** The glyph of each letter. */
  glyphs: Map<number, number>;
  /** The names by their first glyph, in the order that a shaper tries them. */
  byFirst: Map<number, Name[]>;
}

/** Every position is from the start of the file. A read past its end throws. */
class Reader {
  readonly #view: DataView;
  #steps = 0;

  constructor(file: Uint8Array) {
    this.#view = new DataView(file.buffer, file.byteOffset, file.length);
  }

  u16(position: number): number {
    if (++this.#steps > MAX_STEPS) throw new RangeError("the font's tables are too intricate");
    return this.#view.getUint16(position);
  }

  u32(position: number): number {
    return this.u16(position) * 0x10000 + this.u16(position + 2);
  }

  /** The position of each of some records. */
  records(start: number, count: number, size: number): number[] {
    this.u16(start + count * size - 2);
    return this.range(0, count - 1).map((index) => start + index * size);
  }

  range(first: number, last: number): number[] {
    this.#steps += Math.max(last - first, 0);
    this.u16(0);
    return Array.from({ length: last - first + 1 }, (_, index) => first + index);
  }

  /** Follows the offsets of a structure that has their count `header` bytes from its start. */
  children(parent: number, header: number): number[] {
    const offsets = this.records(parent + header + 2, this.u16(parent + header), 2);
    return offsets.map((offset) => parent + this.u16(offset));
  }

  table(tag: string): number {
    const wanted = Array.from(tag).reduce((sum, letter) => sum * 256 + letter.charCodeAt(0), 0);
    const record = this.records(12, this.u16(4), 16).find((at) => this.u32(at) === wanted);
    if (!record) throw new RangeError(`the font has no '${tag}' table`);
    return this.u32(record + 8);
  }
}

/** Each mapped code point with its glyph, in ascending order. Our encoder writes one subtable. */
function* mappings(font: Reader): Generator<[number, number]> {
  const cmap = font.table("cmap");
  const records = font.records(cmap + 4, font.u16(cmap + 2), 8);
  const subtables = records.map((record) => cmap + font.u32(record + 4));
  const withFormat = (format: number) => subtables.find((start) => font.u16(start) === format);
  const [wide, narrow] = [withFormat(12), withFormat(4)];
  if (wide) {
    for (const group of font.records(wide + 16, font.u32(wide + 12), 12)) {
      const [first, glyph] = [font.u32(group), font.u32(group + 8)];
      for (const code of font.range(first, font.u32(group + 4))) yield [code, glyph + code - first];
    }
  } else if (narrow) {
    const size = font.u16(narrow + 6);
    for (const end of font.records(narrow + 14, size / 2, 2)) {
      const [first, delta] = [font.u16(end + size + 2), font.u16(end + 2 * size + 2)];
      const field = end + 3 * size + 2;
      const offset = font.u16(field);
      for (const code of font.range(first, font.u16(end))) {
        const base = offset ? font.u16(field + offset + 2 * (code - first)) : code;
        if (base || !offset) yield [code, (base + delta) & 0xffff];
      }
    }
  }
}

function* ligatureSubtables(font: Reader): Generator<number> {
  const gsub = font.table("GSUB");
  for (const lookup of font.children(gsub + font.u16(gsub + 8), 0)) {
    const isExtension = font.u16(lookup) === EXTENSION_LOOKUP;
    for (const child of font.children(lookup, 4)) {
      const kind = font.u16(isExtension ? child + 2 : lookup);
      const subtable = isExtension ? child + font.u32(child + 4) : child;
      if (kind === LIGATURE_LOOKUP && font.u16(subtable) === 1) yield subtable;
    }
  }
}

/** The glyphs of a subtable's coverage, in order. */
function covered(font: Reader, subtable: number): number[] {
  const coverage = subtable + font.u16(subtable + 2);
  const isList = font.u16(coverage) === 1;
  return font
    .records(coverage + 4, font.u16(coverage + 2), isList ? 2 : 6)
    .flatMap((record) => font.range(font.u16(record), font.u16(isList ? record : record + 2)));
}

/** Throws a `RangeError` for a font that does not load by name, or whose tables are damaged. */
export function readTables(file: Uint8Array): NameTables {
  const font = new Reader(file);
  const table = font.table("iNam");
  if (font.u16(table) !== VERSION) throw new RangeError("the 'iNam' table has another version");
  const isLetter = (code: number) =>
    code < ASCII_END && (font.u16(table + 16 - 2 * (code >> 4)) >> (code & 15)) & 1;

  const [glyphs, keys] = [new Map<number, number>(), new Map<number, number>()];
  for (const [codepoint, glyph] of mappings(font)) {
    if (glyph === 0) continue;
    keys.set(glyph, codepoint);
    if (isLetter(codepoint)) glyphs.set(codepoint, glyph);
  }
  const byFirst = new Map([...glyphs.values()].map((glyph) => [glyph, [] as Name[]]));
  for (const subtable of ligatureSubtables(font)) {
    const sets = font.children(subtable, 4);
    for (const [index, first] of covered(font, subtable).entries()) {
      const [names, set] = [byFirst.get(first), sets[index]];
      if (!names || !set) continue;
      for (const ligature of font.children(set, 0)) {
        const icon = font.u16(ligature);
        const rest = font.records(ligature + 4, font.u16(ligature + 2) - 1, 2);
        const letters = [first, ...rest.map((position) => font.u16(position))];
        names.push({ letters, key: keys.get(icon) ?? FIRST_SPARE_KEY + icon });
      }
    }
  }
  return { glyphs, byFirst };
}
