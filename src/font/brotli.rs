//! Brotli decoding, with an optional shared dictionary.

use brotli_decompressor::{
    BrotliDecompressStreamWithDictionary, BrotliResult, BrotliState, StandardAlloc,
};

use super::{Error, MAX_DECODED_SIZE, Result};

/// Decodes a whole stream, which may not produce more than `max_length` bytes.
pub(crate) fn decode(stream: &[u8], dictionary: &[u8], max_length: usize) -> Result<Vec<u8>> {
    let alloc = StandardAlloc::default;
    let mut state = BrotliState::new_strict(alloc(), alloc(), alloc());
    if !dictionary.is_empty() {
        state.attach_external_dictionary(dictionary.len());
    }
    let mut output = vec![0; max_length.min(MAX_DECODED_SIZE.max)];
    let (mut unread, mut room, mut length) = (stream.len(), output.len(), 0);
    match BrotliDecompressStreamWithDictionary(
        &mut unread,
        &mut 0,
        stream,
        &mut room,
        &mut length,
        &mut output,
        &mut 0,
        dictionary,
        &mut state,
    ) {
        BrotliResult::ResultSuccess if unread > 0 => Err(Error::StrayBytes),
        BrotliResult::ResultSuccess => {
            output.truncate(length);
            Ok(output)
        }
        BrotliResult::NeedsMoreInput => Err(Error::Truncated("the Brotli stream")),
        BrotliResult::NeedsMoreOutput => {
            MAX_DECODED_SIZE.check(max_length).and(Err(Error::TooLarge))
        }
        BrotliResult::ResultFailure => Err(Error::Invalid("the Brotli stream is damaged")),
    }
}
