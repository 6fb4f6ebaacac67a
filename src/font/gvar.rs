//! The gvar table, as the variation data of each glyph.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gvar>

use super::offsets::OffsetFormat;
use super::{Pieces, Reader, Result, push_uint};

const HEADER_SIZE: usize = 20;
const LONG_OFFSETS: usize = 1;
const COORDINATE_SIZE: usize = 2;

#[derive(Clone)]
pub(crate) struct Gvar<'a> {
    pub glyphs: Vec<&'a [u8]>,
    /// The version, axis count and shared tuple count.
    header_start: &'a [u8],
    flags: usize,
    shared_tuples: &'a [u8],
}

impl<'a> Gvar<'a> {
    pub fn read(table: &'a [u8]) -> Result<Self> {
        let mut header = Reader::new(table, "the 'gvar' table");
        let header_start = header.at(0).bytes(8)?;
        let _version = header.u32()?;
        let coordinates = header.size(2)? * header.size(2)?;
        let tuples_offset = header.size(4)?;
        let shared_tuples = header
            .at(tuples_offset)
            .records(coordinates, COORDINATE_SIZE)?;
        let count = header.size(2)?;
        let flags = header.size(2)?;
        let data_offset = header.size(4)?;
        let data = header.at(data_offset).rest();
        let glyphs =
            OffsetFormat::true_type(flags & LONG_OFFSETS != 0).split(header, count, Some(data))?;
        Ok(Self {
            glyphs,
            header_start,
            flags,
            shared_tuples,
        })
    }

    /// Writes the table.
    #[cfg(feature = "encoder")]
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(self.clone().lay_out()?.to_bytes())
    }

    /// The table in pieces. Its offsets widen if they must, and never narrow.
    pub fn lay_out(self) -> Result<Pieces<'a>> {
        let long =
            self.flags & LONG_OFFSETS != 0 || !OffsetFormat::true_type(false).reaches(&self.glyphs);
        let format = OffsetFormat::true_type(long);
        let tuples_offset = HEADER_SIZE + (self.glyphs.len() + 1) * format.width;
        let mut table = self.header_start.to_vec();
        push_uint(&mut table, tuples_offset, 4);
        push_uint(&mut table, self.glyphs.len(), 2);
        push_uint(&mut table, self.flags | usize::from(long), 2);
        push_uint(&mut table, tuples_offset + self.shared_tuples.len(), 4);
        format.write_offsets(&self.glyphs, &mut table);
        table.extend_from_slice(self.shared_tuples);
        format.lay_out(table, self.glyphs)
    }
}
