//! The bindings of the full module, behind `iftkit/encoder`.
//!
//! Options and reports cross as JSON, so they are checked as strictly as a file would be and look
//! just as the command prints them. No call keeps anything, so JavaScript can replace the instance
//! whenever one fails.

mod encode;
mod inspect;
mod shape;

use js_sys::{Array, Function, Uint8Array};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

type Result<T> = std::result::Result<T, JsError>;

/// Turns a panic, which would otherwise trap without a word, into an exception that has its cause.
#[wasm_bindgen(start)]
fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let advice = "the input may be damaged, or this is a bug in iftkit";
        wasm_bindgen::throw_str(&format!("{advice} ({panic})"));
    }));
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    // Going by way of a value leaves out positions in a text that the caller never saw.
    serde_json::from_str(json)
        .and_then(serde_json::from_value)
        .map_err(|error| JsError::new(&format!("the options are not valid: {error}")))
}

fn to_json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string(value)?)
}

/// A report with the files that go with it, as `[json, ...files]`.
fn with_files<'a>(
    report: &impl Serialize,
    files: impl IntoIterator<Item = &'a [u8]>,
) -> Result<Array> {
    let all = Array::of1(&to_json(report)?.into());
    for file in files {
        all.push(&Uint8Array::from(file));
    }
    Ok(all)
}

/// Calls back into JavaScript. An exception there ends the whole call.
fn call(function: &Function, argument: &str) -> JsValue {
    (function.call1(&JsValue::NULL, &argument.into()))
        .unwrap_or_else(|error| wasm_bindgen::throw_val(error))
}

fn report_progress(on_progress: &Function, progress: &impl Serialize) {
    if let Ok(json) = to_json(progress) {
        call(on_progress, &json);
    }
}

/// Reads patches with a function that gives the bytes for a URL string, or `undefined`.
fn fetch_with(read: &Function) -> impl Fn(&str) -> std::result::Result<Vec<u8>, String> {
    move |url| match call(read, url).dyn_into::<Uint8Array>() {
        Ok(bytes) => Ok(bytes.to_vec()),
        Err(_) => Err("there is no such file".to_owned()),
    }
}
