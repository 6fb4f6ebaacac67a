//! Glyph variations, cut down to the tuples that act in a design space.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otvarcommonformats#tuple-variation-store>

use read_fonts::tables::variations::{PackedPointNumbers, TupleIndex, TupleVariationCount};
use read_fonts::types::F2Dot14;
use read_fonts::{FontData, FontRead};

use super::{Extent, Fault, GlyphData};
use crate::font::gvar::Gvar;
use crate::font::{self, Reader, push_uint};

/// A glyph's tuple count and data offset.
const GLYPH_HEADER_SIZE: usize = 4;
const COORDINATE_SIZE: usize = 2;

/// What every glyph's variations rest on.
pub(super) struct Header {
    /// A gvar table with no glyphs.
    table: Vec<u8>,
    pub axis_count: usize,
    shared_tuples: Vec<u8>,
}

/// The header, and the data of each glyph as it is.
pub(super) fn split(table: &[u8]) -> Result<(Header, Vec<&[u8]>), Fault> {
    let mut gvar = Gvar::read(table)?;
    let glyphs = std::mem::take(&mut gvar.glyphs);
    let table = gvar.to_bytes()?;
    let parsed = read_fonts::tables::gvar::Gvar::read(FontData::new(&table))?;
    let axis_count = usize::from(parsed.axis_count());
    let tuples = Reader::new(&table, "the shared tuples")
        .at(parsed.shared_tuples_offset().to_u32() as usize);
    let header = Header {
        axis_count,
        shared_tuples: tuples.rest().to_vec(),
        table,
    };
    Ok((header, glyphs))
}

pub(super) fn read(table: &[u8], count: usize) -> Result<(Header, GlyphData), Fault> {
    let (header, glyphs) = split(table)?;
    let glyphs = header.filter(
        count,
        |id| glyphs.get(id).copied().unwrap_or_default(),
        None,
    )?;
    Ok((header, glyphs))
}

impl Header {
    pub fn restrict(&self, glyphs: &GlyphData, extent: &Extent) -> Option<GlyphData> {
        self.filter(glyphs.count(), |id| glyphs.get(id), Some(extent))
            .ok()
    }

    pub fn write(&self, glyphs: Vec<&[u8]>) -> font::Result<Vec<u8>> {
        let mut gvar = Gvar::read(&self.table)?;
        gvar.glyphs = glyphs;
        gvar.to_bytes()
    }

    /// Rewrites each glyph without padding, and without the tuples that miss an extent.
    fn filter<'a>(
        &self,
        count: usize,
        glyph: impl Fn(usize) -> &'a [u8] + Sync,
        extent: Option<&Extent>,
    ) -> Result<GlyphData, Fault> {
        GlyphData::build(count, |id, out| {
            self.rewrite(glyph(id), extent, out);
            Ok(())
        })
    }

    /// The same for one glyph, into an empty buffer.
    pub fn rewrite(&self, glyph: &[u8], extent: Option<&Extent>, out: &mut Vec<u8>) {
        if self.filter_glyph(glyph, extent, out).is_err() {
            // Renderers differ on broken variations, so they get the same bytes as before.
            glyph.clone_into(out);
        }
    }

    fn filter_glyph(
        &self,
        glyph: &[u8],
        extent: Option<&Extent>,
        out: &mut Vec<u8>,
    ) -> font::Result<()> {
        let mut headers = Reader::new(glyph, "the glyph's variations");
        let count = TupleVariationCount::from_bits(headers.uint(2)? as u16);
        let data_offset = headers.size(2)?;
        let mut data = headers.at(data_offset);
        let mut shared_points: &[u8] = &[];
        if count.shared_point_numbers() {
            let (_, rest) = PackedPointNumbers::split_off_front(FontData::new(data.rest()));
            shared_points = data.bytes(data.rest().len() - rest.len())?;
        }

        let (mut kept_headers, mut kept_data) = (Vec::new(), Vec::new());
        let (mut kept, mut shares_points) = (0, false);
        for _ in 0..count.count() {
            let start = headers.position();
            let deltas = data.bytes(headers.size(2)?)?;
            let index = TupleIndex::from_bits(headers.uint(2)? as u16);
            let region = self.read_region(&mut headers, index)?;
            if extent.is_none_or(|extent| extent.touches(region)) {
                kept += 1;
                shares_points |= !index.private_point_numbers();
                kept_headers.extend_from_slice(&glyph[start..headers.position()]);
                kept_data.extend_from_slice(deltas);
            }
        }
        if kept == 0 {
            return Ok(());
        }
        if shares_points && count.shared_point_numbers() {
            kept |= usize::from(TupleVariationCount::SHARED_POINT_NUMBERS);
        } else {
            shared_points = &[];
        }
        font::Error::unless(
            headers.position() <= data_offset,
            "the tuple headers overlap their data",
        )?;
        push_uint(out, kept, 2);
        push_uint(out, GLYPH_HEADER_SIZE + kept_headers.len(), 2);
        out.extend([&kept_headers, shared_points, &kept_data].concat());
        Ok(())
    }

    /// Reads the rest of a tuple's header: the start, peak and end of its region on each axis.
    fn read_region<'a>(
        &'a self,
        header: &mut Reader<'a>,
        index: TupleIndex,
    ) -> font::Result<impl Iterator<Item = [F2Dot14; 3]> + use<'a>> {
        let size = self.axis_count * COORDINATE_SIZE;
        let peaks = match index.tuple_records_index() {
            Some(shared) => {
                let tuples = Reader::new(&self.shared_tuples, "the shared tuples");
                tuples.at(usize::from(shared) * size).bytes(size)?
            }
            None => header.bytes(size)?,
        };
        let bounds = match index.intermediate_region() {
            true => Some((header.bytes(size)?, header.bytes(size)?)),
            false => None,
        };
        Ok((0..size).step_by(COORDINATE_SIZE).map(move |at| {
            let read =
                |tuple: &[u8]| F2Dot14::from_bits(i16::from_be_bytes([tuple[at], tuple[at + 1]]));
            let peak = read(peaks);
            match bounds {
                Some((starts, ends)) => [read(starts), peak, read(ends)],
                None => [peak.min(F2Dot14::ZERO), peak, peak.max(F2Dot14::ZERO)],
            }
        }))
    }
}
