//! TrueType glyphs, without padding and in the form that compresses best.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/glyf>

use read_fonts::tables::glyf::{CompositeGlyphFlags as Component, SimpleGlyphFlags as Point};
use read_fonts::tables::loca::Loca;

use super::{Fault, GlyphData};
use crate::font::glyf::Glyf;
use crate::font::{self, Reader};

/// The contour count and the bounding box.
const HEADER_SIZE: usize = 10;
const MAX_SHORT_LOCA_OFFSET: usize = 2 * u16::MAX as usize;
/// WOFF2 decoders pad each glyph to a multiple of this.
const WOFF2_ALIGNMENT: usize = 4;
/// Repeat counts are rare symbols, so Brotli does better on shorter runs of flags written out.
const MIN_REPEATED_FLAGS: usize = 8;
const MAX_REPEATED_FLAGS: usize = 256;

pub(super) fn read(loca: &Loca, glyf: &[u8], count: usize) -> Result<GlyphData, Fault> {
    GlyphData::build(count, |id, out| read_glyph(loca, glyf, id, out))
}

/// Writes one glyph to an empty buffer.
pub(super) fn read_glyph(
    loca: &Loca,
    glyf: &[u8],
    id: usize,
    out: &mut Vec<u8>,
) -> font::Result<()> {
    let range = loca.get_raw(id).zip(loca.get_raw(id + 1));
    let data = range.and_then(|(start, end)| glyf.get(start as usize..end as usize));
    let data = data.ok_or(font::Error::Invalid(
        "'loca' gives it no place in the table",
    ))?;
    if compact(data, out).is_err() {
        // Whatever a renderer makes of a glyph that is cut off, it makes of these bytes too.
        data.clone_into(out);
    }
    Ok(())
}

/// Gives the components of a glyph new ids. `old_ids` has the old id of each new glyph, in order.
pub(super) fn renumber_components(glyph: &mut [u8], old_ids: &[u32]) -> font::Result<()> {
    let mut fields = Vec::new();
    if contour_count(glyph) < 0 {
        let mut reader = Reader::new(glyph, "the glyph").at(HEADER_SIZE);
        read_components(&mut reader, |field, id| fields.push((field, id)))?;
    }
    for (field, id) in fields {
        let new_id = old_ids.binary_search(&id);
        let new_id = new_id.map_err(|_| font::Error::Invalid("a component is not in the font"))?;
        glyph[field..field + 2].copy_from_slice(&(new_id as u16).to_be_bytes());
    }
    Ok(())
}

/// Whether short offsets could overflow once every glyph is loaded. No patch can widen them.
pub(super) fn needs_long_loca(glyphs: &GlyphData) -> bool {
    let padded = glyphs
        .iter()
        .map(|glyph| glyph.len().next_multiple_of(WOFF2_ALIGNMENT));
    padded.sum::<usize>() > MAX_SHORT_LOCA_OFFSET
}

/// Writes glyf and loca, in that order.
pub(super) fn write<'a>(
    mut glyphs: Vec<&'a [u8]>,
    all: &'a GlyphData,
    long_loca: bool,
) -> font::Result<(Vec<u8>, Vec<u8>)> {
    // OTS rejects an empty glyf, and WOFF2's transform would drop mere padding.
    if !glyphs.iter().any(|glyph| has_contours(glyph)) {
        let simple = all
            .iter()
            .zip(&mut glyphs)
            .filter(|(glyph, _)| has_contours(glyph));
        if let Some((smallest, slot)) = simple.min_by_key(|(glyph, _)| glyph.len()) {
            *slot = smallest;
        }
    }
    let (mut glyf, loca) = Glyf { glyphs, long_loca }.into_bytes()?;
    if glyf.is_empty() {
        glyf.push(0);
    }
    Ok((glyf, loca))
}

fn contour_count(glyph: &[u8]) -> i16 {
    glyph
        .first_chunk()
        .map_or(0, |&count| i16::from_be_bytes(count))
}

fn has_contours(glyph: &[u8]) -> bool {
    contour_count(glyph) > 0
}

fn compact(glyph: &[u8], out: &mut Vec<u8>) -> font::Result<()> {
    let mut reader = Reader::new(glyph, "the glyph").at(HEADER_SIZE);
    match contour_count(glyph) {
        0 => out.extend_from_slice(glyph),
        ..0 => {
            read_components(&mut reader, |_, _| ())?;
            out.extend_from_slice(&glyph[..reader.position()]);
        }
        contours => {
            reader.records(contours as usize - 1, 2)?;
            let points = reader.size(2)? + 1;
            skip_instructions(&mut reader)?;
            out.extend_from_slice(&glyph[..reader.position()]);
            let flags = read_flags(&mut reader, points)?;
            write_flags(&flags, out);
            out.extend_from_slice(reader.bytes(flags.iter().copied().map(coordinate_size).sum())?);
        }
    }
    Ok(())
}

fn skip_instructions(reader: &mut Reader) -> font::Result<()> {
    let length = reader.size(2)?;
    reader.bytes(length).map(drop)
}

/// Tells `found` the position and the value of each component's glyph id.
pub(crate) fn read_components(
    reader: &mut Reader,
    mut found: impl FnMut(usize, u32),
) -> font::Result<()> {
    let mut instructed = false;
    loop {
        let flags = Component::from_bits_truncate(reader.uint(2)? as u16);
        let arguments = if flags.contains(Component::ARG_1_AND_2_ARE_WORDS) {
            4
        } else {
            2
        };
        let transforms = [
            (Component::WE_HAVE_A_SCALE, 2),
            (Component::WE_HAVE_AN_X_AND_Y_SCALE, 4),
            (Component::WE_HAVE_A_TWO_BY_TWO, 8),
        ];
        let transform = transforms
            .into_iter()
            .find(|&(flag, _)| flags.contains(flag));
        found(reader.position(), reader.uint(2)?);
        reader.bytes(arguments + transform.map_or(0, |(_, size)| size))?;
        instructed |= flags.contains(Component::WE_HAVE_INSTRUCTIONS);
        if !flags.contains(Component::MORE_COMPONENTS) {
            return if instructed {
                skip_instructions(reader)
            } else {
                Ok(())
            };
        }
    }
}

/// The flags of each point, without the repeat flag.
fn read_flags(reader: &mut Reader, points: usize) -> font::Result<Vec<u8>> {
    let repeat = Point::REPEAT_FLAG.bits();
    let mut flags = Vec::with_capacity(points);
    while flags.len() < points {
        let flag = reader.u8()?;
        let repeats = if flag & repeat == 0 {
            0
        } else {
            reader.size(1)?
        };
        flags.resize(flags.len() + 1 + repeats, flag & !repeat);
    }
    font::Error::unless(flags.len() == points, "a flag repeats past the last point")?;
    // Only the first point's overlap flag counts, and OTS rejects it written out on any other.
    for flag in &mut flags[1..] {
        *flag &= !Point::OVERLAP_SIMPLE.bits();
    }
    Ok(flags)
}

fn write_flags(flags: &[u8], out: &mut Vec<u8>) {
    for run in flags
        .chunk_by(u8::eq)
        .flat_map(|run| run.chunks(MAX_REPEATED_FLAGS))
    {
        if run.len() < MIN_REPEATED_FLAGS {
            out.extend_from_slice(run);
        } else {
            out.extend([run[0] | Point::REPEAT_FLAG.bits(), (run.len() - 1) as u8]);
        }
    }
}

/// The bytes that a point's two coordinates take.
pub(crate) fn coordinate_size(flag: u8) -> usize {
    let size = |short: Point, same: Point| match (flag & short.bits(), flag & same.bits()) {
        (0, 0) => 2,
        (0, _) => 0,
        _ => 1,
    };
    size(
        Point::X_SHORT_VECTOR,
        Point::X_IS_SAME_OR_POSITIVE_X_SHORT_VECTOR,
    ) + size(
        Point::Y_SHORT_VECTOR,
        Point::Y_IS_SAME_OR_POSITIVE_Y_SHORT_VECTOR,
    )
}
