//! A Brotli encoder for glyph patches, which are mostly a few kilobytes.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932>
//!
//! At that size a tenth of a stream describes its prefix codes. General encoders leave that cost out
//! of their choices, and use one code for flags and coordinates alike. This one counts it: [`parse`]
//! chooses the copies, [`blocks`] gives two kinds of byte a code each, and [`codes`] bends the
//! codes until they are short to describe. On the patches of Noto's CJK fonts that is 2 to 3%
//! smaller than the best quality of the `brotli` crate, in less time. The constants in these modules
//! are the best of a sweep over those patches, and none of them moves the result by over 0.5%.
//!
//! It uses no function of the system's mathematics library, so it writes the same bytes everywhere.

mod blocks;
mod codes;
mod parse;
mod write;

use self::blocks::Blocks;
use self::parse::{Costs, Matches};
pub(crate) use self::write::Bits;

/// The most bytes that it takes, which is what Brotli's smallest header has a window for.
pub(crate) const MAX_SIZE: usize = (1 << 16) - super::WINDOW_GAP;

/// Compresses from 1 to [`MAX_SIZE`] bytes.
pub(crate) fn compress(data: &[u8]) -> Vec<u8> {
    let matches = Matches::find(data);
    let draft = parse::cheapest(data, &matches, &Costs::guess(data));
    let blocks = Blocks::discover(&parse::literals(data, &draft));
    let costs = Costs::learn(&draft, blocks.costs_along(data));
    let commands = parse::cheapest(data, &matches, &costs);
    write::stream(
        data,
        &commands,
        &blocks.fit(&parse::literals(data, &commands)),
    )
}

/// The compressed size of any bytes, or of as many of them as fit, to compare two forms of them.
pub(crate) fn size_of_sample(data: &[u8]) -> usize {
    match data.len().min(MAX_SIZE) {
        0 => 0,
        length => compress(&data[..length]).len(),
    }
}

/// The binary logarithm of a positive number, to within 0.01.
fn log2(value: f32) -> f32 {
    let bits = value.to_bits();
    let exponent = (bits >> 23) as f32 - 127.0;
    let fraction = (bits & 0x7F_FFFF) as f32 / (1 << 23) as f32;
    exponent + fraction * (1.0 + 0.346 * (1.0 - fraction))
}

#[cfg(test)]
mod tests {
    use super::{MAX_SIZE, compress};

    fn round_trip(data: &[u8]) -> usize {
        let stream = compress(data);
        let mut decoded = Vec::new();
        brotli::BrotliDecompress(&mut &stream[..], &mut decoded).unwrap();
        assert!(decoded == data, "{} bytes: {data:?}", data.len());
        stream.len()
    }

    #[test]
    fn another_decoder_reads_back_data_of_every_texture() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..600 {
            let length = 1 + random.usize(..1 << random.clone().u32(..13));
            let mut data = Vec::new();
            while data.len() < length {
                let (run, symbols) = (random.usize(1..300), 1 << random.u32(..9));
                let (start, step) = (random.u32(..256), random.u32(1..4));
                let back = random.usize(1..=data.len().max(1));
                let kind = random.u8(..3);
                for index in 0..run as u32 {
                    data.push(match data.len().checked_sub(back) {
                        Some(source) if kind == 0 => data[source],
                        _ if kind == 1 => (start + step * (index % symbols)) as u8,
                        _ => (start + random.u32(..symbols)) as u8,
                    });
                }
            }
            round_trip(&data[..length]);
        }
        round_trip(&Vec::from_iter(0..=u8::MAX));
        round_trip(&Vec::from_iter((0..MAX_SIZE).map(|_| random.u8(..))));
        assert!(round_trip(&[7; MAX_SIZE]) < 20);
    }

    #[test]
    fn small_pieces_of_outlines_are_smaller_than_at_the_librarys_best() {
        let font = read_fonts::FontRef::new(font_test_data::TINOS_SUBSET).unwrap();
        let glyf = font.table_data(crate::font::GLYF).unwrap();
        let pieces = || glyf.as_bytes().chunks(1000);
        let library = pieces().map(|piece| crate::format::compress(piece, &[], 11).len());
        assert!(pieces().map(round_trip).sum::<usize>() < library.sum::<usize>());
    }
}
