//! Copies of patches whose Brotli streams store their bytes as they are.
//!
//! Thousands of visits load the same few patches, and decoding would be most of their work. The
//! walk over the patches has decoded each already, so the visits are handed these copies.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::font::{HEAD, Sfnt};
use crate::format::{GlyphKeyedPatch, IFT, IFTX, TableAction, TableKeyedPatch};
use crate::outline;

/// Patches beyond this are decoded for each visit.
const MAX_BYTES: usize = 192 << 20;

#[derive(Default)]
pub(super) struct Unpacked {
    /// By URL. `None` is for a patch that makes different tables of different fonts.
    files: BTreeMap<String, Option<Arc<[u8]>>>,
    bytes: usize,
}

impl Unpacked {
    pub fn get(&self, url: &str) -> Option<&[u8]> {
        self.files.get(url)?.as_deref()
    }

    pub fn add_glyph_keyed(&mut self, url: &str, file: &[u8], patch: &GlyphKeyedPatch) {
        let header = &file[..GlyphKeyedPatch::HEADER_SIZE];
        self.add(url, Some([header, &stored(patch.decoded())].concat()));
    }

    /// `font` is what the patch makes of a font that lists it.
    pub fn add_table_keyed(&mut self, url: &str, patch: &TableKeyedPatch, font: &Sfnt) {
        let mut patch = patch.clone();
        for table in &mut patch.tables {
            // Glyph-keyed patches change these, so what a diff makes of them depends on the visit.
            let varies =
                outline::TABLES.contains(&table.tag) || [HEAD, IFT, IFTX].contains(&table.tag);
            if let Some(data) = font.get(table.tag).filter(|_| !varies) {
                (table.action, table.stream) = (TableAction::Replace, stored(data).into());
            }
        }
        self.add(url, patch.to_bytes().ok());
    }

    fn add(&mut self, url: &str, file: Option<Vec<u8>>) {
        match self.files.get_mut(url) {
            Some(known) if known.as_deref() == file.as_deref() => {}
            Some(known) => *known = None,
            None => {
                let file = file.filter(|file| self.bytes + file.len() <= MAX_BYTES);
                self.bytes += file.as_ref().map_or(0, Vec::len);
                self.files.insert(url.into(), file.map(Arc::from));
            }
        }
    }
}

/// A Brotli stream of uncompressed meta-blocks. Section 9.2 of RFC 7932.
fn stored(data: &[u8]) -> Vec<u8> {
    const BLOCK_SIZE: usize = 1 << 16;
    const IS_UNCOMPRESSED: usize = 1 << 19;
    const IS_LAST_AND_EMPTY: u8 = 0b11;
    // One zero bit for the size of the window comes before the first header.
    let (mut stream, mut shift) = (Vec::new(), 1);
    for block in data.chunks(BLOCK_SIZE) {
        let header = ((block.len() - 1) << 3 | IS_UNCOMPRESSED) << std::mem::take(&mut shift);
        stream.extend(&header.to_le_bytes()[..3]);
        stream.extend(block);
    }
    stream.push(IS_LAST_AND_EMPTY << shift);
    stream
}
