//! Reading a stream bit by bit, least significant first.

use super::{TRUNCATED, require};
use crate::font::Result;

/// Reads never fail: past the end they give zeros, and the caller asks afterwards.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    stream: &'a [u8],
    /// The first byte that is not wholly in the buffer.
    position: usize,
    buffer: u64,
    buffered: u32,
}

/// What a symbol stands for: a base, and the number of extra bits whose value is added to it.
pub(super) type Bracket = (u32, u8);

/// Brackets that follow one another from `base`, with these numbers of extra bits.
pub(super) const fn brackets<const N: usize>(mut base: u32, extra_bits: [u8; N]) -> [Bracket; N] {
    let mut brackets = [(0, 0); N];
    let mut index = 0;
    while index < N {
        brackets[index] = (base, extra_bits[index]);
        base += 1 << extra_bits[index];
        index += 1;
    }
    brackets
}

impl<'a> Bits<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        Self {
            stream,
            position: 0,
            buffer: 0,
            buffered: 0,
        }
    }

    /// Buffers at least 56 bits, for [`peek`](Self::peek) and [`take`](Self::take) to use up.
    #[inline(always)]
    pub fn refill(&mut self) {
        let rest = self.stream.get(self.position..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => last_word(rest),
        };
        self.buffer |= word << self.buffered;
        self.position += (63 - self.buffered as usize) / 8;
        self.buffered |= 56;
    }

    /// Refills unless `count` bits are buffered.
    #[inline(always)]
    pub fn reserve(&mut self, count: u32) {
        if self.buffered < count {
            self.refill();
        }
    }

    #[inline(always)]
    pub fn peek(&self, count: u32) -> usize {
        self.buffer as usize & ((1 << count) - 1)
    }

    #[inline(always)]
    pub fn take(&mut self, count: u32) -> usize {
        let value = self.peek(count);
        self.buffer >>= count;
        self.buffered -= count;
        value
    }

    /// Takes the extra bits of a bracket, at most 24, and gives the value that they pick.
    #[inline(always)]
    pub fn take_within(&mut self, (base, extra_bits): Bracket) -> usize {
        base as usize + self.take(extra_bits.into())
    }

    /// Reads up to 24 bits.
    pub fn read(&mut self, count: u32) -> usize {
        self.reserve(count);
        self.take(count)
    }

    pub fn flag(&mut self) -> bool {
        self.read(1) == 1
    }

    /// Moves to a byte boundary, and returns the bits passed over.
    pub fn align(&mut self) -> usize {
        self.take(self.buffered % 8)
    }

    /// Moves to a byte boundary over padding, which must be zero, and reads whole bytes.
    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        require(self.align() == 0)?;
        let start = self.bytes_read();
        *self = Self {
            position: start + length,
            ..Self::new(self.stream)
        };
        self.stream.get(start..self.position).ok_or(TRUNCATED)
    }

    #[inline(always)]
    fn bytes_read(&self) -> usize {
        self.position - self.buffered as usize / 8
    }

    pub fn is_at_end(&self) -> bool {
        self.bytes_read() == self.stream.len()
    }

    #[inline(always)]
    pub fn is_past_end(&self) -> bool {
        self.bytes_read() > self.stream.len()
    }
}

#[cold]
fn last_word(rest: &[u8]) -> u64 {
    rest.iter()
        .rev()
        .fold(0, |word, &byte| word << 8 | u64::from(byte))
}
