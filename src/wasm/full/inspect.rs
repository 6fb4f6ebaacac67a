//! Inspecting, extending and verifying an encoding whose patches are all at hand.

use std::collections::BTreeMap;

use js_sys::{Array, Function};
use serde::Deserialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use super::{Result, fetch_with, from_json, report_progress, to_json, with_files};
use crate::client::{IncrementalFont, SubsetDefinition};
use crate::font::{self, Sfnt};
use crate::format::IFT;
use crate::{inspect, verify};

#[wasm_bindgen]
pub fn inspect(font: &[u8], read: &Function) -> Result<String> {
    to_json(&inspect::inspect(font, fetch_with(read))?)
}

#[wasm_bindgen(js_name = inspectPatch)]
pub fn inspect_patch(file: &[u8]) -> Result<String> {
    let patch = inspect::patch(file)?;
    to_json(&patch.ok_or_else(|| JsError::new("the data is not a patch"))?)
}

#[wasm_bindgen]
pub fn verify(
    source: &[u8],
    face: u32,
    font: &[u8],
    read: &Function,
    options: &str,
    on_progress: &Function,
) -> Result<String> {
    let progress =
        |done, total| report_progress(on_progress, &json!({ "done": done, "total": total }));
    let options = from_json(options)?;
    to_json(&verify::verify(
        source,
        face,
        font,
        fetch_with(read),
        &options,
        progress,
    )?)
}

/// Gives a face's summary, then the face as a plain font.
#[wasm_bindgen]
pub fn describe(file: &[u8], face: u32) -> Result<Array> {
    let plain = font::decode(file, face)?;
    let sfnt = Sfnt::parse(&plain)?;
    let report = json!({
        "summary": inspect::summarise(&sfnt)?,
        "incremental": sfnt.get(IFT).is_some(),
    });
    with_files(&report, [&*plain])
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

/// Gives the round trips or the error, then the font as far as it got. A `content` of `null`
/// expands it fully.
#[wasm_bindgen]
pub fn extend(font: &[u8], read: &Function, content: &str) -> Result<Array> {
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
    with_files(&report, [&*font.to_bytes()])
}
