//! The bytes of every glyph in one table, built in parallel and held in few allocations.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::Fault;
use crate::font::{self, MAX_DECODED_SIZE};
use crate::parallel;

const BLOCK_GLYPHS: usize = 1024;

pub(super) struct GlyphData {
    blocks: Vec<Block>,
}

#[derive(Default)]
struct Block {
    bytes: Vec<u8>,
    /// Where each glyph's bytes end.
    ends: Vec<usize>,
}

impl GlyphData {
    /// Calls `write` with the id of each of `count` glyphs and an empty buffer for its data.
    pub fn build(
        count: usize,
        write: impl Fn(usize, &mut Vec<u8>) -> font::Result<()> + Sync,
    ) -> Result<Self, Fault> {
        let total = AtomicUsize::new(0);
        let firsts: Vec<usize> = (0..count).step_by(BLOCK_GLYPHS).collect();
        let blocks = parallel::map(&firsts, |&first| {
            let (mut block, mut glyph) = (Block::default(), Vec::new());
            for id in first..count.min(first + BLOCK_GLYPHS) {
                glyph.clear();
                write(id, &mut glyph).map_err(|error| Fault::Glyph(id, error))?;
                MAX_DECODED_SIZE.check(total.fetch_add(glyph.len(), Ordering::Relaxed))?;
                block.bytes.extend_from_slice(&glyph);
                block.ends.push(block.bytes.len());
            }
            block.bytes.shrink_to_fit();
            Ok(block)
        });
        Ok(Self {
            blocks: blocks.into_iter().collect::<Result<_, Fault>>()?,
        })
    }

    pub fn count(&self) -> usize {
        self.blocks.iter().map(|block| block.ends.len()).sum()
    }

    /// Whether no glyph has data.
    pub fn is_empty(&self) -> bool {
        self.blocks.iter().all(|block| block.bytes.is_empty())
    }

    /// The data of a glyph, which is empty past the last one.
    pub fn get(&self, id: usize) -> &[u8] {
        let index = id % BLOCK_GLYPHS;
        match self.blocks.get(id / BLOCK_GLYPHS) {
            Some(block) if index < block.ends.len() => {
                let start = index
                    .checked_sub(1)
                    .map_or(0, |previous| block.ends[previous]);
                &block.bytes[start..block.ends[index]]
            }
            _ => &[],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.count()).map(|id| self.get(id))
    }
}
