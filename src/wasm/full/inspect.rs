//! Inspecting, extending and verifying an encoding whose patches are all at hand.

use std::collections::BTreeMap;

use js_sys::Function;
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::{Result, fetch_with, from_json, report_progress, to_js, to_js_as_printed, with_font};
use crate::client::{IncrementalFont, SubsetDefinition};
use crate::{inspect, verify};

#[wasm_bindgen(unchecked_return_type = "Types.Inspection")]
pub fn inspect(font: &[u8], read: &Function) -> Result<JsValue> {
    to_js_as_printed(&inspect::inspect(font, fetch_with(read))?)
}

#[wasm_bindgen(js_name = inspectPatch, unchecked_return_type = "Types.Patch")]
pub fn inspect_patch(file: &[u8]) -> Result<JsValue> {
    let patch = inspect::patch(file)?;
    to_js(&patch.ok_or_else(|| JsError::new("the data is not a patch"))?)
}

#[wasm_bindgen(unchecked_return_type = "Types.VerifyReport")]
pub fn verify(
    source: &[u8],
    face: u32,
    font: &[u8],
    read: &Function,
    options: &str,
    #[wasm_bindgen(unchecked_param_type = "(progress: { done: number; total: number }) => void")]
    on_progress: &Function,
) -> Result<JsValue> {
    let progress =
        |done, total| report_progress(on_progress, &json!({ "done": done, "total": total }));
    let options = from_json(options)?;
    to_js_as_printed(&verify::verify(
        source,
        face,
        font,
        fetch_with(read),
        &options,
        progress,
    )?)
}

/// A face's summary, and the face as a plain font.
#[wasm_bindgen(
    unchecked_return_type = "WithFont<{ summary: Types.FontSummary; incremental: boolean }>"
)]
pub fn describe(file: &[u8], face: u32) -> Result<JsValue> {
    let (plain, summary, incremental) = inspect::describe(file, face)?;
    let report = json!({ "summary": summary, "incremental": incremental });
    Ok(with_font(to_js_as_printed(&report)?, &plain))
}

#[derive(Deserialize)]
struct Content {
    text: String,
    features: Vec<String>,
    axes: BTreeMap<String, f32>,
}

impl Content {
    fn target(&self) -> Result<SubsetDefinition> {
        let mut target = SubsetDefinition::new();
        target.add_text(&self.text);
        for tag in &self.features {
            target.add_feature(tag)?;
        }
        for (tag, &value) in &self.axes {
            target.add_axis(tag, value, value)?;
        }
        Ok(target)
    }
}

/// The round trips or the error, and the font as far as it got. A `content` of `null`
/// expands it fully.
#[wasm_bindgen(
    unchecked_return_type = "WithFont<{ roundTrips: { url: string; bytes: number }[][]; error?: string }>"
)]
pub fn extend(font: &[u8], read: &Function, content: &str) -> Result<JsValue> {
    let target = match from_json::<Option<Content>>(content)? {
        Some(content) => content.target()?,
        None => SubsetDefinition::all(),
    };
    let mut font = IncrementalFont::new(font)?;
    let report = match font.extend_with(&target, fetch_with(read)) {
        Ok(trips) => {
            let trips = trips.iter().map(|trip| {
                let patches = trip
                    .iter()
                    .map(|it| json!({ "url": it.url, "bytes": it.bytes }));
                patches.collect::<Vec<_>>()
            });
            json!({ "roundTrips": trips.collect::<Vec<_>>() })
        }
        Err(error) => json!({ "roundTrips": [], "error": error.to_string() }),
    };
    Ok(with_font(to_js(&report)?, &font.to_bytes()))
}
