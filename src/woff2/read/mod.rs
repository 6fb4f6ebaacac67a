//! Reading WOFF2 files.
//!
//! <https://www.w3.org/TR/WOFF2/>

mod glyf;
mod hmtx;

use read_fonts::types::Tag;

use super::KNOWN_TAGS;
use crate::brotli;
use crate::font::{Error, GLYF, LOCA, MAX_DECODED_SIZE, Reader, Result, Sfnt};

const HMTX: Tag = Tag::new(b"hmtx");
const COLLECTION: u32 = u32::from_be_bytes(*b"ttcf");
const DIRECTORY_OFFSET: usize = 48;
/// The transform version that leaves glyf and loca as they are. For other tables that is 0.
const GLYF_NULL_TRANSFORM: u8 = 3;

/// A file whose directories have been read, and whose tables are still compressed.
pub(crate) struct Woff2<'a> {
    tables: Vec<Table>,
    /// The sfnt version of each face, and the indices of its tables.
    pub faces: Vec<(u32, Vec<usize>)>,
    stream: &'a [u8],
}

struct Table {
    tag: Tag,
    is_transformed: bool,
    /// Where it is in the decompressed stream.
    range: std::ops::Range<usize>,
}

impl<'a> Woff2<'a> {
    pub fn read(file: &'a [u8]) -> Result<Self> {
        let mut header = Reader::new(file, "the WOFF2 file");
        let _signature = header.u32()?;
        let (flavor, _length, count) = (header.u32()?, header.u32()?, header.size(2)?);
        let _reserved_and_sfnt_size = header.bytes(6)?;
        let stream_size = header.size(4)?;

        let mut directory = header.at(DIRECTORY_OFFSET);
        let (mut tables, mut end) = (Vec::new(), 0);
        for _ in 0..count {
            let table = Table::read(&mut directory, end)?;
            end = table.range.end;
            tables.push(table);
        }
        let mut faces = Vec::new();
        if flavor == COLLECTION {
            let _version = directory.u32()?;
            for _ in 0..read_255_u16(&mut directory)? {
                let (count, version) = (read_255_u16(&mut directory)?, directory.u32()?);
                let mut indices = Vec::new();
                for _ in 0..count {
                    indices.push(read_255_u16(&mut directory)?);
                }
                faces.push((version, indices));
            }
        } else {
            faces.push((flavor, (0..count).collect()));
        }
        Ok(Self {
            tables,
            faces,
            stream: directory.bytes(stream_size)?,
        })
    }

    /// Decompresses one of [`faces`](Self::faces).
    pub fn decode(&self, (version, indices): &(u32, Vec<usize>)) -> Result<Sfnt> {
        let size = self.tables.last().map_or(0, |table| table.range.end);
        let data = brotli::decode(self.stream, &[], size)?;
        Error::unless(
            data.len() == size,
            "the WOFF2 file has less data than it lists",
        )?;
        let mut font = Sfnt::with_version(*version)?;
        let (mut glyf, mut hmtx) = (None, None);
        for &index in indices {
            let table = self
                .tables
                .get(index)
                .filter(|table| font.get(table.tag).is_none());
            let table = table.ok_or(Error::Invalid("a WOFF2 table is missing or repeated"))?;
            let bytes = &data[table.range.clone()];
            match table.tag {
                _ if !table.is_transformed => {
                    font.insert(table.tag, bytes.to_vec());
                    font.check_limits()?;
                }
                GLYF => glyf = Some(bytes),
                HMTX => hmtx = Some(bytes),
                tag => Error::unless(tag == LOCA, "a WOFF2 table has an unknown transform")?,
            }
        }
        if let Some(transformed) = glyf {
            let (glyf, loca) = glyf::reconstruct(transformed)?;
            font.insert(GLYF, glyf);
            font.insert(LOCA, loca);
        }
        if let Some(transformed) = hmtx {
            font.insert(HMTX, hmtx::reconstruct(transformed, &font)?);
        }
        font.check_limits()?;
        Ok(font)
    }
}

impl Table {
    /// Reads the directory entry of a table that starts at `start` in the decompressed stream.
    fn read(directory: &mut Reader, start: usize) -> Result<Self> {
        let flags = directory.u8()?;
        let tag = match KNOWN_TAGS.as_chunks().0.get(usize::from(flags & 0x3F)) {
            Some(known) => Tag::new(known),
            None => directory.tag()?,
        };
        let null_transform = if tag == GLYF || tag == LOCA {
            GLYF_NULL_TRANSFORM
        } else {
            0
        };
        let is_transformed = flags >> 6 != null_transform;
        let mut length = read_length(directory)?;
        if is_transformed {
            length = read_length(directory)?;
        }
        MAX_DECODED_SIZE.check(start + length)?;
        Ok(Self {
            tag,
            is_transformed,
            range: start..start + length,
        })
    }
}

/// A UIntBase128 that counts bytes.
fn read_length(data: &mut Reader) -> Result<usize> {
    let mut length = 0usize;
    loop {
        let byte = data.size(1)?;
        length = length.saturating_mul(0x80) | byte & 0x7F;
        MAX_DECODED_SIZE.check(length)?;
        if byte < 0x80 {
            return Ok(length);
        }
    }
}

/// A 255UInt16.
fn read_255_u16(data: &mut Reader) -> Result<usize> {
    const WORD_CODE: usize = 253;
    match data.size(1)? {
        value @ ..WORD_CODE => Ok(value),
        WORD_CODE => data.size(2),
        code => Ok((256 - code) * WORD_CODE + data.size(1)?),
    }
}
