//! Per-glyph data behind an array of offsets, the layout that glyf, gvar, CFF and CFF2 share.

use super::{Error, MAX_DECODED_SIZE, Pieces, Reader, Result};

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
        out.reserve((glyphs.len() + 1) * self.width + size_of::<u32>());
        // A copy of a fixed length is a single store, so each offset takes four bytes at first.
        let mut push = |offset: usize| {
            let end = out.len() + self.width;
            let field = (offset as u32) << (u32::BITS as usize - 8 * self.width);
            out.extend_from_slice(&field.to_be_bytes());
            out.truncate(end);
        };
        let mut offset = self.bias;
        push(offset);
        for glyph in glyphs {
            offset = offset.wrapping_add(self.padded(glyph) >> (self.unit - 1));
            push(offset);
        }
    }

    /// A table of `header` and the data that [`write_offsets`](Self::write_offsets) describes.
    pub fn lay_out(self, header: Vec<u8>, glyphs: Vec<&[u8]>) -> Result<Pieces<'_>> {
        let size = self.data_size(&glyphs);
        MAX_DECODED_SIZE.check(size)?;
        Ok(Pieces::new(header, glyphs, self.unit == 2, size))
    }
}
