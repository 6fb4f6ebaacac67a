//! The glyf and loca tables, as the data of each glyph.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/loca>

use super::offsets::OffsetFormat;
use super::{Error, GLYF, HEAD, LOCA, Pieces, Reader, Result, Sfnt};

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
    pub fn into_bytes(self) -> Result<(Vec<u8>, Vec<u8>)> {
        self.lay_out().map(|(glyf, loca)| (glyf.to_bytes(), loca))
    }

    /// The same, with glyf still in pieces.
    pub fn lay_out(self) -> Result<(Pieces<'a>, Vec<u8>)> {
        let format = OffsetFormat::true_type(self.long_loca);
        Error::unless(
            format.reaches(&self.glyphs),
            "the glyphs overflow the offsets of 'loca'",
        )?;
        let mut loca = Vec::new();
        format.write_offsets(&self.glyphs, &mut loca);
        Ok((format.lay_out(Vec::new(), self.glyphs)?, loca))
    }
}
