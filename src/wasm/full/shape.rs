//! Shaping, outlines and complex chain rules.

use wasm_bindgen::prelude::*;

use super::{Result, from_json, to_js, with_font};
use crate::container;
use crate::inspect::picture::pictures as pictures_of;
use crate::shape::{self, Options};

#[wasm_bindgen(unchecked_return_type = "Types.Shaped")]
pub fn shape(font: &[u8], text: &str, options: &str) -> Result<JsValue> {
    to_js(&shape::shape(font, text, &from_json(options)?)?)
}

#[wasm_bindgen(unchecked_return_type = "Types.Outline[]")]
pub fn outlines(font: &[u8], glyphs: &[u32]) -> Result<JsValue> {
    to_js(&shape::outlines(font, glyphs, &Options::default())?)
}

/// The colour glyphs among some glyphs, as SVG images.
#[wasm_bindgen(unchecked_return_type = "Types.Picture[]")]
pub fn pictures(font: &[u8], glyphs: &[u32], axes: &str) -> Result<JsValue> {
    let font = container::decode(font, 0)?;
    let font = read_fonts::FontRef::new(&font)?;
    to_js(&pictures_of(&font, glyphs, &from_json(axes)?))
}

#[wasm_bindgen(js_name = addRules, unchecked_return_type = "WithFont<Types.AddedRules>")]
pub fn add_rules(font: &[u8], face: u32, rules: &[u8]) -> Result<JsValue> {
    let added = shape::add_rules(font, face, rules)?;
    Ok(with_font(to_js(&added)?, &added.font))
}
