//! The files that fonts come in: plain, collection, WOFF and WOFF2.
//!
//! <https://www.w3.org/TR/WOFF/>, <https://www.w3.org/TR/WOFF2/>

use std::borrow::Cow;

use super::{Error, MAX_DECODED_SIZE, MAX_FILE_SIZE, Reader, Result, Sfnt, brotli};

const COLLECTION_FACE_COUNT: usize = 8;
const WOFF_FLAVOR: usize = 4;
const WOFF_TABLE_COUNT: usize = 12;
const WOFF_DIRECTORY: usize = 44;

/// One face of any font file, as a plain font.
#[cfg(feature = "shaper")]
pub(crate) fn decode(file: &[u8], face: u32) -> Result<Vec<u8>> {
    Ok(Sfnt::decode(file, face)?.to_bytes())
}

/// The number of faces in any font file.
#[cfg(feature = "encoder")]
pub(crate) fn face_count(file: &[u8]) -> Result<u32> {
    let file = without_woff2(file)?;
    Ok(collection(&file)?.map_or(1, |offsets| offsets.len() as u32))
}

impl Sfnt {
    /// Reads one face of any font file.
    pub fn decode(file: &[u8], face: u32) -> Result<Self> {
        let file = without_woff2(file)?;
        let offsets = collection(&file)?.unwrap_or(&[[0; 4]]);
        let count = offsets.len() as u32;
        let offset = offsets
            .get(face as usize)
            .ok_or(Error::NoSuchFace { face, count })?;
        if file.starts_with(b"wOFF") {
            return read_woff(&file);
        }
        Self::parse_at(&file, u32::from_be_bytes(*offset) as usize)
    }
}

/// The offset of each face's table directory, if the file is a collection.
fn collection(file: &[u8]) -> Result<Option<&[[u8; 4]]>> {
    if !file.starts_with(b"ttcf") {
        return Ok(None);
    }
    let mut header = Reader::new(file, "the collection").at(COLLECTION_FACE_COUNT);
    let count = header.size(4)?;
    Ok(Some(header.records(count, 4)?.as_chunks().0))
}

/// The font or collection in a WOFF2 file, and any other file as it is.
fn without_woff2(file: &[u8]) -> Result<Cow<'_, [u8]>> {
    MAX_FILE_SIZE.check(file.len())?;
    if !file.starts_with(b"wOF2") {
        return Ok(Cow::Borrowed(file));
    }
    // wuff reports every fault alike, so the decoder's own is kept aside.
    let mut fault = Error::Invalid("the WOFF2 file is damaged or cut off");
    let decoded = wuff::decompress_woff2_with_custom_brotli(file, &mut |stream, length| {
        Ok(brotli::decode(stream, &[], length).unwrap_or_else(|error| {
            fault = error;
            Vec::new()
        }))
    });
    decoded.map(Cow::Owned).map_err(|_| fault)
}

fn read_woff(file: &[u8]) -> Result<Sfnt> {
    let file = Reader::new(file, "the WOFF file");
    let mut font = Sfnt::new(file.at(WOFF_FLAVOR).u32()?);
    let mut directory = file.at(WOFF_DIRECTORY);
    let mut total_length = 0usize;
    for _ in 0..file.at(WOFF_TABLE_COUNT).size(2)? {
        let tag = directory.tag()?;
        let stored = file.at(directory.size(4)?).bytes(directory.size(4)?)?;
        let length = directory.size(4)?;
        let _checksum = directory.u32()?;
        total_length = total_length.saturating_add(length);
        MAX_DECODED_SIZE.check(total_length)?;
        let table = if stored.len() == length {
            Some(stored.to_vec())
        } else {
            miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(stored, length).ok()
        };
        let table = table.filter(|table| table.len() == length);
        font.insert(
            tag,
            table.ok_or(Error::Invalid("a table of the WOFF file is damaged"))?,
        );
        font.check_limits()?;
    }
    Ok(font)
}
