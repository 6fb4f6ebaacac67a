//! A Brotli decoder, with an optional shared dictionary.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932>, <https://www.rfc-editor.org/rfc/rfc9841#section-3.2>
//!
//! General decoders cannot be parted from Brotli's built-in dictionary of words, which alone is
//! larger than the rest of the client. This one lets a page go without it, as `words` explains.
//! It also has no streaming state to set up, which tells when a visit decodes a hundred patches.

mod bits;
mod commands;
mod context;
mod header;
#[cfg(all(test, feature = "encoder"))]
mod oracle;
mod prefix_code;
#[cfg(all(test, feature = "encoder"))]
mod tests;
pub(crate) mod words;
#[cfg(feature = "encoder")]
pub(crate) mod writer;
pub(super) mod zlib;

use crate::font::{Error, MAX_DECODED_SIZE, Result};
use bits::Bits;
use commands::Output;
use header::Header;

const DAMAGED: Error = Error::Invalid("the Brotli stream is damaged");
const TRUNCATED: Error = Error::Truncated("the Brotli stream");

/// The bytes of a window that no reference can reach.
pub(crate) const WINDOW_GAP: usize = 16;

/// Decodes a whole stream, which may not produce more than `max_length` bytes. An empty
/// `dictionary` means none.
pub(crate) fn decode(stream: &[u8], dictionary: &[u8], max_length: usize) -> Result<Vec<u8>> {
    let mut bits = Bits::new(stream);
    let decoded = decode_meta_blocks(&mut bits, dictionary, max_length);
    // Reading on past the end gives zeros, so whatever came of those is beside the point.
    if bits.is_past_end() {
        return Err(TRUNCATED);
    }
    let decoded = decoded?;
    if bits.is_at_end() {
        Ok(decoded)
    } else {
        Err(Error::StrayBytes)
    }
}

fn decode_meta_blocks(bits: &mut Bits, dictionary: &[u8], max_length: usize) -> Result<Vec<u8>> {
    let mut output = Output::new(read_window_bits(bits)?, dictionary);
    let mut is_last = false;
    while !is_last && !bits.is_past_end() {
        is_last = bits.flag();
        if is_last && bits.flag() {
            break;
        }
        let nibbles = match bits.read(2) {
            3 => {
                skip_metadata(bits)?;
                continue;
            }
            code => 4 + code as u32,
        };
        let length = read_length(bits, nibbles, 4, 4)?;
        if output.len() + length > max_length {
            return Err(Error::TooLarge);
        }
        MAX_DECODED_SIZE.check(output.len() + length)?;
        if !is_last && bits.flag() {
            output.append(bits.bytes(length)?);
        } else {
            let mut header = Header::read(bits)?;
            output.run_commands(bits, &mut header, length)?;
        }
    }
    bits.bytes(0)?;
    Ok(output.into_bytes())
}

/// Section 9.1.
fn read_window_bits(bits: &mut Bits) -> Result<usize> {
    if !bits.flag() {
        return Ok(16);
    }
    match bits.read(3) {
        0 => match bits.read(3) {
            0 => Ok(17),
            1 => Err(DAMAGED),
            code => Ok(8 + code),
        },
        code => Ok(17 + code),
    }
}

fn skip_metadata(bits: &mut Bits) -> Result<()> {
    let reserved = bits.flag();
    require(!reserved)?;
    let length = match bits.read(2) {
        0 => 0,
        bytes => read_length(bits, bytes as u32, 8, 1)?,
    };
    bits.bytes(length).map(drop)
}

/// Reads a length in `digits` digits of `digit_bits` bits, which must be as few as can be.
fn read_length(bits: &mut Bits, digits: u32, digit_bits: u32, fewest_digits: u32) -> Result<usize> {
    let length = bits.read(digits * digit_bits);
    require(digits == fewest_digits || length >> ((digits - 1) * digit_bits) != 0)?;
    Ok(length + 1)
}

#[inline(always)]
fn require(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(DAMAGED) }
}
