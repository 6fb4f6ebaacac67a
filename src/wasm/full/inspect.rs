//! Inspecting, extending and verifying an encoding whose patches are all at hand.

use std::collections::BTreeMap;

use js_sys::Function;
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::{Result, fetch_with, from_json, report_progress, to_js, to_js_as_printed, with_font};
use crate::client::{Extension, IncrementalFont, Step, SubsetDefinition};
use crate::font::Sfnt;
use crate::format::{IFT, IFTX};
use crate::{inspect, verify};

#[wasm_bindgen(unchecked_return_type = "Types.Inspection")]
pub fn inspect(font: &[u8], read: &Function) -> Result<JsValue> {
    to_js_as_printed(&inspect::inspect(font, fetch_with(read))?)
}

#[wasm_bindgen(js_name = patchUrls)]
pub fn patch_urls(font: &[u8], read: &Function) -> Result<Vec<String>> {
    Ok(inspect::patch_urls(font, fetch_with(read))?)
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

/// The round trips, any error that ended them, and the font as far as it got. A patch that did not
/// arrive has no size. A `content` of `null` expands the font fully, into an ordinary one.
#[wasm_bindgen(
    unchecked_return_type = "WithFont<{ roundTrips: { url: string; bytes: number }[][]; error: string | null }>"
)]
pub fn extend(font: &[u8], read: &Function, content: &str) -> Result<JsValue> {
    let content = from_json::<Option<Content>>(content)?;
    let target = content.as_ref().map(Content::target).transpose()?;
    let mut extension = Extension::new(&target.unwrap_or_else(SubsetDefinition::all));
    let mut font = IncrementalFont::new(font)?;
    let (fetch, mut trips) = (fetch_with(read), Vec::new());
    let error = loop {
        let urls = match font.step(&mut extension) {
            Ok(Step::Load(urls)) => urls,
            Ok(Step::Working) => continue,
            end => break end.err().map(|error| error.to_string()),
        };
        trips.push(Vec::from_iter(urls.iter().map(|url| {
            let patch = fetch(url);
            let bytes = patch.as_ref().map_or(0, Vec::len);
            match patch {
                Ok(patch) => extension.supply(url, patch),
                Err(reason) => extension.fail(url, &reason),
            }
            json!({ "url": url, "bytes": bytes })
        })));
    };
    let mut bytes = font.to_bytes();
    if content.is_none() {
        let mut plain = Sfnt::parse(&bytes).map_err(inspect::Error::from)?;
        plain.remove(IFT);
        plain.remove(IFTX);
        bytes = plain.to_bytes();
    }
    let report = json!({ "roundTrips": trips, "error": error });
    Ok(with_font(to_js(&report)?, &bytes))
}
