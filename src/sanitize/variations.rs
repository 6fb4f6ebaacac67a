//! The tables of a variable font, and the store of deltas that other tables have too.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otvarcommonformats>

use std::ops::RangeInclusive;

use super::structure::Need::{Optional, Required};
use super::structure::{Structure, walk};
use super::table::{Place, Table, UNKNOWN_FORMAT, UNKNOWN_VERSION, fields};
use crate::font::gvar::Gvar;
use crate::font::{Error, Reader, Result};

/// From -1 to 1, with 14 bits of fraction.
pub(super) const COORDINATES: RangeInclusive<i16> = -0x4000..=0x4000;
pub(super) const NO_AXES: Error = Error::Invalid("there are variations, but no usable axes");
const WRONG_AXES: &str = "the count of axes is not that of 'fvar'";
const BAD_REGION: &str = "a region of the design space is out of order or out of range";

fn check_version(table: &Table) -> Result<()> {
    Error::unless(table.field(0)? == 1, UNKNOWN_VERSION)
}

pub(super) fn fvar(table: &mut Table) -> Result<()> {
    const HEADER_SIZE: usize = 16;
    const AXIS_SIZE: usize = 20;
    check_version(table)?;
    let (start, count, instance_size) = (table.field(4)?, table.field(8)?, table.field(14)?);
    let is_sound = start >= HEADER_SIZE
        && count > 0
        && table.field(10)? == AXIS_SIZE
        && [4, 6].contains(&instance_size.wrapping_sub(4 * count));
    Error::unless(is_sound, "the header is damaged")?;
    let mut rest = table.at(start);
    for _ in 0..count {
        let is_named = rest.bytes(4)?.iter().all(|it| (b' '..=b'~').contains(it));
        let values = [rest.fixed()?, rest.fixed()?, rest.fixed()?];
        Error::unless(
            is_named && values.is_sorted(),
            "an axis has a bad tag or range",
        )?;
        let _flags_and_name = rest.u32()?;
    }
    rest.records(table.field(12)?, instance_size)?;
    table.facts.axis_count = Some(count);
    Ok(())
}

pub(super) fn gvar(table: &mut Table) -> Result<()> {
    check_version(table)?;
    let axis_count = table.facts.axis_count.ok_or(NO_AXES)?;
    Error::unless(table.field(4)? == axis_count, WRONG_AXES)?;
    let glyphs = Gvar::read(table.data)?.glyphs;
    let is_each_listed = glyphs.len() == table.facts.glyph_count;
    Error::unless(is_each_listed, "the count of glyphs is not that of 'maxp'")?;
    let shared_count = table.field(6)?;
    for (glyph, data) in glyphs.into_iter().enumerate().filter(|it| !it.1.is_empty()) {
        table.place = Some(Place::Glyph(glyph));
        tuples(Reader::new(data, "the data"), axis_count, shared_count)?;
    }
    Ok(())
}

fn tuples(mut glyph: Reader, axis_count: usize, shared_count: usize) -> Result<()> {
    const HAS_PEAK: usize = 0x8000;
    const HAS_RANGE: usize = 0x4000;
    const NUMBER: usize = 0x0FFF;
    let (count, deltas) = (glyph.size(2)? & NUMBER, glyph.size(2)?);
    glyph.at(0).bytes(deltas)?;
    for _ in 0..count {
        let (_size, flags) = (glyph.size(2)?, glyph.size(2)?);
        let mut tuple = |flag: usize| {
            let length = if flags & flag != 0 { axis_count } else { 0 };
            let values = fields(glyph.records(length, 2)?).map(|it| it as i16);
            let are_inside = values.clone().all(|it| COORDINATES.contains(&it));
            Error::unless(are_inside, BAD_REGION).map(|()| values)
        };
        let (_peak, starts, ends) = (tuple(HAS_PEAK)?, tuple(HAS_RANGE)?, tuple(HAS_RANGE)?);
        Error::unless(
            starts.zip(ends).all(|(start, end)| start <= end),
            BAD_REGION,
        )?;
        let has_peak = flags & HAS_PEAK != 0 || flags & NUMBER < shared_count;
        Error::unless(has_peak, "a shared tuple is missing")?;
    }
    Ok(())
}

/// `HVAR` or `VVAR`, which differ in their number of maps.
pub(super) fn metrics<const MAPS: usize>(table: &mut Table) -> Result<()> {
    check_version(table)?;
    walk(table, 0, |header| {
        header.skip(1, 4)?;
        header.wide_link(4, Required, store)?;
        (0..MAPS).try_for_each(|_| header.wide_link(4, Optional, index_map).map(drop))
    })
}

pub(super) fn mvar(table: &mut Table) -> Result<()> {
    check_version(table)?;
    let (size, count) = (table.field(6)?, table.field(8)?);
    if count == 0 {
        return Ok(());
    }
    Error::unless(size >= 8, "the records are too small")?;
    let tags = table.at(12).records(count, size)?.chunks(size);
    let are_sorted = tags.is_sorted_by(|a, b| a[..4] < b[..4]);
    Error::unless(are_sorted, "the records are out of order")?;
    walk(table, 0, |header| {
        header.skip(5, 2)?;
        header.link(Required, store).map(drop)
    })
}

/// An item variation store.
pub(super) fn store(store: &mut Structure) -> Result<()> {
    let start = store.fields.position();
    if store.field()? != 1 {
        return Err(UNKNOWN_FORMAT);
    }
    let list = start.saturating_add(store.fields.clone().size(4)?);
    let region_count = store.table.field(list.saturating_add(2))?;
    store.wide_link(4, Required, regions)?;
    for _ in 0..store.field()? {
        store.wide_link(4, Required, deltas)?.argument = region_count;
    }
    Ok(())
}

fn regions(list: &mut Structure) -> Result<()> {
    let (axis_count, count) = (list.field()?, list.field()?);
    if count > 0 {
        Error::unless(
            list.facts().axis_count.ok_or(NO_AXES)? == axis_count,
            WRONG_AXES,
        )?;
    }
    for _ in 0..count * axis_count {
        let [start, peak, end] = [list.field()?, list.field()?, list.field()?].map(|it| it as i16);
        let is_sound = [*COORDINATES.start(), start, peak, end, *COORDINATES.end()].is_sorted()
            && !(peak < 0 && end > 0 || peak > 0 && start < 0);
        Error::unless(is_sound, BAD_REGION)?;
    }
    Ok(())
}

/// The argument is the number of regions in the store.
fn deltas(data: &mut Structure) -> Result<()> {
    const LONG_WORDS: usize = 0x8000;
    let (items, words, regions) = (data.field()?, data.field()?, data.field()?);
    let (unit, words) = (
        1 + usize::from(words & LONG_WORDS != 0),
        words & !LONG_WORDS,
    );
    Error::unless(words <= regions, "there are more long deltas than regions")?;
    data.below(regions, data.argument, "a region is missing")?;
    data.skip(items, unit * (words + regions))
}

pub(super) fn index_map(map: &mut Structure) -> Result<()> {
    let (format, count) = (map.field()?, map.field()?);
    map.skip(count, 1 + (format >> 4 & 3))
}
