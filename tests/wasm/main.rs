//! The client in wasm, with the features of the module that pages download.
#![cfg(target_arch = "wasm32")]

#[path = "../integration/conformance/mod.rs"]
mod conformance;
mod web;

use brotli_decompressor::dictionary::kBrotliDictionary;
use iftkit::client::{Error, IncrementalFont, set_brotli_dictionary};
use wasm_bindgen_test::wasm_bindgen_test;

/// A WOFF2 file of one table, 'name', whose stream is a reference to the first built-in word.
fn woff2_with_a_word() -> Vec<u8> {
    let mut file = b"wOF2\0\x01\0\0\0\0\0\x3C\0\x01\0\0\0\0\0\x20\0\0\0\x09".to_vec();
    file.resize(48, 0);
    file.extend([5, 4]);
    file.extend([0x62, 0x00, 0x00, 0x00, 0x04, 0x40, 0x08, 0x12, 0x10]);
    file.resize(60, 0);
    file
}

#[wasm_bindgen_test]
fn the_built_in_words_are_asked_for_when_a_stream_refers_to_them() {
    let file = woff2_with_a_word();
    assert_eq!(
        IncrementalFont::new(&file).unwrap_err(),
        Error::NeedsBrotliDictionary
    );
    assert!(!set_brotli_dictionary(kBrotliDictionary[..1000].to_vec()));
    assert!(set_brotli_dictionary(kBrotliDictionary.to_vec()));
    assert!(
        IncrementalFont::new(&file)
            .unwrap()
            .to_bytes()
            .ends_with(b"time")
    );
}
