//! Sparse bit sets, which hold the code points of an entry as a tree of bit fields.
//!
//! <https://w3c.github.io/IFT/Overview.html#sparse-bit-set-decoding>

use super::{Error, Result};
use crate::font::{RangeSet, Reader};

/// The base-2 logarithm of each branch factor and its greatest height, by the header's low bits.
const BRANCH_FACTORS: [(u32, u32); 4] = [(1, 31), (2, 16), (3, 11), (5, 7)];
const HEIGHT_SHIFT: u32 = 2;
const HEIGHT_MASK: u32 = 0x1F;
const MAX_CODEPOINT: u64 = char::MAX as u64;

/// An interval of a tree that is being read.
#[derive(Clone, Copy)]
struct Span {
    start: u64,
    /// The base-2 logarithm of the length.
    bits: u32,
    /// Whether every value is a member. Otherwise a node is yet to be read for it.
    filled: bool,
}

/// Reads sets, reusing its memory from one to the next.
#[derive(Default)]
pub(super) struct Decoder {
    level: Vec<Span>,
    next_level: Vec<Span>,
    set: RangeSet,
}

impl Decoder {
    pub fn read(&mut self, reader: &mut Reader, bias: u32) -> Result<RangeSet> {
        let header = reader.uint(1)?;
        let (branch_bits, max_height) = BRANCH_FACTORS[header as usize % BRANCH_FACTORS.len()];
        let height = header >> HEIGHT_SHIFT & HEIGHT_MASK;
        Error::unless(height <= max_height, "a sparse bit set is too tall")?;
        let node_size = 1 << branch_bits;
        let (mut buffer, mut buffered) = (0u64, 0);

        // Filled spans stay in their place from level to level, so members come out in order.
        let set = &mut self.set;
        set.clear();
        self.level.clear();
        self.level.push(Span {
            start: bias.into(),
            bits: height * branch_bits,
            filled: false,
        });
        for depth in 1..=height {
            self.next_level.clear();
            let mut keep = |span: Span| {
                if depth < height {
                    self.next_level.push(span);
                } else if span.start <= MAX_CODEPOINT {
                    let last = span.start + (1 << span.bits) - 1;
                    set.push(span.start as u32, last.min(MAX_CODEPOINT) as u32);
                }
            };
            for &span in &self.level {
                let mut node = 0;
                if !span.filled {
                    while buffered < node_size {
                        buffer |= u64::from(reader.u8()?) << buffered;
                        buffered += 8;
                    }
                    node = buffer & ((1 << node_size) - 1);
                    buffer >>= node_size;
                    buffered -= node_size;
                }
                if node == 0 {
                    keep(Span {
                        filled: true,
                        ..span
                    });
                }
                while node != 0 {
                    let bits = span.bits - branch_bits;
                    let start = span.start + (u64::from(node.trailing_zeros()) << bits);
                    keep(Span {
                        start,
                        bits,
                        filled: false,
                    });
                    node &= node - 1;
                }
            }
            std::mem::swap(&mut self.level, &mut self.next_level);
        }
        Ok(set.clone())
    }
}

/// Writes a set, none of whose members is below `bias`. Unless `branch_factor` is one of the four
/// that exist, the one that gives the fewest bytes is used.
#[cfg(feature = "encoder")]
pub(super) fn write(set: &RangeSet, bias: u32, branch_factor: Option<u32>) -> Vec<u8> {
    let chosen = BRANCH_FACTORS
        .iter()
        .position(|&(bits, _)| Some(1 << bits) == branch_factor);
    let factors = chosen.map_or(0..BRANCH_FACTORS.len(), |factor| factor..factor + 1);
    let encodings = factors.map(|factor| write_with(set, bias, factor));
    encodings.min_by_key(Vec::len).unwrap_or_default()
}

#[cfg(feature = "encoder")]
fn write_with(set: &RangeSet, bias: u32, factor: usize) -> Vec<u8> {
    let (branch_bits, _) = BRANCH_FACTORS[factor];
    let node_size = 1u32 << branch_bits;
    let height = set.ranges().last().map_or(0, |&(_, last)| {
        ((last - bias).max(1).ilog2() + 1).div_ceil(branch_bits)
    });
    let mut bytes = vec![(height << HEIGHT_SHIFT) as u8 | factor as u8];
    let (mut buffer, mut buffered) = (0u64, 0);
    let mut level = vec![bias];
    for child_bits in (0..height).rev().map(|below| below * branch_bits) {
        for start in std::mem::take(&mut level) {
            let end = start + (node_size << child_bits) - 1;
            let mut node = 0u64;
            // A filled node is written as 0, and has no children.
            for (first, last) in set
                .within(start, end)
                .filter(|&range| range != (start, end))
            {
                for child in (first - start) >> child_bits..=(last - start) >> child_bits {
                    node |= 1 << child;
                }
            }
            let children = (0..node_size).filter(|child| node >> child & 1 != 0);
            level.extend(children.map(|child| start + (child << child_bits)));
            buffer |= node << buffered;
            buffered += node_size;
            while buffered >= 8 {
                bytes.push(buffer as u8);
                buffer >>= 8;
                buffered -= 8;
            }
        }
    }
    if buffered > 0 {
        bytes.push(buffer as u8);
    }
    bytes
}
