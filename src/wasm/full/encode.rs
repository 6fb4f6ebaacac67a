//! Encoding, plans and the dependency graph.

use std::cell::Cell;
use std::pin::Pin;

use js_sys::{Array, Function, Uint8Array};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use super::{Result, from_json, report_progress, to_js, to_js_as_printed};
use crate::depend::Graph;
use crate::encode::{self, Options};
use crate::parallel;
use crate::plan::Plan;

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    bytes: Uint8Array,
}

/// The options, with those that are files: a plan's text, and the pages of a corpus.
fn read_options(
    json: &str,
    plan: Option<Vec<u8>>,
    page_names: Vec<String>,
    pages: Vec<Uint8Array>,
) -> Result<Options> {
    let mut options: Options = from_json(json)?;
    if let Some(text) = plan {
        options.plan = Some(Plan::parse(&text)?);
    }
    for (name, page) in page_names.iter().zip(&pages) {
        options.corpus.add(name, &page.to_vec())?;
    }
    if !pages.is_empty() && options.corpus.is_empty() {
        return Err(JsError::new("the corpus has no HTML, Markdown or text"));
    }
    Ok(options)
}

type Encoding = Pin<Box<dyn Future<Output = Result<encode::Encoding>>>>;

thread_local! {
    static PAUSED: Cell<Option<Encoding>> = const { Cell::new(None) };
}

/// Sets an encoding up, for `resumeEncoding` to run.
#[wasm_bindgen(js_name = startEncoding)]
pub fn start_encoding(
    font: Vec<u8>,
    #[wasm_bindgen(unchecked_param_type = "(progress: Types.EncodeProgress) => void")]
    on_progress: Function,
    options: &str,
    plan: Option<Vec<u8>>,
    page_names: Vec<String>,
    pages: Vec<Uint8Array>,
) -> Result<()> {
    let options = read_options(options, plan, page_names, pages)?;
    PAUSED.set(Some(Box::pin(async move {
        let progress = |it| report_progress(&on_progress, &it);
        Ok(encode::encode_in_steps(&font, &options, &progress).await?)
    })));
    Ok(())
}

/// Gives the encoding, or nothing if it has paused for its workers.
#[wasm_bindgen(
    js_name = resumeEncoding,
    unchecked_return_type = "[Types.EncodeReport, font: File, stylesheet: File, alias: File, ...others: File[]] | undefined"
)]
pub fn resume_encoding() -> Result<JsValue> {
    let lost = || JsError::new("the encoding was lost when its worker failed");
    let mut work = PAUSED.take().ok_or_else(lost)?;
    let Some(encoding) = parallel::resume(work.as_mut()).transpose()? else {
        PAUSED.set(Some(work));
        return Ok(JsValue::UNDEFINED);
    };
    let all = Array::of1(&to_js(&encoding.report)?);
    for file in encoding.files() {
        all.push(&to_js(&File {
            path: &file.path,
            bytes: Uint8Array::from(&*file.bytes),
        })?);
    }
    Ok(all.into())
}

#[wasm_bindgen(unchecked_return_type = "Types.Plan")]
pub fn plan(
    font: &[u8],
    options: &str,
    plan: Option<Vec<u8>>,
    page_names: Vec<String>,
    pages: Vec<Uint8Array>,
) -> Result<JsValue> {
    to_js_as_printed(&encode::plan(
        font,
        &read_options(options, plan, page_names, pages)?,
    )?)
}

#[wasm_bindgen(js_name = parsePlan, unchecked_return_type = "Types.Plan")]
pub fn parse_plan(text: &[u8]) -> Result<JsValue> {
    to_js_as_printed(&Plan::parse(text)?)
}

#[wasm_bindgen(js_name = planToText)]
pub fn plan_to_text(plan: &str) -> Result<String> {
    Ok(from_json::<Plan>(plan)?.to_text())
}

#[wasm_bindgen(unchecked_return_type = "Types.Face[]")]
pub fn faces(font: &[u8]) -> Result<JsValue> {
    to_js(&encode::faces(font)?)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct DependOptions {
    face: u32,
    text: Option<String>,
    features: Vec<String>,
}

#[wasm_bindgen(unchecked_return_type = "Types.DependGraph | Types.Explanation")]
pub fn depend(font: &[u8], options: &str) -> Result<JsValue> {
    let DependOptions {
        face,
        text,
        features,
    } = from_json(options)?;
    let graph = Graph::new(font, face)?;
    match text {
        Some(text) => to_js(&graph.explain(&text, &features)?),
        // JSON is several times as fast for the millions of edges that a graph can have.
        None => to_js_as_printed(&graph),
    }
}
