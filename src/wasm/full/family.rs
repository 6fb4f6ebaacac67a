//! Several fonts for one folder, as the inspector takes them.

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use super::{Result, from_json, to_js};
use crate::command::folder::combined;
use crate::command::folder::identity::Identity;
use crate::command::folder::names::Namer;

/// The name that the command would give each font, or `null` for one that cannot be read.
#[wasm_bindgen(js_name = nameFonts, unchecked_return_type = "(string | null)[]")]
pub fn name_fonts(fonts: Vec<Uint8Array>, face: u32) -> Result<JsValue> {
    let mut namer = Namer::default();
    let name = |font: &Uint8Array| {
        let identity = Identity::of_source(&font.to_vec(), face).ok()?;
        Some(namer.name(identity).0)
    };
    to_js(&Vec::from_iter(fonts.iter().map(name)))
}

/// Takes pairs of a name and a stylesheet. Gives the path and text of one for all, and warnings.
#[wasm_bindgen(
    js_name = combineStylesheets,
    unchecked_return_type = "{ path: string; text: string; warnings: string[] }"
)]
pub fn combine_stylesheets(stylesheets: &str) -> Result<JsValue> {
    let (text, warnings) = combined::combine(&from_json::<Vec<_>>(stylesheets)?);
    to_js(&serde_json::json!({ "path": combined::STYLESHEET, "text": text, "warnings": warnings }))
}
