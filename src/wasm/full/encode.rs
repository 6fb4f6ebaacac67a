//! Encoding, plans and the dependency graph.

use js_sys::{Array, Function, Uint8Array};
use serde::Deserialize;
use wasm_bindgen::prelude::*;

use super::{Result, from_json, report_progress, to_json, with_files};
use crate::depend::Graph;
use crate::encode::{self, Options};
use crate::plan::Plan;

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

/// Gives the report and the paths, then the initial font, the stylesheet and the patches.
#[wasm_bindgen]
pub fn encode(
    font: &[u8],
    on_progress: &Function,
    options: &str,
    plan: Option<Vec<u8>>,
    page_names: Vec<String>,
    pages: Vec<Uint8Array>,
) -> Result<Array> {
    let options = read_options(options, plan, page_names, pages)?;
    let encoding = encode::encode(font, &options, &|it| report_progress(on_progress, &it))?;
    let paths: Vec<_> = encoding.files().map(|file| &file.path).collect();
    with_files(
        &(&encoding.report, paths),
        encoding.files().map(|file| &*file.bytes),
    )
}

#[wasm_bindgen]
pub fn plan(
    font: &[u8],
    options: &str,
    plan: Option<Vec<u8>>,
    page_names: Vec<String>,
    pages: Vec<Uint8Array>,
) -> Result<String> {
    to_json(&encode::plan(
        font,
        &read_options(options, plan, page_names, pages)?,
    )?)
}

#[wasm_bindgen(js_name = parsePlan)]
pub fn parse_plan(text: &[u8]) -> Result<String> {
    to_json(&Plan::parse(text)?)
}

#[wasm_bindgen(js_name = planToText)]
pub fn plan_to_text(plan: &str) -> Result<String> {
    Ok(from_json::<Plan>(plan)?.to_text())
}

#[wasm_bindgen]
pub fn faces(font: &[u8]) -> Result<String> {
    to_json(&encode::faces(font)?)
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct DependOptions {
    face: u32,
    text: Option<String>,
    features: Vec<String>,
}

#[wasm_bindgen]
pub fn depend(font: &[u8], options: &str) -> Result<String> {
    let DependOptions {
        face,
        text,
        features,
    } = from_json(options)?;
    let graph = Graph::new(font, face)?;
    match text {
        Some(text) => to_json(&graph.explain(&text, &features)?),
        None => to_json(&graph),
    }
}
