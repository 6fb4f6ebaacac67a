//! The tables of fixed fields and plain lists: the headers, metrics, names, hinting and `kern`.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otff#font-tables>

use read_fonts::FontRef;
use read_fonts::types::Tag;
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

use super::table::{Table, UNKNOWN_VERSION, fields};
use crate::font::glyf::HEAD_LOCA_FORMAT;
use crate::font::{Error, HEAD, LOCA, Reader, Result};

const VERSION_1: [u8; 4] = [0, 1, 0, 0];
/// Where `hhea` and `vhea` have their format, and then the count of full metrics.
const METRIC_FORMAT: usize = 32;
const METRIC_COUNT: usize = 34;
/// The size of each version of `OS/2`.
pub(super) const OS2_SIZES: [usize; 6] = [78, 86, 96, 96, 96, 100];
pub(super) const POST_HEADER_SIZE: usize = 32;

pub(super) fn maxp(table: &mut Table) -> Result<()> {
    const SIZE: usize = 32;
    const ZONES: usize = 14;
    table.facts.glyph_count = table.field(4)?;
    Error::unless(table.facts.glyph_count > 0, "there are no glyphs")?;
    if !table.has(b"glyf") {
        let is_sound = table.field(0)? == 0 || (table.field(0)? == 1 && table.data.len() >= SIZE);
        return match is_sound {
            true => Ok(()),
            false => table.expect(0, &[0, 0, 0x50, 0], UNKNOWN_VERSION),
        };
    }
    if table.field(0)? != 1 {
        table.expect(
            0,
            &VERSION_1,
            "the version is not that of TrueType outlines",
        )?;
    }
    if table.data.len() < SIZE {
        // Renderers size the memory of the hinting programs by the fields that are missing.
        const FAULT: &str = "the limits of TrueType outlines are missing";
        Error::unless(!table.has(b"fpgm") && !table.has(b"prep"), FAULT)?;
        table.mend(FAULT, "they are now zero").resize(SIZE, 0);
    } else if table.field(ZONES)? > 3 {
        table.expect_field(ZONES, 2, "there are more than two zones")?;
    }
    Ok(())
}

pub(super) fn head(table: &mut Table) -> Result<()> {
    const BOUNDS: usize = 36;
    const GLYPH_FORMAT: usize = 52;
    table.expect_field(0, 1, UNKNOWN_VERSION)?;
    table.expect(12, &[0x5F, 0x0F, 0x3C, 0xF5], "the magic number is wrong")?;
    let is_usable = (16..=16384).contains(&table.field(18)?);
    Error::unless(is_usable, "the units per em are not from 16 to 16384")?;
    let is_cubic = table.field(GLYPH_FORMAT)? == 1;
    Error::unless(!is_cubic, "the glyphs have the format for cubic curves")?;
    table.expect_field(GLYPH_FORMAT, 0, "the format of the glyphs is unknown")?;
    if table.field(HEAD_LOCA_FORMAT)? > 1 {
        let size = table.font.get(LOCA).map_or(0, <[u8]>::len);
        let is_long = size >= 4 * (table.facts.glyph_count + 1);
        let fault = "the format of 'loca' is unknown";
        table.expect_field(HEAD_LOCA_FORMAT, is_long.into(), fault)?;
    }
    if is_inside_out(table.at(BOUNDS).array()?) {
        let bytes = table.font.to_bytes();
        let font = FontRef::new(&bytes).map_err(|_| Error::Truncated("the font"))?;
        let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
        let boxes = (0..metrics.glyph_count()).filter_map(|glyph| metrics.bounds(glyph.into()));
        let bounds = boxes.fold([0f32; 4], |[left, bottom, right, top], it| {
            let (left, bottom) = (left.min(it.x_min), bottom.min(it.y_min));
            [left, bottom, right.max(it.x_max), top.max(it.y_max)]
        });
        let bounds = bounds.map(|edge| (edge as i16).to_be_bytes());
        table.expect(BOUNDS, bounds.as_flattened(), INSIDE_OUT)?;
    }
    Ok(())
}

pub(super) const INSIDE_OUT: &str = "a bounding box ends before it starts";

/// For a box of four 16-bit edges: left, bottom, right and top.
pub(super) fn is_inside_out(bounds: [u8; 8]) -> bool {
    let edge = |index: usize| i16::from_be_bytes([bounds[2 * index], bounds[2 * index + 1]]);
    edge(0) > edge(2) || edge(1) > edge(3)
}

pub(super) fn hhea(table: &mut Table) -> Result<()> {
    table.expect_field(0, 1, UNKNOWN_VERSION)?;
    metrics_header(table)
}

pub(super) fn vhea(table: &mut Table) -> Result<()> {
    // The two versions have the same fields, and a common slip writes 1.1 as 0x00010001.
    if table.at(0).array()? != VERSION_1 {
        table.expect(0, &[0, 1, 0x10, 0], UNKNOWN_VERSION)?;
    }
    metrics_header(table)?;
    // Shapers repeat the last advance of a 'vmtx' that is cut off.
    let count = table.field(METRIC_COUNT)?.min(table.facts.glyph_count);
    match table.font.get(Tag::new(b"vmtx")).map(|it| it.len() / 4) {
        Some(listed) if listed < count => table.expect_field(
            METRIC_COUNT,
            listed,
            "there are more metrics than 'vmtx' has",
        ),
        _ => Ok(()),
    }
}

fn metrics_header(table: &mut Table) -> Result<()> {
    table.expect_field(METRIC_FORMAT, 0, "the format of the metrics is unknown")?;
    let count = table.field(METRIC_COUNT)?.min(table.facts.glyph_count);
    table.expect_field(METRIC_COUNT, count, "there are more metrics than glyphs")
}

pub(super) fn hmtx(table: &mut Table) -> Result<()> {
    metrics(table, Tag::new(b"hhea"))
}

pub(super) fn vmtx(table: &mut Table) -> Result<()> {
    metrics(table, Tag::new(b"vhea"))
}

fn metrics(table: &mut Table, header: Tag) -> Result<()> {
    let header = Reader::new(table.font.require(header)?, "its header");
    let count = header.at(METRIC_COUNT).size(2)?;
    Error::unless(count > 0, "no glyph has an advance")?;
    if table.data.len() < 4 * count {
        table.place = Some(super::Place::Glyph(table.data.len() / 4));
        return Err(Error::Invalid("the advance is missing"));
    }
    let size = 2 * (count + table.facts.glyph_count);
    if table.data.len() < size {
        let remedy = "they are now zero, as shapers take them";
        (table.mend("the last glyphs have no side bearings", remedy)).resize(size, 0);
    }
    Ok(())
}

pub(super) fn os2(table: &mut Table) -> Result<()> {
    let size = table.data.len();
    table.at(0).bytes(OS2_SIZES[0])?;
    let version = table.field(0)?;
    // Browsers lower the version of a table that lacks all the fields which it adds.
    let is_refused = version >= OS2_SIZES.len()
        || (version >= 1 && (84..OS2_SIZES[1]).contains(&size))
        || (version == 5 && (OS2_SIZES[4]..OS2_SIZES[5]).contains(&size));
    if is_refused {
        let fitting = OS2_SIZES.iter().rposition(|&it| it <= size).unwrap_or(0);
        table.expect_field(0, fitting, "the version does not fit the size")?;
    }
    Ok(())
}

pub(super) fn name(table: &mut Table) -> Result<()> {
    const RECORD_SIZE: usize = 12;
    const MAX_LANGUAGE_TAG: usize = 200;
    let (format, count, strings) = (table.field(0)?, table.field(2)?, table.field(4)?);
    if format > 1 {
        table.expect_field(0, 0, UNKNOWN_VERSION)?;
    }
    let size = table.data.len();
    let mut header = table.at(6);
    let records = header.records(count, RECORD_SIZE)?.chunks(RECORD_SIZE);
    // Browsers drop a name that is out of bounds, and write the others out with no sharing.
    let lengths = records.filter_map(|record| {
        let [length, offset] = [8, 10].map(|at| fields(&record[at..]).next().unwrap_or(0));
        (strings + offset + length <= size).then_some(length)
    });
    let fits = lengths.sum::<usize>() <= u16::MAX.into();
    Error::unless(fits, "the names have more than 65,535 bytes in all")?;
    for _ in 0..if format == 1 { header.size(2)? } else { 0 } {
        let (length, offset) = (header.size(2)?, header.size(2)?);
        let is_sound = length <= MAX_LANGUAGE_TAG && strings + offset + length <= size;
        Error::unless(is_sound, "a language tag is out of bounds")?;
    }
    let is_sound = (header.position()..=size).contains(&strings);
    Error::unless(is_sound, "the strings are out of bounds")
}

pub(super) fn post(table: &mut Table) -> Result<()> {
    const STANDARD_NAMES: usize = 258;
    let mut names = table.at(0);
    let version = names.u32()?;
    names.bytes(POST_HEADER_SIZE - 4)?;
    match version {
        0x1_0000 | 0x3_0000 => return Ok(()),
        0x2_0000 => {}
        _ => return Err(Error::Invalid(UNKNOWN_VERSION)),
    }
    let count = names.size(2)?;
    if count == 0 && table.facts.glyph_count <= STANDARD_NAMES {
        return Ok(());
    }
    let is_each_named = count == table.facts.glyph_count;
    Error::unless(is_each_named, "the count of glyphs is not that of 'maxp'")?;
    let last = fields(names.records(count, 2)?).max().unwrap_or(0);
    let mut known = STANDARD_NAMES;
    while !names.rest().is_empty() {
        let length = names.size(1)?;
        Error::unless(!names.bytes(length)?.contains(&0), "a name has a null byte")?;
        known += 1;
    }
    Error::unless(last < known, "a glyph's name is missing")
}

pub(super) fn program(table: &mut Table) -> Result<()> {
    Error::unless(table.data.len() < 128 << 10, "there are 128 KiB or more")
}

pub(super) fn cvt(table: &mut Table) -> Result<()> {
    if table.data.len() % 2 == 1 {
        Error::unless(table.data.len() > 1, "there is no whole value")?;
        (table.mend("a stray byte follows the values", "it was left out")).pop();
    }
    program(table)
}

pub(super) fn gasp(table: &mut Table) -> Result<()> {
    let count = table.field(2)?;
    match table.field(0)? {
        0 | 1 => table.at(4).records(count, 4).map(drop),
        _ => Ok(()),
    }
}

pub(super) fn hdmx(table: &mut Table) -> Result<()> {
    // Browsers discard the table unless these flags say that advances depend on the size.
    const SIZE_MATTERS: usize = 0x14;
    let flags = Reader::new(table.font.require(HEAD)?, "").at(16).size(2)?;
    if flags & SIZE_MATTERS == 0 {
        return Ok(());
    }
    let (count, size) = (table.field(2)? as i16, table.at(4).u32()? as i32);
    let padding = i64::from(size) - (table.facts.glyph_count as i64 + 2);
    if table.field(0)? != 0 || count <= 0 || padding < 0 {
        return Ok(());
    }
    Error::unless(padding <= 3, "the records have the wrong size")?;
    table.at(8).records(count as usize, size as usize).map(drop)
}

pub(super) fn ltsh(table: &mut Table) -> Result<()> {
    let count = table.field(2)?;
    match table.field(0)? == 0 && count == table.facts.glyph_count {
        true => table.at(4).bytes(count).map(drop),
        false => Ok(()),
    }
}

pub(super) fn vdmx(table: &mut Table) -> Result<()> {
    let mut rest = table.at(0);
    let (version, groups, ratios) = (rest.size(2)?, rest.size(2)?, rest.size(2)?);
    if version > 1 {
        return Ok(());
    }
    rest.records(ratios, 4)?;
    let are_inside = fields(rest.records(ratios, 2)?).all(|it| it < table.data.len());
    Error::unless(are_inside, "an offset leads out of bounds")?;
    for _ in 0..groups {
        let (heights, _sizes) = (rest.size(2)?, rest.size(2)?);
        rest.records(heights, 6)?;
    }
    Ok(())
}

pub(super) fn vorg(table: &mut Table) -> Result<()> {
    let count = table.field(6)?;
    match table.at(0).array()? {
        VERSION_1 => table.at(8).records(count, 4).map(drop),
        _ => Ok(()),
    }
}

/// Browsers discard the table at the first thing that they do not support, and then find no fault.
pub(super) fn kern(table: &mut Table) -> Result<()> {
    const PAIR_SIZE: usize = 6;
    const HORIZONTAL: usize = 1;
    const RESERVED: usize = 0xF0;
    let mut rest = table.at(0);
    let (version, count) = (rest.size(2)?, rest.size(2)?);
    for _ in 0..if version == 0 { count } else { 0 } {
        let start = rest.position();
        let (version, length) = (rest.size(2)?, rest.size(2)?);
        if version > 0 {
            continue;
        }
        let length = length.min(table.data.len() - start);
        table.expect_field(start + 2, length, "a subtable's length is out of bounds")?;
        let coverage = rest.size(2)?;
        if coverage & HORIZONTAL != 0 && coverage & RESERVED != 0 {
            break;
        } else if coverage & HORIZONTAL == 0 || coverage >> 8 != 0 {
            continue;
        }
        let pairs = rest.size(2)?;
        let _search_hints = rest.bytes(6)?;
        if !(1..=0x1_0000 / PAIR_SIZE).contains(&pairs) {
            break;
        }
        table.expect_field(start + 10, pairs.ilog2() as usize, "a search hint is wrong")?;
        let mut last = None;
        for _ in 0..pairs {
            let (pair, _value) = (Some(rest.u32()?), rest.size(2)?);
            if pair <= std::mem::replace(&mut last, pair) {
                return Ok(());
            }
        }
    }
    Ok(())
}
