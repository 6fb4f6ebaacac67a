//! Static subsets.

use wasm_bindgen::prelude::*;

use super::{Result, from_json, to_js, with_font};

#[wasm_bindgen(unchecked_return_type = "WithFont<Types.SubsetReport>")]
pub fn subset(font: &[u8], options: &str) -> Result<JsValue> {
    let subset = crate::subset::subset(font, &from_json(options)?)?;
    Ok(with_font(to_js(&subset)?, &subset.font))
}
