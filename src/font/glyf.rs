//! The glyf and loca tables, as the data of each glyph.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/loca>

use super::offsets::OffsetFormat;
use super::{Error, GLYF, HEAD, LOCA, Reader, Result, Sfnt};

/// The offset in head of `indexToLocFormat`.
pub(crate) const HEAD_LOCA_FORMAT: usize = 50;

#[derive(Clone)]
pub(crate) struct Glyf<'a> {
    pub glyphs: Vec<&'a [u8]>,
    /// Whether loca has 32-bit offsets, which head must say too.
    pub long_loca: bool,
}

impl<'a> Glyf<'a> {
    pub fn read(font: &'a Sfnt) -> Result<Self> {
        let head = Reader::new(font.require(HEAD)?, "the 'head' table");
        let long_loca = head.at(HEAD_LOCA_FORMAT).uint(2)? != 0;
        let data = font.require(GLYF)?;
        let loca = Reader::new(font.require(LOCA)?, "the 'loca' table");
        let glyphs =
            OffsetFormat::true_type(long_loca).split(loca, font.glyph_count()?, Some(data))?;
        Ok(Self { glyphs, long_loca })
    }

    /// Writes glyf and loca, in that order.
    pub fn to_bytes(&self) -> Result<(Vec<u8>, Vec<u8>)> {
        let format = OffsetFormat::true_type(self.long_loca);
        Error::unless(
            format.reaches(&self.glyphs),
            "the glyphs overflow the offsets of 'loca'",
        )?;
        let (mut glyf, mut loca) = (Vec::new(), Vec::new());
        format.write_data(&self.glyphs, &mut glyf)?;
        format.write_offsets(&self.glyphs, &mut loca);
        Ok((glyf, loca))
    }
}
