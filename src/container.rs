//! The files that fonts come in: plain, collection, WOFF and WOFF2.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otff#font-collections>,
//! <https://www.w3.org/TR/WOFF/>

use crate::brotli::zlib;
use crate::font::{Error, MAX_DECODED_SIZE, MAX_FILE_SIZE, Reader, Result, Sfnt};
use crate::woff2::Woff2;

const COLLECTION: &[u8] = b"ttcf";
const WOFF: &[u8] = b"wOFF";
const WOFF2: &[u8] = b"wOF2";

/// Hardly any incremental font is in WOFF 1, so the module that pages download leaves that to a
/// script that loads on demand.
const READS_WOFF: bool = !cfg!(all(
    target_arch = "wasm32",
    feature = "wasm",
    not(any(feature = "wasm-full", feature = "web"))
));

const COLLECTION_FACE_COUNT: usize = 8;
const WOFF_FLAVOR: usize = 4;
const WOFF_TABLE_COUNT: usize = 12;
const WOFF_DIRECTORY: usize = 44;

/// One face of any font file, as a plain font.
#[cfg(feature = "shaper")]
pub(crate) fn decode(file: &[u8], face: u32) -> Result<Vec<u8>> {
    Ok(open(file, face)?.to_bytes())
}

/// The number of faces in any font file.
#[cfg(feature = "encoder")]
pub(crate) fn face_count(file: &[u8]) -> Result<u32> {
    let count = match file.starts_with(WOFF2) {
        true => Woff2::read(file)?.faces.len(),
        false => directory_offsets(file)?.len(),
    };
    Ok(count as u32)
}

/// The tables of one face of any font file.
pub(crate) fn open(file: &[u8], face: u32) -> Result<Sfnt> {
    MAX_FILE_SIZE.check(file.len())?;
    if file.starts_with(WOFF2) {
        let woff2 = Woff2::read(file)?;
        return woff2.decode(pick(&woff2.faces, face)?);
    }
    let offset = u32::from_be_bytes(*pick(directory_offsets(file)?, face)?);
    if READS_WOFF && file.starts_with(WOFF) {
        return read_woff(file);
    }
    Sfnt::parse_at(file, offset as usize)
}

fn pick<T>(faces: &[T], face: u32) -> Result<&T> {
    let count = faces.len() as u32;
    faces
        .get(face as usize)
        .ok_or(Error::NoSuchFace { face, count })
}

/// The offset of each face's table directory. Any file but a collection has one face.
fn directory_offsets(file: &[u8]) -> Result<&[[u8; 4]]> {
    if !file.starts_with(COLLECTION) {
        return Ok(&[[0; 4]]);
    }
    let mut header = Reader::new(file, "the collection").at(COLLECTION_FACE_COUNT);
    let count = header.size(4)?;
    Ok(header.records(count, 4)?.as_chunks().0)
}

fn read_woff(file: &[u8]) -> Result<Sfnt> {
    let file = Reader::new(file, "the WOFF file");
    let mut font = Sfnt::with_version(file.at(WOFF_FLAVOR).u32()?)?;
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
            zlib::inflate(stored, length)
        };
        font.insert(
            tag,
            table.ok_or(Error::Invalid("a table of the WOFF file is damaged"))?,
        );
        font.check_limits()?;
    }
    Ok(font)
}
