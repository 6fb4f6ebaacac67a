//! TrueType glyphs, and the offsets of `loca`.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/glyf>

use read_fonts::tables::glyf::SimpleGlyphFlags as Point;

use super::headers::{INSIDE_OUT, is_inside_out};
use super::table::{NO_SUCH_GLYPH, Place, Table, fields};
use crate::font::glyf::HEAD_LOCA_FORMAT;
use crate::font::{Error, HEAD, LOCA, Reader, Result};
use crate::outline::{coordinate_size, read_components};

const RESERVED_FLAG: u8 = 0x80;
/// The bounds that some tools give an empty glyph, and that browsers excuse.
const NO_BOUNDS: [u8; 8] = [0x7F, 0xFF, 0x7F, 0xFF, 0x80, 0x01, 0x80, 0x01];

/// What a glyph adds to a composite.
enum Content {
    Points(usize),
    Components(Vec<usize>),
}

pub(super) fn check(table: &mut Table) -> Result<()> {
    let head = Reader::new(table.font.require(HEAD)?, "'head'");
    let is_long = head.at(HEAD_LOCA_FORMAT).size(2)? == 1;
    let mut loca = Reader::new(table.font.require(LOCA)?, "'loca'");
    let mut offset = || match is_long {
        true => loca.size(4),
        false => loca.size(2).map(|half| 2 * half),
    };
    let mut start = offset()?;
    let mut contents = Vec::with_capacity(table.facts.glyph_count);
    for glyph in 0..table.facts.glyph_count {
        table.place = Some(Place::Glyph(glyph));
        let end = offset()?;
        let data = table.data.get(start..end).or((start == end).then_some(&[]));
        let data = data.ok_or(Error::Invalid("'loca' puts the data out of bounds"))?;
        contents.push(read(table, start, data)?);
        start = end;
    }
    count_points(table, contents)
}

fn read(table: &mut Table, start: usize, data: &[u8]) -> Result<Content> {
    if data.is_empty() {
        return Ok(Content::Points(0));
    }
    let mut glyph = Reader::new(data, "the data");
    let (contours, bounds) = (i16::from_be_bytes(glyph.array()?), glyph.array()?);
    if is_inside_out(bounds) && bounds != NO_BOUNDS {
        Error::unless(contours == 0, INSIDE_OUT)?;
        table.expect(start + 2, &[0; 8], INSIDE_OUT)?;
    }
    if contours >= 0 {
        return simple(table, start, glyph, contours as usize).map(Content::Points);
    }
    table.expect(start, &[0xFF; 2], "the count of contours is below -1")?;
    let mut components = Vec::new();
    read_components(&mut glyph, |_, it| components.push(it as usize))?;
    let are_known = components.iter().all(|&it| it < table.facts.glyph_count);
    Error::unless(are_known, NO_SUCH_GLYPH)?;
    Ok(Content::Components(components))
}

/// Gives the number of points.
fn simple(table: &mut Table, start: usize, mut glyph: Reader, contours: usize) -> Result<usize> {
    if contours == 0 {
        return Ok(0);
    }
    let mut points = 0;
    for last in fields(glyph.records(contours, 2)?) {
        let is_sound = (points..u16::MAX.into()).contains(&last);
        Error::unless(is_sound, "the contours end out of order")?;
        points = last + 1;
    }
    let instructions = glyph.size(2)?;
    glyph.bytes(instructions)?;
    let (mut point, mut coordinates) = (0, 0);
    while point < points {
        let flag = glyph.u8()?;
        let overlap = if point > 0 {
            Point::OVERLAP_SIMPLE.bits()
        } else {
            0
        };
        if flag & (RESERVED_FLAG | overlap) != 0 {
            let right = [flag & !(RESERVED_FLAG | overlap)];
            table.expect(
                start + glyph.position() - 1,
                &right,
                "a point has a reserved flag",
            )?;
        }
        let mut run = 1;
        if flag & Point::REPEAT_FLAG.bits() != 0 {
            run += glyph.size(1)?;
            Error::unless(run > 1, "a flag repeats zero times")?;
        }
        point += run;
        coordinates += run * coordinate_size(flag);
    }
    Error::unless(point == points, "a flag repeats past the last point")?;
    glyph.bytes(coordinates)?;
    Ok(points)
}

/// Replaces each composite by the number of its points, parts first.
fn count_points(table: &mut Table, mut contents: Vec<Content>) -> Result<()> {
    let mut is_open = vec![false; contents.len()];
    for glyph in 0..contents.len() {
        table.place = Some(Place::Glyph(glyph));
        // Each open glyph, with how many of its components are counted and their points.
        let mut path = vec![(glyph, 0, 0)];
        while let Some((open, counted, points)) = path.last_mut() {
            let Content::Components(components) = &contents[*open] else {
                break;
            };
            is_open[*open] = true;
            match components.get(*counted).map(|&it| (it, &contents[it])) {
                Some((_, Content::Points(more))) => {
                    (*counted, *points) = (*counted + 1, *points + more);
                    let fits = *points <= u16::MAX.into();
                    Error::unless(fits, "the components have more than 65,535 points")?;
                }
                Some((part, _)) => {
                    Error::unless(!is_open[part], "a component contains itself")?;
                    path.push((part, 0, 0));
                }
                None => {
                    contents[*open] = Content::Points(*points);
                    path.pop();
                }
            }
        }
    }
    Ok(())
}
