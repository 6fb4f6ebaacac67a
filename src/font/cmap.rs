//! Which code points the cmap table maps.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cmap>

use super::{CMAP, Error, RangeSet, Reader, Result, Sfnt};

/// Platform and encoding ids of Unicode subtables, in the order that shapers prefer them. The
/// last is the Windows symbol encoding.
const ENCODINGS: [[u8; 4]; 9] = [
    [0, 3, 0, 10],
    [0, 0, 0, 6],
    [0, 0, 0, 4],
    [0, 3, 0, 1],
    [0, 0, 0, 3],
    [0, 0, 0, 2],
    [0, 0, 0, 1],
    [0, 0, 0, 0],
    [0, 3, 0, 0],
];
const RECORD_SIZE: usize = 8;

/// Collects the code points of a subtable, which lists them in ascending order.
struct Mapped<'a> {
    codepoints: RangeSet,
    keep: &'a dyn Fn(u32) -> bool,
    /// Skipping what earlier ranges covered bounds the work where ranges overlap.
    unseen: u32,
}

/// The code points that map to a glyph other than 0 for which `keep` holds.
pub(crate) fn codepoints(font: &Sfnt, keep: &dyn Fn(u32) -> bool) -> Result<RangeSet> {
    let table = Reader::new(font.require(CMAP)?, "the 'cmap' table");
    let mut header = table.at(2);
    let count = header.size(2)?;
    let (records, _) = header
        .records(count, RECORD_SIZE)?
        .as_chunks::<RECORD_SIZE>();
    let record = ENCODINGS
        .iter()
        .find_map(|encoding| records.iter().find(|record| record.starts_with(encoding)))
        .ok_or(Error::Invalid("the 'cmap' table has no Unicode subtable"))?;
    let mut subtable = table.at(super::reader::uint(&record[4..]) as usize);
    let format = subtable.uint(2)?;
    // The rest of the format field, the length and the language.
    subtable.bytes(if format < 8 { 4 } else { 10 })?;
    let mut mapped = Mapped {
        codepoints: RangeSet::default(),
        keep,
        unseen: 0,
    };
    match format {
        0 => mapped.add(0, u8::MAX.into(), &mut |_| subtable.uint(1).ok()),
        4 => mapped.add_segments(subtable)?,
        6 | 10 => {
            let width = if format == 6 { 2 } else { 4 };
            let (first, count) = (subtable.uint(width)?, subtable.uint(width)?);
            let mut glyphs = Reader::new(subtable.records(count as usize, 2)?, "");
            mapped.add(first, first.saturating_add(count), &mut |_| {
                glyphs.uint(2).ok()
            });
        }
        12 | 13 => {
            for _ in 0..subtable.u32()? {
                let (first, last, glyph) = (subtable.u32()?, subtable.u32()?, subtable.u32()?);
                let step = u32::from(format == 12);
                mapped.add(first, last, &mut |index| glyph.checked_add(step * index));
            }
        }
        _ => return Err(Error::Invalid("the 'cmap' table has an unknown format")),
    }
    Ok(mapped.codepoints)
}

impl Mapped<'_> {
    /// Adds a range, where `glyph` takes the distance from `first`.
    fn add(&mut self, first: u32, last: u32, glyph: &mut dyn FnMut(u32) -> Option<u32>) {
        for codepoint in first.max(self.unseen)..=last.min(char::MAX.into()) {
            if glyph(codepoint - first).is_some_and(|glyph| glyph != 0 && (self.keep)(glyph)) {
                self.codepoints.push(codepoint, codepoint);
            }
            self.unseen = codepoint + 1;
        }
    }

    /// Reads format 4.
    fn add_segments(&mut self, mut subtable: Reader) -> Result<()> {
        let array_size = subtable.size(2)?;
        let _search_hints = subtable.bytes(6)?;
        let mut ends = subtable.clone();
        let mut starts = subtable.at(ends.position() + array_size + 2);
        let mut deltas = subtable.at(starts.position() + array_size);
        let mut offsets = subtable.at(deltas.position() + array_size);
        for _ in 0..array_size / 2 {
            let (first, last, delta) = (starts.uint(2)?, ends.uint(2)?, deltas.uint(2)?);
            let (origin, offset) = (offsets.position(), offsets.size(2)?);
            self.add(first, last, &mut |index| {
                let mut listed = subtable.at(origin + offset + 2 * index as usize);
                let base = match offset {
                    0 => first + index,
                    _ => listed.uint(2).ok().filter(|&glyph| glyph != 0)?,
                };
                Some((base + delta) & u32::from(u16::MAX))
            });
        }
        Ok(())
    }
}
