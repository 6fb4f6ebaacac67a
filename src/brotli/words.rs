//! Brotli's built-in dictionary of words.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932#section-8>
//!
//! Our encoder never refers to it, so the module that pages download leaves it out. There, a
//! stream from another encoder may fail with [`Error::NeedsBrotliDictionary`] until the page supplies it.

use std::sync::OnceLock;

use brotli_decompressor::dictionary::{
    kBrotliDictionary, kBrotliDictionaryOffsetsByLength, kBrotliDictionarySizeBitsByLength,
};
use brotli_decompressor::transform::{TransformDictionaryWord, kNumTransforms};

use super::{DAMAGED, require};
use crate::font::{Error, Result};

const LEFT_OUT: bool = cfg!(all(
    target_arch = "wasm32",
    feature = "wasm",
    not(feature = "wasm-full")
));
/// More than the longest word with the longest prefix and suffix.
const MAX_TRANSFORMED_LENGTH: usize = 64;

static SUPPLIED: OnceLock<Vec<u8>> = OnceLock::new();

/// Takes the dictionary. Returns false if the data is not of its size, as after a bad transfer.
#[cfg(feature = "wasm")]
pub(crate) fn supply(words: Vec<u8>) -> bool {
    let is_whole = words.len() == size_of_val(&kBrotliDictionary);
    if is_whole {
        SUPPLIED.get_or_init(|| words);
    }
    is_whole
}

/// Writes the transformed word that a reference names, and returns its length.
#[cold]
pub(super) fn write(id: usize, length: usize, out: &mut [u8]) -> Result<usize> {
    let index_bits = kBrotliDictionarySizeBitsByLength
        .get(length)
        .copied()
        .unwrap_or(0);
    let (index, transform) = (id % (1 << index_bits), id >> index_bits);
    require(index_bits != 0 && transform < kNumTransforms as usize)?;
    let words = if LEFT_OUT {
        SUPPLIED.get().ok_or(Error::NeedsBrotliDictionary)?
    } else {
        &kBrotliDictionary[..]
    };
    let start = kBrotliDictionaryOffsetsByLength[length] as usize + index * length;
    let mut buffer = [0; MAX_TRANSFORMED_LENGTH];
    let written = TransformDictionaryWord(
        &mut buffer,
        &words[start..][..length],
        length as i32,
        transform as i32,
    );
    let word = &buffer[..written as usize];
    out.get_mut(..word.len())
        .ok_or(DAMAGED)?
        .copy_from_slice(word);
    Ok(word.len())
}
