//! Writes WOFF2 files.
//!
//! <https://www.w3.org/TR/WOFF2/#FileStructure>

mod charstrings;
mod glyf;

use read_fonts::types::Tag;

use super::KNOWN_TAGS;
use crate::font::glyf::HEAD_LOCA_FORMAT;
use crate::font::{CFF, GLYF, HEAD, LOCA, Sfnt, push_uint};
use crate::format::{IFT, PatchMap, compress, compress_parts, total_size};

const SIGNATURE: &[u8] = b"wOF2";
const HEADER_SIZE: usize = 48;
const SFNT_HEADER_SIZE: usize = 12;
const SFNT_RECORD_SIZE: usize = 16;
const TRUE_TYPE: u32 = 0x0001_0000;
/// Apple's older name for [`TRUE_TYPE`], which some decoders refuse.
const APPLE_TRUE_TYPE: u32 = u32::from_be_bytes(*b"true");

const OTHER_TAG: u8 = 63;
/// The transform version that leaves glyf and loca as they are.
const PLAIN_GLYF: u8 = 3 << 6;

/// Decoders take a file for a bomb if its tables are this many times its size.
const MAX_COMPRESSION_RATIO: usize = 100;

const HEAD_CHECKSUM_ADJUSTMENT: std::ops::Range<usize> = 8..12;
/// The byte of head's flags that holds bit 11, and that bit: the font has been through WOFF2.
const HEAD_WAS_TRANSFORMED: (usize, u8) = (16, 1 << 3);

/// Gives `head` the values that it has in a WOFF2 file. `long_loca` is `None` without a `loca`.
pub(crate) fn prepare_head(head: &mut [u8], long_loca: Option<bool>) {
    let Some(head) = head.get_mut(..HEAD_LOCA_FORMAT + 2) else {
        return;
    };
    head[HEAD_CHECKSUM_ADJUSTMENT].fill(0);
    head[HEAD_WAS_TRANSFORMED.0] |= HEAD_WAS_TRANSFORMED.1;
    if let Some(is_long) = long_loca {
        head[HEAD_LOCA_FORMAT..].copy_from_slice(&u16::from(is_long).to_be_bytes());
    }
}

/// Writes `font`, with the glyf transform if that is allowed and loses nothing.
///
/// Without the transform, every table but `head` decodes to the same bytes everywhere.
pub(crate) fn write(font: &Sfnt, may_transform: bool, quality: u32) -> Vec<u8> {
    let glyf = may_transform.then(|| glyf::transform(font)).flatten();
    pack(
        font,
        glyf.filter(|glyf| !glyf.has_overlaps).as_ref(),
        quality,
    )
}

/// Writes a font that no patch will change, and so always with the glyf transform if it can be.
pub(crate) fn write_ordinary(font: &Sfnt, quality: u32) -> Vec<u8> {
    let glyf = glyf::transform(font);
    let mut font = font.clone();
    if let Some(head) = font
        .get_mut(HEAD)
        .filter(|it| it.len() > HEAD_LOCA_FORMAT + 1)
    {
        head[HEAD_WAS_TRANSFORMED.0] |= HEAD_WAS_TRANSFORMED.1;
        head[HEAD_LOCA_FORMAT + 1] |= u8::from(glyf.is_some());
    }
    pack(&font, glyf.as_ref(), quality)
}

/// The size of `font` as the usual WOFF2 tools write it, which always transform glyf. For a font
/// of several megabytes it is scaled from evenly spread pieces.
pub(crate) fn usual_size(font: &Sfnt, quality: u32) -> usize {
    const MAX_WHOLE: usize = 3 << 20;
    const PIECE: usize = 32 << 10;
    const ONE_PIECE_IN: usize = 5;
    let glyf = glyf::transform(font);
    let parts = font.tables().flat_map(|(tag, data)| {
        transformed(tag, glyf.as_ref()).map_or(vec![data], |(_, parts)| parts)
    });
    let stream = Vec::from_iter(parts).concat();
    if stream.len() <= MAX_WHOLE {
        return pack(font, glyf.as_ref(), quality).len();
    }
    let sample = Vec::from_iter(stream.chunks(PIECE).step_by(ONE_PIECE_IN)).concat();
    let ratio = compress(&sample, &[], quality).len() as f64 / sample.len() as f64;
    (ratio * stream.len() as f64) as usize
}

fn pack(font: &Sfnt, glyf: Option<&glyf::Transformed>, quality: u32) -> Vec<u8> {
    let mut tables: Vec<_> = font.tables().collect();
    // Decoders expect loca to follow glyf.
    tables.sort_by_key(|&(tag, _)| if tag == LOCA { GLYF } else { tag });

    let (mut directory, mut parts) = (Vec::new(), Vec::new());
    let mut sfnt_size = SFNT_HEADER_SIZE;
    let mut charstrings = None;
    for &(tag, data) in &tables {
        if tag == CFF {
            let map = font.get(IFT).and_then(|map| PatchMap::read(map).ok());
            let offset = map.and_then(|map| map.cff_charstrings_offset);
            charstrings = offset.map(|offset| total_size(&parts) + offset as usize);
        }
        let transformed = transformed(tag, glyf);
        let transformed_size = transformed.as_ref().map(|(_, parts)| total_size(parts));
        let (decoded_size, own_parts) = transformed.unwrap_or((data.len(), vec![data]));
        push_directory_entry(&mut directory, tag, decoded_size, transformed_size);
        parts.extend(own_parts);
        sfnt_size += SFNT_RECORD_SIZE + decoded_size.next_multiple_of(4);
    }
    let compressed = charstrings
        .and_then(|index| charstrings::compress(&parts.concat(), index, quality))
        .unwrap_or_else(|| compress_parts(&parts, quality));

    let end_of_tables = (HEADER_SIZE + directory.len() + compressed.len()).next_multiple_of(4);
    // A font of many glyphs, nearly all still empty, compresses too well. Private data makes up.
    let least = total_size(&parts) / MAX_COMPRESSION_RATIO + 1;
    let length = end_of_tables.max(least.next_multiple_of(4));
    let private_offset = if length > end_of_tables {
        end_of_tables
    } else {
        0
    };

    let mut file = SIGNATURE.to_vec();
    let flavor = if font.version == APPLE_TRUE_TYPE {
        TRUE_TYPE
    } else {
        font.version
    };
    file.extend(flavor.to_be_bytes());
    push_uint(&mut file, length, 4);
    push_uint(&mut file, tables.len(), 2);
    push_uint(&mut file, 0, 2);
    push_uint(&mut file, sfnt_size, 4);
    push_uint(&mut file, compressed.len(), 4);
    // The font's version, and the metadata's offset and two lengths.
    file.extend([0; 16]);
    push_uint(&mut file, private_offset, 4);
    push_uint(&mut file, length - end_of_tables, 4);
    file.extend(directory);
    file.extend(compressed);
    file.resize(length, 0);
    file
}

/// For a table that the transform changes, its size once decoded and the parts that stand for it.
fn transformed(tag: Tag, glyf: Option<&glyf::Transformed>) -> Option<(usize, Vec<&[u8]>)> {
    let glyf = glyf?;
    let parts = glyf.parts.iter().map(Vec::as_slice);
    match tag {
        GLYF => Some((glyf.glyf_size, parts.collect())),
        LOCA => Some((glyf.loca_size, Vec::new())),
        _ => None,
    }
}

fn push_directory_entry(out: &mut Vec<u8>, tag: Tag, size: usize, transformed_size: Option<usize>) {
    let is_plain_glyf = matches!(tag, GLYF | LOCA) && transformed_size.is_none();
    let version = if is_plain_glyf { PLAIN_GLYF } else { 0 };
    match KNOWN_TAGS
        .chunks(4)
        .position(|known| known == tag.to_be_bytes())
    {
        Some(index) => out.push(version | index as u8),
        None => {
            out.push(OTHER_TAG);
            out.extend(tag.to_be_bytes());
        }
    }
    for value in [size].into_iter().chain(transformed_size) {
        push_base_128(out, value);
    }
}

/// <https://www.w3.org/TR/WOFF2/#UIntBase128>
fn push_base_128(out: &mut Vec<u8>, value: usize) {
    for digit in (0..=value.max(1).ilog2() / 7).rev() {
        let more = if digit > 0 { 0x80 } else { 0 };
        out.push(more | (value >> (7 * digit)) as u8 & 0x7F);
    }
}
