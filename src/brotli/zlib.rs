//! The zlib streams of WOFF files. Deflate has Brotli's bit order and prefix codes, so decoding it
//! here adds a tenth of what a library would to the module that pages download.
//!
//! <https://www.rfc-editor.org/rfc/rfc1950>, <https://www.rfc-editor.org/rfc/rfc1951>

use super::bits::{Bits, Bracket, brackets};
use super::prefix_code::{MAX_LENGTH, PrefixCode};

const END_OF_BLOCK: usize = 256;
const LENGTHS: [Bracket; 29] = {
    let mut lengths = brackets(
        3,
        [
            0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 0,
        ],
    );
    lengths[28].0 = 258;
    lengths
};
const DISTANCES: [Bracket; 30] = brackets(
    1,
    [
        0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12,
        13, 13,
    ],
);
const LENGTH_SYMBOL_ORDER: [u8; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];
/// The fixed codes, as runs of a length: 288 for literals and lengths, then 32 for distances.
const FIXED_LENGTHS: [(u8, u8); 5] = [(144, 8), (112, 9), (24, 7), (8, 8), (32, 5)];
const FIXED_LITERALS: usize = 288;
const ADLER_MODULUS: u32 = 65_521;

/// Decodes a stream, unless it is damaged or does not come to `length` bytes.
pub(crate) fn inflate(stream: &[u8], length: usize) -> Option<Vec<u8>> {
    // The checksum vouches for the header's choice of method too.
    let (blocks, checksum) = stream.get(2..)?.split_last_chunk()?;
    let (mut bits, mut out) = (Bits::new(blocks), Vec::new());
    let mut is_last = false;
    while !is_last {
        is_last = bits.flag();
        match bits.read(2) {
            0 => {
                bits.align();
                let (size, _complement) = (bits.read(16), bits.read(16));
                out.extend_from_slice(bits.bytes(size).ok()?);
            }
            3 => return None,
            kind => inflate_block(&mut bits, kind == 1, length, &mut out)?,
        }
    }
    let (mut low, mut high) = (1, 0);
    for &byte in &out {
        low = (low + u32::from(byte)) % ADLER_MODULUS;
        high = (high + low) % ADLER_MODULUS;
    }
    (out.len() == length && u32::from_be_bytes(*checksum) == high << 16 | low).then_some(out)
}

fn inflate_block(
    bits: &mut Bits,
    is_fixed: bool,
    max_length: usize,
    out: &mut Vec<u8>,
) -> Option<()> {
    let mut lengths = Vec::new();
    let mut literal_count = FIXED_LITERALS;
    if is_fixed {
        for (count, length) in FIXED_LENGTHS {
            lengths.resize(lengths.len() + usize::from(count), length);
        }
    } else {
        literal_count = END_OF_BLOCK + 1 + bits.read(5);
        let count = literal_count + 1 + bits.read(5);
        read_lengths(bits, count, &mut lengths)?;
    }
    let (literals, distances) = (
        code(&lengths[..literal_count])?,
        code(&lengths[literal_count..])?,
    );
    while out.len() <= max_length && !bits.is_past_end() {
        bits.refill();
        match literals.decode(bits) {
            byte @ ..END_OF_BLOCK => out.push(byte as u8),
            END_OF_BLOCK => return Some(()),
            symbol => {
                let length = bits.take_within(*LENGTHS.get(symbol - END_OF_BLOCK - 1)?);
                let symbol = distances.decode(bits);
                let start = out
                    .len()
                    .checked_sub(bits.take_within(*DISTANCES.get(symbol)?))?;
                for index in start..start + length {
                    out.push(out[index]);
                }
            }
        }
    }
    None
}

fn read_lengths(bits: &mut Bits, count: usize, lengths: &mut Vec<u8>) -> Option<()> {
    let mut length_lengths = [0; LENGTH_SYMBOL_ORDER.len()];
    for &symbol in &LENGTH_SYMBOL_ORDER[..4 + bits.read(4)] {
        length_lengths[usize::from(symbol)] = bits.read(3) as u8;
    }
    let length_code = code(&length_lengths)?;
    while lengths.len() < count {
        bits.refill();
        let (length, run) = match length_code.decode(bits) {
            length @ ..16 => (length as u8, (1, 0)),
            16 => (*lengths.last()?, (3, 2)),
            17 => (0, (3, 3)),
            18 => (0, (11, 7)),
            _ => return None,
        };
        lengths.resize(lengths.len() + bits.take_within(run), length);
    }
    (lengths.len() == count).then_some(())
}

/// The code with these lengths. One of no symbols or of one is completed with invalid symbols.
fn code(lengths: &[u8]) -> Option<PrefixCode> {
    let mut coded = Vec::new();
    for (symbol, &length) in (0..).zip(lengths).filter(|(_, length)| **length != 0) {
        coded.push((symbol, length));
    }
    while coded.len() < 2 {
        coded.push((FIXED_LITERALS as u16, 1));
    }
    let space: u32 = coded
        .iter()
        .map(|&(_, length)| 1 << (MAX_LENGTH - u32::from(length)))
        .sum();
    (space == 1 << MAX_LENGTH).then(|| {
        let mut code = PrefixCode::EMPTY;
        code.build(&coded);
        code
    })
}
