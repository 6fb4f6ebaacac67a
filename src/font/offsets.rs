//! Per-glyph data behind an array of offsets, the layout that glyf, gvar, CFF and CFF2 share.

use super::{Error, MAX_DECODED_SIZE, Reader, Result};

/// How a table stores its offsets.
#[derive(Clone, Copy)]
pub(super) struct OffsetFormat {
    /// Bytes in an offset.
    pub width: usize,
    /// Bytes of data that an offset counts as one.
    unit: usize,
    /// The offset of the first byte of data.
    bias: usize,
}

impl OffsetFormat {
    /// The offsets of loca and gvar.
    pub fn true_type(long: bool) -> Self {
        let (width, unit) = if long { (4, 1) } else { (2, 2) };
        Self {
            width,
            unit,
            bias: 0,
        }
    }

    /// The offsets of a CFF INDEX.
    pub fn index(width: usize) -> Self {
        Self {
            width,
            unit: 1,
            bias: 1,
        }
    }

    /// Cuts the data of `count` glyphs out of `data`, or out of what follows the offsets.
    pub fn split<'a>(
        self,
        mut offsets: Reader<'a>,
        count: usize,
        data: Option<&'a [u8]>,
    ) -> Result<Vec<&'a [u8]>> {
        let array = offsets.records(count.saturating_add(1), self.width)?;
        let data = data.unwrap_or(offsets.rest());
        let mut positions = array.chunks_exact(self.width).map(|offset| {
            (super::reader::uint(offset) as usize * self.unit).wrapping_sub(self.bias)
        });
        let mut start = positions.next().unwrap_or_default();
        let mut glyphs = Vec::with_capacity(count);
        for end in positions {
            let Some(glyph) = data.get(start..end) else {
                return Err(Error::Invalid(
                    "glyph offsets are out of order or out of bounds",
                ));
            };
            glyphs.push(glyph);
            start = end;
        }
        Ok(glyphs)
    }

    /// The length of a glyph's data with the padding that lets an offset point past it.
    fn padded(self, glyph: &[u8]) -> usize {
        glyph.len() + (glyph.len() & (self.unit - 1))
    }

    fn data_size(self, glyphs: &[&[u8]]) -> usize {
        glyphs
            .iter()
            .fold(0, |size, glyph| size.saturating_add(self.padded(glyph)))
    }

    /// Whether these offsets can reach the end of the glyphs' data.
    pub fn reaches(self, glyphs: &[&[u8]]) -> bool {
        ((self.data_size(glyphs) / self.unit + self.bias) as u64) < 1 << (8 * self.width)
    }

    /// Appends an offset for each glyph, and one for the end.
    pub fn write_offsets(self, glyphs: &[&[u8]], out: &mut Vec<u8>) {
        let start = out.len();
        out.resize(start + (glyphs.len() + 1) * self.width, 0);
        let mut lengths = glyphs
            .iter()
            .map(|glyph| self.padded(glyph) >> (self.unit - 1));
        let mut offset = self.bias;
        for field in out[start..].chunks_exact_mut(self.width) {
            for (place, byte) in field.iter_mut().rev().enumerate() {
                *byte = (offset >> (8 * place)) as u8;
            }
            offset = offset.wrapping_add(lengths.next().unwrap_or_default());
        }
    }

    /// Appends the data that [`write_offsets`](Self::write_offsets) describes.
    pub fn write_data(self, glyphs: &[&[u8]], out: &mut Vec<u8>) -> Result<()> {
        let size = self.data_size(glyphs);
        MAX_DECODED_SIZE.check(size)?;
        out.reserve_exact(size);
        for glyph in glyphs.iter().filter(|glyph| !glyph.is_empty()) {
            out.extend_from_slice(glyph);
            if self.padded(glyph) > glyph.len() {
                out.push(0);
            }
        }
        Ok(())
    }
}
