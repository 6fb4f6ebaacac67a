//! A CFF or CFF2 table that ends with its CharStrings INDEX, as in an incremental font.
//!
//! <https://w3c.github.io/IFT/Overview.html#cff>

use read_fonts::types::Tag;

use super::offsets::OffsetFormat;
use super::{CFF2, Error, Pieces, Reader, Result, push_uint};

const MAX_OFFSET_WIDTH: usize = 4;

#[derive(Clone)]
pub(crate) struct Charstrings<'a> {
    pub glyphs: Vec<&'a [u8]>,
    /// Everything before the INDEX.
    prefix: &'a [u8],
    count_width: usize,
    offset_width: usize,
}

impl<'a> Charstrings<'a> {
    /// A table of the kind that `tag` names, made of `prefix` and an INDEX of `glyphs`.
    pub fn new(tag: Tag, prefix: &'a [u8], glyphs: Vec<&'a [u8]>) -> Self {
        let count_width = if tag == CFF2 { 4 } else { 2 };
        Self {
            glyphs,
            prefix,
            count_width,
            offset_width: 1,
        }
    }

    /// Reads a table whose INDEX starts at `offset` and must hold `glyph_count` glyphs.
    pub fn read(tag: Tag, table: &'a [u8], offset: usize, glyph_count: usize) -> Result<Self> {
        let mut table = Reader::new(table, "the CharStrings INDEX");
        let mut this = Self::new(tag, table.bytes(offset)?, Vec::new());
        Error::unless(
            table.size(this.count_width)? == glyph_count,
            "the CharStrings INDEX and 'maxp' disagree on the number of glyphs",
        )?;
        this.offset_width = table.size(1)?;
        Error::unless(
            (1..=MAX_OFFSET_WIDTH).contains(&this.offset_width),
            "the CharStrings INDEX has an invalid offset size",
        )?;
        this.glyphs = OffsetFormat::index(this.offset_width).split(table, glyph_count, None)?;
        Ok(this)
    }

    /// Writes the table.
    #[cfg(feature = "encoder")]
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(self.clone().lay_out()?.to_bytes())
    }

    /// The table in pieces. Its offsets widen if they must, and never narrow.
    pub fn lay_out(self) -> Result<Pieces<'a>> {
        let format = (self.offset_width..MAX_OFFSET_WIDTH)
            .map(OffsetFormat::index)
            .find(|format| format.reaches(&self.glyphs))
            .unwrap_or(OffsetFormat::index(MAX_OFFSET_WIDTH));
        let mut table = self.prefix.to_vec();
        push_uint(&mut table, self.glyphs.len(), self.count_width);
        push_uint(&mut table, format.width, 1);
        format.write_offsets(&self.glyphs, &mut table);
        format.lay_out(table, self.glyphs)
    }
}
