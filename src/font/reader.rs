//! A cursor over big-endian data that checks every read.

use read_fonts::types::{Fixed, Tag};

use super::{Error, Result};

#[derive(Clone)]
pub(crate) struct Reader<'a> {
    data: &'a [u8],
    position: usize,
    /// The structure being read, as an error names it.
    name: &'static str,
}

impl<'a> Reader<'a> {
    pub fn new(data: &'a [u8], name: &'static str) -> Self {
        Self {
            data,
            position: 0,
            name,
        }
    }

    /// Another cursor, at an offset from the start of the same data.
    pub fn at(&self, position: usize) -> Self {
        Self { position, ..*self }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// Everything that has not been read.
    pub fn rest(&self) -> &'a [u8] {
        self.data.get(self.position..).unwrap_or_default()
    }

    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        let bytes = self
            .rest()
            .get(..length)
            .ok_or(Error::Truncated(self.name))?;
        self.position += length;
        Ok(bytes)
    }

    /// The bytes of `count` records.
    pub fn records(&mut self, count: usize, record_size: usize) -> Result<&'a [u8]> {
        self.bytes(count.saturating_mul(record_size))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let array = self
            .rest()
            .first_chunk()
            .ok_or(Error::Truncated(self.name))?;
        self.position += N;
        Ok(*array)
    }

    /// An unsigned integer of up to four bytes.
    pub fn uint(&mut self, width: usize) -> Result<u32> {
        self.bytes(width).map(uint)
    }

    /// An unsigned count, length or offset of up to four bytes.
    pub fn size(&mut self, width: usize) -> Result<usize> {
        self.uint(width).map(|value| value as usize)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    pub fn fixed(&mut self) -> Result<Fixed> {
        self.array().map(i32::from_be_bytes).map(Fixed::from_bits)
    }

    pub fn tag(&mut self) -> Result<Tag> {
        self.array().map(Tag::from_be_bytes)
    }
}

/// The value of a big-endian integer of up to four bytes.
pub(super) fn uint(bytes: &[u8]) -> u32 {
    bytes
        .iter()
        .fold(0, |value, &byte| value << 8 | u32::from(byte))
}

/// Appends the low `width` bytes of a value, the counterpart of [`Reader::size`].
pub(crate) fn push_uint(out: &mut Vec<u8>, value: usize, width: usize) {
    out.extend((0..width).rev().map(|byte| (value >> (8 * byte)) as u8));
}
