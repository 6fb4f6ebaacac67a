//! The decoder against the `brotli` and `brotli-decompressor` crates.

use brotli::enc::BrotliEncoderParams;
use brotli::enc::backward_references::BrotliEncoderMode;
use fastrand::Rng;

use super::decode;
use super::oracle::{MAX_LENGTH, library_decode};
use crate::font::Error;
use crate::format::compress;

/// Runs of prose, font data, noise and zeros, which call for different block types and contexts.
fn sample(rng: &mut Rng) -> Vec<u8> {
    let sources = [
        include_bytes!("../../LICENSE-APACHE"),
        font_test_data::NOTO_SERIF_DISPLAY_TRIMMED,
    ];
    let mut data = Vec::new();
    for _ in 0..rng.usize(..8) {
        let length = rng.usize(..1500);
        match sources.get(rng.usize(..4)) {
            Some(source) => data.extend(source.iter().skip(rng.usize(..source.len())).take(length)),
            None if rng.bool() => data.extend((0..length).map(|_| rng.u8(..) & rng.u8(..))),
            None => data.resize(data.len() + length, 0),
        }
    }
    data
}

/// Compresses with random settings, and with the built-in words.
fn any_stream(rng: &mut Rng, mut data: &[u8]) -> Vec<u8> {
    use BrotliEncoderMode::*;
    let modes = [
        BROTLI_MODE_GENERIC,
        BROTLI_MODE_FONT,
        BROTLI_FORCE_LSB_PRIOR,
        BROTLI_FORCE_MSB_PRIOR,
        BROTLI_FORCE_UTF8_PRIOR,
        BROTLI_FORCE_SIGNED_PRIOR,
    ];
    let params = BrotliEncoderParams {
        quality: rng.choice([0, 1, 2, 4, 5, 10, 11, 11]).unwrap(),
        lgwin: rng.i32(10..=18),
        mode: rng.choice(modes).unwrap(),
        // This puts a metadata block first.
        magic_number: rng.bool(),
        ..Default::default()
    };
    let mut stream = Vec::new();
    brotli::BrotliCompress(&mut data, &mut stream, &params).unwrap();
    stream
}

fn assert_same_verdict_when_damaged(rng: &mut Rng, stream: &[u8], dictionary: &[u8]) {
    for _ in 0..20 {
        let mut damaged = stream.to_vec();
        damaged[rng.usize(..stream.len())] ^= 1 << rng.u8(..8);
        let ours = decode(&damaged, dictionary, MAX_LENGTH).ok();
        let theirs = library_decode(&damaged, dictionary);
        // The library refuses some valid copies that run from the dictionary into the window.
        assert!(ours == theirs || (theirs.is_none() && !dictionary.is_empty()));
    }
}

#[test]
fn decodes_what_any_setting_writes() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..150 {
        let data = sample(&mut rng);
        let stream = any_stream(&mut rng, &data);
        assert!(decode(&stream, &[], data.len()).unwrap() == data);
        assert_same_verdict_when_damaged(&mut rng, &stream, &[]);
    }
}

#[test]
fn streams_with_a_shared_dictionary_round_trip_through_both_decoders() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..80 {
        let mut dictionary = sample(&mut rng);
        if rng.u8(..8) == 0 {
            dictionary.truncate(rng.usize(..4));
        }
        let (first, second) = dictionary.split_at(rng.usize(..=dictionary.len()));
        let data = [second, &sample(&mut rng), first, second].concat();
        let stream = compress(&data, &dictionary, rng.choice([0, 5, 9, 11]).unwrap());
        assert!(decode(&stream, &dictionary, data.len()).unwrap() == data);
        assert!(library_decode(&stream, &dictionary).unwrap() == data);
        assert_same_verdict_when_damaged(&mut rng, &stream, &dictionary);
    }
}

#[test]
fn our_streams_never_refer_to_the_built_in_words() {
    let prose = include_bytes!("../../LICENSE-APACHE");
    // A shared dictionary shifts the ids of the words, so only a stream without them survives one.
    let refers_to_words =
        |stream: &[u8]| decode(stream, &[0; 100], prose.len()) != Ok(prose.to_vec());
    for quality in 0..=11 {
        assert!(
            !refers_to_words(&compress(prose, &[], quality)),
            "quality {quality}"
        );
    }
    let mut usual = Vec::new();
    brotli::BrotliCompress(&mut &prose[..], &mut usual, &Default::default()).unwrap();
    assert!(refers_to_words(&usual));
}

#[test]
fn tells_cut_off_overlong_and_padded_streams_apart() {
    let data = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
    let stream = compress(data, &[], 11);
    for length in 0..stream.len() {
        assert!(matches!(
            decode(&stream[..length], &[], data.len()),
            Err(Error::Truncated(_))
        ));
    }
    assert_eq!(decode(&stream, &[], data.len() - 1), Err(Error::TooLarge));
    assert_eq!(
        decode(&[&stream[..], &[0]].concat(), &[], data.len()),
        Err(Error::StrayBytes)
    );
}

#[test]
fn inflates_what_any_level_of_zlib_writes() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..200 {
        let mut data = sample(&mut rng);
        // Short data gets the fixed codes.
        data.truncate(1 << rng.u32(..14));
        let mut stream = miniz_oxide::deflate::compress_to_vec_zlib(&data, rng.u8(..10));
        assert!(super::zlib::inflate(&stream, data.len()).unwrap() == data);
        assert_eq!(super::zlib::inflate(&stream, data.len() + 1), None);
        let damaged = rng.usize(..stream.len());
        stream[damaged] ^= 1 << rng.u8(..8);
        assert!(super::zlib::inflate(&stream, data.len()).is_none_or(|inflated| inflated == data));
    }
}
