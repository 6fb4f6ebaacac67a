//! The decoder that tests and fuzz targets hold ours against.

use brotli_decompressor::{BrotliDecompressStream, BrotliResult, BrotliState, StandardAlloc};

pub const MAX_LENGTH: usize = 1 << 16;

/// What a stream decodes to, unless it is invalid, too long or followed by stray bytes.
pub fn library_decode(stream: &[u8], dictionary: &[u8]) -> Option<Vec<u8>> {
    let alloc = StandardAlloc::default;
    let mut state = BrotliState::new_strict(alloc(), alloc(), alloc());
    if !dictionary.is_empty() {
        state.attach_dictionary(dictionary.to_vec().into());
    }
    let mut output = vec![0; MAX_LENGTH];
    let (mut unread, mut room, mut length) = (stream.len(), MAX_LENGTH, 0);
    let result = BrotliDecompressStream(
        &mut unread,
        &mut 0,
        stream,
        &mut room,
        &mut length,
        &mut output,
        &mut 0,
        &mut state,
    );
    output.truncate(length);
    (matches!(result, BrotliResult::ResultSuccess) && unread == 0).then_some(output)
}
