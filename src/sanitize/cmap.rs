//! The character map. Browsers read only some kinds of subtable, and need one that maps Unicode.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cmap>

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::table::{NO_SUCH_GLYPH, Table, UNKNOWN_VERSION, fields};
use crate::font::{Error, Reader, Result};

const RECORD_SIZE: usize = 8;
const LAST_CHARACTER: usize = char::MAX as usize;
const SELECTORS: [RangeInclusive<usize>; 3] = [0x180B..=0x180D, 0xFE00..=0xFE0F, 0xE0100..=0xE01EF];
const OUT_OF_ORDER: &str = "the characters are out of order";
const HAS_LANGUAGE: &str = "a Unicode subtable names a language";

pub(super) fn check(table: &mut Table) -> Result<()> {
    table.expect_field(0, 0, UNKNOWN_VERSION)?;
    let count = table.field(2)?;
    let mut records = table.at(4);
    // Where each subtable starts and ends, and what was checked of them.
    let (mut spans, mut checked) = (BTreeSet::new(), BTreeSet::new());
    let mut subtables = Vec::new();
    for _ in 0..count {
        let (platform, encoding, start) = (records.size(2)?, records.size(2)?, records.size(4)?);
        let is_inside = (4 + count * RECORD_SIZE..table.data.len()).contains(&start);
        Error::unless(is_inside, "an offset leads out of bounds")?;
        let format = table.field(start)?;
        let length = match format {
            0 | 4 => table.field(start + 2)?,
            12 | 13 => table.at(start + 4).size(4)?,
            14 => table.at(start + 2).size(4)?,
            _ => 0,
        };
        subtables.push((
            platform,
            encoding,
            format,
            start,
            table.at(start).bytes(length)?,
        ));
        spans.insert((start, start + length));
    }
    let mut end = 0;
    for (start, next) in spans.into_iter().filter(|(start, end)| start < end) {
        Error::unless(
            start >= std::mem::replace(&mut end, next),
            "subtables overlap",
        )?;
    }

    let (glyph_count, mut maps_unicode) = (table.facts.glyph_count, false);
    for (platform, encoding, format, start, data) in subtables {
        let check = match (platform, encoding, format) {
            (0, 0 | 1 | 3, 4) | (3, 0 | 1, 4) => segments,
            (0, 3 | 4, 12) | (3, 10, 12 | 13) => groups,
            (0, 5, 14) => sequences,
            (1, 0, 0) => |subtable: Reader, _| subtable.at(6).bytes(256).map(drop),
            _ => continue,
        };
        maps_unicode |= matches!(format, 4 | 12 | 13);
        if checked.insert(start) {
            check(Reader::new(data, "a subtable"), glyph_count)?;
        }
    }
    Error::unless(maps_unicode, "no subtable is of a kind that browsers read")
}

/// Format 4.
fn segments(subtable: Reader, glyph_count: usize) -> Result<()> {
    const LAST: usize = 0xFFFF;
    let mut header = subtable.at(4);
    Error::unless(header.size(2)? == 0, HAS_LANGUAGE)?;
    let size = header.size(2)?;
    Error::unless(size > 0 && size % 2 == 0, "the count of segments is wrong")?;
    let (count, power) = (size / 2, (size / 2).ilog2() as usize);
    let hints = [2 << power, power, size - (2 << power)];
    Error::unless(fields(header.bytes(6)?).eq(hints), "a search hint is wrong")?;
    let ends = fields(header.bytes(size)?);
    Error::unless(header.size(2)? == 0, "a reserved field is not zero")?;
    let (starts, deltas) = (fields(header.bytes(size)?), fields(header.bytes(size)?));
    let origin = header.position();
    let offsets = fields(header.bytes(size)?);

    let mut previous = None;
    for (index, ((start, end), (delta, offset))) in
        starts.zip(ends).zip(deltas.zip(offsets)).enumerate()
    {
        let is_last = index == count - 1;
        let is_terminator = (start, end) == (LAST, LAST);
        Error::unless(is_terminator || !is_last, "the last segment is not U+FFFF")?;
        let is_next = previous.is_none_or(|(_, last)| start > last && end > last);
        Error::unless(
            is_next || (is_last && previous == Some((LAST, LAST))),
            OUT_OF_ORDER,
        )?;
        previous = Some((start, end));
        Error::unless(offset % 2 == 0 || is_last, "an offset is odd")?;
        let length = (end + 1).saturating_sub(start);
        let are_known = match offset % 2 == 1 || offset == 0 {
            true => (start..=end).all(|it| (it + delta) & LAST < glyph_count),
            false => {
                let listed = subtable
                    .at(origin + 2 * index + offset)
                    .records(length, 2)?;
                fields(listed).all(|glyph| glyph < glyph_count)
            }
        };
        Error::unless(are_known, NO_SUCH_GLYPH)?;
    }
    Ok(())
}

/// Formats 12 and 13.
fn groups(subtable: Reader, glyph_count: usize) -> Result<()> {
    let step = usize::from(subtable.at(0).size(2)? == 12);
    let mut rest = subtable.at(8);
    Error::unless(rest.u32()? == 0, HAS_LANGUAGE)?;
    let count = rest.u32()?;
    Error::unless(count > 0, "a subtable is empty")?;
    let mut next = 0;
    for _ in 0..count {
        let (first, last, glyph) = (rest.size(4)?, rest.size(4)?, rest.size(4)?);
        Error::unless(
            next <= first && first <= last && last <= LAST_CHARACTER,
            OUT_OF_ORDER,
        )?;
        let highest = glyph.saturating_add(step * (last - first));
        Error::unless(highest < glyph_count, NO_SUCH_GLYPH)?;
        next = last + 1;
    }
    Ok(())
}

/// Format 14. Its lists must come in the order of their selectors, and fill it.
fn sequences(subtable: Reader, _: usize) -> Result<()> {
    let mut records = subtable.at(6);
    let count = records.u32()?;
    Error::unless(count > 0, "a subtable is empty")?;
    let (mut last_selector, mut end) = (0, 0);
    for _ in 0..count {
        let selector = records.size(3)?;
        let is_known = SELECTORS.iter().any(|range| range.contains(&selector));
        let is_next = selector > std::mem::replace(&mut last_selector, selector);
        Error::unless(
            is_known && is_next,
            "a variation selector is unknown or out of order",
        )?;
        let offsets = [records.size(4)?, records.size(4)?];
        Error::unless(offsets != [0, 0], "a variation selector has no sequences")?;
        // The first list has the further length of each range, and the second each glyph.
        for (offset, width) in offsets.into_iter().zip([1, 2]).filter(|it| it.0 != 0) {
            let mut list = subtable.at(offset);
            let (length, mut last) = (list.u32()?, 0);
            Error::unless(length > 0, "a variation selector has no sequences")?;
            for _ in 0..length {
                let (base, value) = (list.size(3)?, list.size(width)?);
                Error::unless(last < base && base <= LAST_CHARACTER, OUT_OF_ORDER)?;
                Error::unless(width == 1 || value != 0, "a sequence maps to glyph 0")?;
                last = if width == 1 { base + value } else { base };
            }
            end = list.position();
        }
    }
    let is_full = subtable.at(end).rest().is_empty();
    Error::unless(is_full, "the variation sequences are not stored in order")
}
