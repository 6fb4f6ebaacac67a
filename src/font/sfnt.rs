//! A font as a set of tables.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otff#table-directory>

use read_fonts::types::Tag;

use super::{Error, HEAD, Limit, MAX_DECODED_SIZE, MAXP, Pieces, Reader, Result, push_uint};

const MAX_TABLES: Limit = Limit::new(1024, "tables in a font");

const VERSIONS: [&[u8; 4]; 3] = [b"\0\x01\0\0", b"OTTO", b"true"];
const HEADER_SIZE: usize = 12;
const RECORD_SIZE: usize = 16;
const MAXP_GLYPH_COUNT: usize = 4;
const HEAD_CHECKSUM_ADJUSTMENT: std::ops::Range<usize> = 8..12;
const FILE_CHECKSUM: u32 = 0xB1B0_AFBA;

/// A tag and the table to have under it, where `None` is no table.
pub(crate) type TableChange = (Tag, Option<Vec<u8>>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sfnt {
    /// 0x00010000 for TrueType outlines, or 'OTTO' for CFF.
    pub version: u32,
    /// Sorted by tag.
    tables: Vec<(Tag, Vec<u8>)>,
}

impl Sfnt {
    /// A font with no tables.
    pub fn new(version: u32) -> Self {
        Self {
            version,
            tables: Vec::new(),
        }
    }

    /// A font with no tables, if a file's version is that of a font.
    pub fn with_version(version: u32) -> Result<Self> {
        if !VERSIONS.contains(&&version.to_be_bytes()) {
            return Err(Error::WrongKind("an OpenType, WOFF or WOFF2 font"));
        }
        Ok(Self::new(version))
    }

    /// Reads a plain font. [`decode`](super::decode) makes one of any container.
    #[cfg(feature = "shaper")]
    pub fn parse(file: &[u8]) -> Result<Self> {
        Self::parse_at(file, 0)
    }

    /// Reads the font whose table directory is at an offset, as in a collection.
    pub fn parse_at(file: &[u8], offset: usize) -> Result<Self> {
        let mut directory = Reader::new(file, "the font").at(offset);
        let mut font = Self::with_version(directory.u32().unwrap_or_default())?;
        let count = directory.size(2)?;
        let _search_hints = directory.bytes(6)?;
        for _ in 0..count {
            let tag = directory.tag()?;
            let _checksum = directory.u32()?;
            let (offset, length) = (directory.size(4)?, directory.size(4)?);
            // A repeated tag means the first record, as it does to a browser.
            if font.get(tag).is_none() {
                font.insert(tag, directory.at(offset).bytes(length)?.to_vec());
                font.check_limits()?;
            }
        }
        Ok(font)
    }

    /// Refuses a font that has grown beyond what [`to_bytes`](Self::to_bytes) can describe.
    pub fn check_limits(&self) -> Result<()> {
        MAX_TABLES.check(self.tables.len())?;
        MAX_DECODED_SIZE.check(self.size_with(&[]))
    }

    /// The size of the file that the font makes, with some of its tables replaced.
    pub fn size_with(&self, replacements: &[(Tag, Pieces)]) -> usize {
        let sizes = self.tables().map(|(tag, data)| {
            let size = replacement(replacements, tag).map_or(data.len(), Pieces::size);
            RECORD_SIZE + size.next_multiple_of(4)
        });
        HEADER_SIZE + sizes.sum::<usize>()
    }

    fn find(&self, tag: Tag) -> std::result::Result<usize, usize> {
        self.tables.binary_search_by_key(&tag, |table| table.0)
    }

    /// The tables, in the order of their tags.
    pub fn tables(&self) -> impl Iterator<Item = (Tag, &[u8])> {
        self.tables
            .iter()
            .map(|(tag, data)| (*tag, data.as_slice()))
    }

    pub fn get(&self, tag: Tag) -> Option<&[u8]> {
        self.find(tag)
            .ok()
            .map(|index| self.tables[index].1.as_slice())
    }

    pub fn get_mut(&mut self, tag: Tag) -> Option<&mut [u8]> {
        self.find(tag)
            .ok()
            .map(|index| self.tables[index].1.as_mut_slice())
    }

    /// A table that the font must have.
    pub fn require(&self, tag: Tag) -> Result<&[u8]> {
        self.get(tag).ok_or(Error::MissingTable(tag))
    }

    /// Adds or replaces a table, and returns the one replaced.
    pub fn insert(&mut self, tag: Tag, data: Vec<u8>) -> Option<Vec<u8>> {
        match self.find(tag) {
            Ok(index) => Some(std::mem::replace(&mut self.tables[index].1, data)),
            Err(index) => {
                self.tables.insert(index, (tag, data));
                None
            }
        }
    }

    pub fn remove(&mut self, tag: Tag) -> Option<Vec<u8>> {
        self.find(tag).ok().map(|index| self.tables.remove(index).1)
    }

    /// Swaps tables with those given. Doing it again undoes it.
    pub fn exchange(&mut self, tables: &mut [TableChange]) {
        for (tag, table) in tables {
            *table = match table.take() {
                Some(data) => self.insert(*tag, data),
                None => self.remove(*tag),
            };
        }
    }

    pub fn glyph_count(&self) -> Result<usize> {
        Reader::new(self.require(MAXP)?, "the 'maxp' table")
            .at(MAXP_GLYPH_COUNT)
            .size(2)
    }

    /// Writes a plain font, with fresh checksums.
    #[cfg(feature = "shaper")]
    pub fn to_bytes(&self) -> Vec<u8> {
        self.to_bytes_with(&[])
    }

    /// Writes a plain font, with some of its tables replaced.
    pub fn to_bytes_with(&self, replacements: &[(Tag, Pieces)]) -> Vec<u8> {
        let mut file = vec![0; self.size_with(replacements)];
        self.write(replacements, &mut |offset, bytes| {
            file[offset..][..bytes.len()].copy_from_slice(bytes);
        });
        file
    }

    /// The same into a file of zeros that is somewhere else. `out` takes an offset and bytes.
    pub fn write(&self, replacements: &[(Tag, Pieces)], out: &mut dyn FnMut(usize, &[u8])) {
        let count = self.tables.len();
        let entry_selector = count.max(1).ilog2() as usize;
        let search_range = RECORD_SIZE << entry_selector;
        let range_shift = (count * RECORD_SIZE).saturating_sub(search_range);
        let mut directory = self.version.to_be_bytes().to_vec();
        for field in [count, search_range, entry_selector, range_shift] {
            push_uint(&mut directory, field, 2);
        }

        let (mut offset, mut total) = (HEADER_SIZE + count * RECORD_SIZE, 0u32);
        let mut adjustment_offset = None;
        for (tag, data) in self.tables() {
            let (start, mut sum) = (offset, 0u32);
            let mut append = |block: &[u8]| {
                out(offset, block);
                offset += block.len();
                sum = sum.wrapping_add(checksum(block));
            };
            match replacement(replacements, tag) {
                Some(pieces) => pieces.write(&mut append),
                None => append(data),
            }
            if let (HEAD, Some(adjustment)) = (tag, data.get(HEAD_CHECKSUM_ADJUSTMENT)) {
                sum = sum.wrapping_sub(checksum(adjustment));
                adjustment_offset = Some(start + HEAD_CHECKSUM_ADJUSTMENT.start);
            }
            total = total.wrapping_add(sum);
            directory.extend_from_slice(&tag.to_be_bytes());
            for field in [sum as usize, start, offset - start] {
                push_uint(&mut directory, field, 4);
            }
            offset = offset.next_multiple_of(4);
        }
        out(0, &directory);
        if let Some(offset) = adjustment_offset {
            let total = total.wrapping_add(checksum(&directory));
            out(offset, &FILE_CHECKSUM.wrapping_sub(total).to_be_bytes());
        }
    }
}

fn replacement<'a, 'b>(replacements: &'a [(Tag, Pieces<'b>)], tag: Tag) -> Option<&'a Pieces<'b>> {
    let found = replacements.iter().find(|table| table.0 == tag);
    found.map(|table| &table.1)
}

/// The sum of the 32-bit words of data, padded with zeros.
fn checksum(data: &[u8]) -> u32 {
    // A page does this after every extension, and wasm cannot swap bytes. So the bytes at each
    // place of a word are summed apart in 16-bit lanes, over blocks too short to overflow one.
    const EVEN_BYTES: u64 = 0x00FF_00FF_00FF_00FF;
    const BLOCK: usize = 8 * (u16::MAX / u8::MAX as u16) as usize;
    let mut total = 0u32;
    for block in data.chunks(BLOCK) {
        let (words, tail) = block.as_chunks::<8>();
        let (mut even, mut odd) = (0, 0);
        for word in words {
            let word = u64::from_le_bytes(*word);
            even += word & EVEN_BYTES;
            odd += word >> 8 & EVEN_BYTES;
        }
        for (lanes, shift) in [(even, 24), (odd, 16), (even >> 16, 8), (odd >> 16, 0)] {
            let sum = u32::from(lanes as u16) + u32::from((lanes >> 32) as u16);
            total = total.wrapping_add(sum << shift);
        }
        for (index, &byte) in tail.iter().enumerate() {
            total = total.wrapping_add(u32::from(byte) << (24 - 8 * (index % 4)));
        }
    }
    total
}
