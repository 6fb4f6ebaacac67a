//! Turns the bytes of a text file into text.

use encoding_rs::UTF_8;

/// Reads a file as UTF-8, or as what its byte order mark names. The error is the text with U+FFFD
/// for what fits no character.
pub(crate) fn decode(file: &[u8]) -> Result<String, String> {
    match UTF_8.decode(file) {
        (text, _, false) => Ok(text.into_owned()),
        (text, _, true) => Err(text.into_owned()),
    }
}

/// Reads a plan or rules, whose parsers take U+FFFD only in a comment.
pub(crate) fn decode_source(file: &[u8]) -> String {
    decode(file).unwrap_or_else(|damaged| damaged)
}
