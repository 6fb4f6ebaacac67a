//! Brotli compression for patches and initial fonts.

use std::io::{self, Write};

use brotli::enc::backward_references::BrotliEncoderMode;
use brotli::enc::{BrotliEncoderParams, StandardAlloc};
use brotli::{
    BrotliCompressCustomIoCustomDict, CompressorWriter, IoReaderWrapper, IoWriterWrapper,
};

use crate::brotli::{WINDOW_GAP, writer};

/// A quality beyond Brotli's own: our writer for glyph patches where it applies, and else 11.
pub(crate) const FOR_GLYPHS: u32 = 12;
const MAX_QUALITY: u32 = 11;
const MIN_WINDOW_BITS: u32 = 10;
const MAX_WINDOW_BITS: u32 = 24;
/// The qualities below this one ignore a shared dictionary, and use the built-in one.
const MIN_QUALITY: u32 = 2;
const BUFFER_SIZE: usize = 4096;
/// For a smaller part, describing more codes costs more than they save.
const MIN_PART_WITH_OWN_CODES: usize = 32_000;
const INFALLIBLE: &str = "reading and writing memory cannot fail";

/// Compresses `data` at a quality of up to 11, or [`FOR_GLYPHS`]. An empty `dictionary` means none.
///
/// The stream never refers to Brotli's built-in dictionary of words. Those save a font next to
/// nothing, and a page's client downloads them only when it meets such a reference.
pub(crate) fn compress(data: &[u8], dictionary: &[u8], quality: u32) -> Vec<u8> {
    #[cfg(feature = "wasm-full")]
    if let Some(stream) = super::rehearsal::intercept(data, dictionary, quality) {
        return stream;
    }
    compress_here(data, dictionary, quality)
}

/// Compresses on this thread, whatever has been rehearsed.
pub(super) fn compress_here(data: &[u8], dictionary: &[u8], quality: u32) -> Vec<u8> {
    if quality == FOR_GLYPHS
        && dictionary.is_empty()
        && (1..=writer::MAX_SIZE).contains(&data.len())
    {
        let stream = writer::compress(data);
        // A fault of ours must not reach a page, and decoding is quick.
        if crate::brotli::decode(&stream, &[], data.len()).is_ok_and(|it| it == data) {
            return stream;
        }
    }
    let mut stream = Vec::new();
    BrotliCompressCustomIoCustomDict(
        &mut IoReaderWrapper(&mut &*data),
        &mut IoWriterWrapper(&mut stream),
        &mut [0; BUFFER_SIZE],
        &mut [0; BUFFER_SIZE],
        &parameters(data.len(), dictionary.len(), quality),
        StandardAlloc::default(),
        &mut |_, _, _, _| (),
        dictionary,
        io::ErrorKind::UnexpectedEof.into(),
    )
    .expect(INFALLIBLE);
    stream
}

pub(crate) fn total_size(parts: &[&[u8]]) -> usize {
    parts.iter().map(|part| part.len()).sum()
}

/// Compresses the parts of a font as one stream, in which each large part has prefix codes of its
/// own. Left alone, the encoder mixes unlike tables in one set of codes, which costs up to 3% more.
pub(crate) fn compress_parts(parts: &[&[u8]], quality: u32) -> Vec<u8> {
    let size = total_size(parts);
    let params = BrotliEncoderParams {
        // The encoder would take outlines for text, since most of their bytes are below 128.
        mode: BrotliEncoderMode::BROTLI_FORCE_SIGNED_PRIOR,
        ..parameters(size, 0, quality)
    };
    let mut encoder = CompressorWriter::with_params(Vec::new(), BUFFER_SIZE, &params);
    let (mut unflushed, mut was_large) = (0, false);
    for part in parts {
        let is_large = part.len() >= MIN_PART_WITH_OWN_CODES;
        if (is_large || was_large) && unflushed >= MIN_PART_WITH_OWN_CODES / 4 {
            encoder.flush().expect(INFALLIBLE);
            unflushed = 0;
        }
        encoder.write_all(part).expect(INFALLIBLE);
        (unflushed, was_large) = (unflushed + part.len(), is_large);
    }
    encoder.into_inner()
}

fn parameters(size: usize, dictionary_size: usize, quality: u32) -> BrotliEncoderParams {
    // The encoder reaches the dictionary through its window, and sets up memory in proportion to
    // the window, so that is just large enough for both.
    let window = (size + dictionary_size + WINDOW_GAP).next_power_of_two();
    let mut params = BrotliEncoderParams {
        quality: quality.clamp(MIN_QUALITY, MAX_QUALITY) as i32,
        lgwin: window.ilog2().clamp(MIN_WINDOW_BITS, MAX_WINDOW_BITS) as i32,
        size_hint: size,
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
    params
}

#[cfg(test)]
mod tests {
    use super::compress_parts;

    #[test]
    fn parts_of_any_sizes_come_back_as_one_stream() {
        let mut random = fastrand::Rng::with_seed(1);
        for sizes in [
            &[0][..],
            &[70_000],
            &[10, 40_000, 0, 9_000, 33_000, 33_000, 5],
        ] {
            let part = |&size: &usize| Vec::from_iter((0..size).map(|_| random.u8(..16)));
            let parts = Vec::from_iter(sizes.iter().map(part));
            let stream = compress_parts(&Vec::from_iter(parts.iter().map(Vec::as_slice)), 5);
            let whole = parts.concat();
            assert!(crate::brotli::decode(&stream, &[], whole.len()).unwrap() == whole);
        }
    }
}
