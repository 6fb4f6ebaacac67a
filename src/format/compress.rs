//! Brotli compression for patches and initial fonts.

use std::io;

use brotli::enc::{BrotliEncoderParams, StandardAlloc};
use brotli::{BrotliCompressCustomIoCustomDict, IoReaderWrapper, IoWriterWrapper};

use crate::font::brotli::WINDOW_GAP;

const MIN_WINDOW_BITS: u32 = 10;
const MAX_WINDOW_BITS: u32 = 24;
/// The qualities below this one ignore a shared dictionary, and use the built-in one.
const MIN_QUALITY: u32 = 2;
const BUFFER_SIZE: usize = 4096;

/// Compresses `data` at a quality of up to 11. An empty `dictionary` means none.
///
/// The stream never refers to Brotli's built-in dictionary of words. Those save a font next to
/// nothing, and a page's client downloads them only when it meets such a reference.
pub(crate) fn compress(data: &[u8], dictionary: &[u8], quality: u32) -> Vec<u8> {
    // The encoder reaches the dictionary through its window, and sets up memory in proportion to
    // the window, so that is just large enough for both.
    let window = (data.len() + dictionary.len() + WINDOW_GAP).next_power_of_two();
    let mut params = BrotliEncoderParams {
        quality: quality.max(MIN_QUALITY) as i32,
        lgwin: window.ilog2().clamp(MIN_WINDOW_BITS, MAX_WINDOW_BITS) as i32,
        size_hint: data.len(),
        use_dictionary: false,
        ..Default::default()
    };
    // At qualities 5 to 8 with a window of up to 64 KB, the encoder takes these as they are, and
    // its defaults make a table of many megabytes. Otherwise it chooses its own.
    if (5..=8).contains(&params.quality) && params.lgwin <= 16 {
        params.hasher.bucket_bits = params.lgwin;
        params.hasher.block_bits = 4;
        params.hasher.hash_len = 4;
    }
    let mut stream = Vec::new();
    BrotliCompressCustomIoCustomDict(
        &mut IoReaderWrapper(&mut &*data),
        &mut IoWriterWrapper(&mut stream),
        &mut [0; BUFFER_SIZE],
        &mut [0; BUFFER_SIZE],
        &params,
        StandardAlloc::default(),
        &mut |_, _, _, _| (),
        dictionary,
        io::ErrorKind::UnexpectedEof.into(),
    )
    .expect("reading and writing memory cannot fail");
    stream
}
