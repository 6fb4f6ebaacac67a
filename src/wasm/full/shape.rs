//! Shaping, outlines and complex chain rules.

use js_sys::Array;
use wasm_bindgen::prelude::*;

use super::{Result, from_json, to_json, with_files};
use crate::shape::{self, Options};

#[wasm_bindgen]
pub fn shape(font: &[u8], text: &str, options: &str) -> Result<String> {
    to_json(&shape::shape(font, text, &from_json(options)?)?)
}

#[wasm_bindgen]
pub fn outlines(font: &[u8], glyphs: &[u32]) -> Result<String> {
    to_json(&shape::outlines(font, glyphs, &Options::default())?)
}

/// Gives what was added, then the new font.
#[wasm_bindgen(js_name = addRules)]
pub fn add_rules(font: &[u8], face: u32, rules: &[u8]) -> Result<Array> {
    let added = shape::add_rules(font, face, rules)?;
    with_files(&added, [&*added.font])
}
