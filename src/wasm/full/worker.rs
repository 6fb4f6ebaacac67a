//! What worker threads run. `www/encoder/worker.ts` calls these.

use js_sys::Function;
use wasm_bindgen::prelude::*;

use super::{Result, fetch_with, from_json};
use crate::{format, verify};

#[wasm_bindgen(js_name = compressPacked)]
pub fn compress_packed(job: &[u8]) -> Option<Vec<u8>> {
    format::compress_packed(job)
}

#[wasm_bindgen]
extern "C" {
    pub type Visits;
    /// Takes one of `count` visits, until none is left.
    #[wasm_bindgen(method)]
    fn take(this: &Visits, count: usize) -> Option<usize>;
    #[wasm_bindgen(method)]
    fn pass(this: &Visits, visit: usize);
}

#[wasm_bindgen(js_name = checkVisits)]
pub fn check_visits(
    source: &[u8],
    face: u32,
    ift_font: &[u8],
    read: &Function,
    options: &str,
    visits: &Visits,
) -> Result<()> {
    let input = verify::Input {
        source,
        face,
        ift_font,
        options: &from_json(options)?,
    };
    verify::check_visits(&input, &mut fetch_with(read), |count, passes| {
        while let Some(visit) = visits.take(count) {
            if passes(visit) {
                visits.pass(visit);
            }
        }
    })?;
    Ok(())
}
