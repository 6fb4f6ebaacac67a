//! A table held as a list of slices of other data, so that writing it needs no second copy of its
//! glyphs.

/// Small enough to stay in the processor's cache, and a multiple of a checksum's word.
const BLOCK_SIZE: usize = 16 << 10;

/// A header, and then the data of each glyph.
pub(crate) struct Pieces<'a> {
    header: Vec<u8>,
    glyphs: Vec<&'a [u8]>,
    /// Whether each glyph is padded to an even length.
    padded: bool,
    size: usize,
}

impl<'a> Pieces<'a> {
    /// `data_size` is that of the glyphs, with their padding.
    pub(super) fn new(
        header: Vec<u8>,
        glyphs: Vec<&'a [u8]>,
        padded: bool,
        data_size: usize,
    ) -> Self {
        Self {
            size: header.len() + data_size,
            header,
            glyphs,
            padded,
        }
    }

    /// A table that is in one piece already.
    pub fn whole(table: Vec<u8>) -> Self {
        Self::new(table, Vec::new(), false, 0)
    }

    #[cfg(feature = "wasm")]
    pub fn glyphs(&self) -> &[&'a [u8]] {
        &self.glyphs
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut table = Vec::with_capacity(self.size);
        self.write(&mut |block| table.extend_from_slice(block));
        table
    }

    /// Gives out the table in blocks, of which all but the last are whole 32-bit words.
    pub(super) fn write(&self, out: &mut dyn FnMut(&[u8])) {
        let mut block = Vec::with_capacity(BLOCK_SIZE.min(self.size));
        let mut append = |mut piece: &[u8]| {
            while let Some((rest_of_block, later)) =
                piece.split_at_checked(BLOCK_SIZE - block.len())
            {
                block.extend_from_slice(rest_of_block);
                out(&block);
                block.clear();
                piece = later;
            }
            block.extend_from_slice(piece);
        };
        append(&self.header);
        for glyph in self.glyphs.iter().filter(|glyph| !glyph.is_empty()) {
            append(glyph);
            if self.padded && glyph.len() % 2 == 1 {
                append(&[0]);
            }
        }
        out(&block);
    }
}
