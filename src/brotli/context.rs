//! The contexts that pick the prefix code of a literal from the two bytes before it.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932#section-7.1>

pub(super) const LITERAL_CONTEXTS: usize = 64;

/// The part of a context that the last byte gives, and the part that the one before it gives.
pub(super) type ContextMode = [[u8; 256]; 2];

/// LSB6, MSB6, UTF8 and Signed.
pub(super) static CONTEXT_MODES: [ContextMode; 4] = {
    let mut modes = [[[0; 256]; 2]; 4];
    let mut index = 0;
    while index < 256 {
        let byte = index as u8;
        modes[0][0][index] = byte & 0x3F;
        modes[1][0][index] = byte >> 2;
        modes[2][0][index] = utf8_last(byte);
        modes[2][1][index] = utf8_before_last(byte);
        modes[3][0][index] = magnitude(byte) << 3;
        modes[3][1][index] = magnitude(byte);
        index += 1;
    }
    modes
};

const fn utf8_last(byte: u8) -> u8 {
    let class = match byte {
        0xC0.. => return 2 | byte & 1,
        0x80.. => return byte & 1,
        b'\t' | b'\n' | b'\r' => 1,
        ..b' ' | 0x7F => 0,
        b' ' => 2,
        b'"' | b'\'' => 4,
        b'%' => 5,
        b'(' | b'<' | b'[' | b'{' => 6,
        b')' | b'>' | b']' | b'}' => 7,
        b',' | b';' | b':' => 8,
        b'.' => 9,
        b'=' => 10,
        b'0'..=b'9' => 11,
        b'A' | b'E' | b'I' | b'O' | b'U' => 12,
        b'B'..=b'Z' => 13,
        b'a' | b'e' | b'i' | b'o' | b'u' => 14,
        b'b'..=b'z' => 15,
        _ => 3,
    };
    class << 2
}

const fn utf8_before_last(byte: u8) -> u8 {
    match byte {
        b'a'..=b'z' => 3,
        b'A'..=b'Z' | b'0'..=b'9' | 0xE0.. => 2,
        _ => byte.is_ascii_punctuation() as u8,
    }
}

const fn magnitude(byte: u8) -> u8 {
    match byte {
        0 => 0,
        1..16 => 1,
        16..64 => 2,
        64..128 => 3,
        128..192 => 4,
        192..240 => 5,
        240..255 => 6,
        255 => 7,
    }
}
