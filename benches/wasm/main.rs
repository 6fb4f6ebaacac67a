//! The client's speed in wasm, under Node. Both clients are optimised for size, as for a page.
#![cfg(target_arch = "wasm32")]

#[path = "../native/client/first_visit.rs"]
mod first_visit;

use brotli_decompressor::dictionary::kBrotliDictionary;
use wasm_bindgen::prelude::*;
use wasm_bindgen_test::{console_log, wasm_bindgen_test};

#[wasm_bindgen(module = "node:fs")]
extern "C" {
    #[wasm_bindgen(catch, js_name = readFileSync)]
    fn read_file(path: &str) -> Result<Vec<u8>, JsValue>;
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

#[wasm_bindgen_test]
fn first_visit() {
    assert!(iftkit::client::set_brotli_dictionary(
        kBrotliDictionary.to_vec()
    ));
    let host = first_visit::Host {
        name: "wasm",
        read: &|path| read_file(path).ok(),
        milliseconds: &now,
    };
    console_log!("{}", first_visit::report(&host));
}
