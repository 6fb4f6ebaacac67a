//! Shares a verification's visits with Node's worker threads, since wasm has no threads of its own.
//!
//! Each worker gets the same input, plans the same visits, and reports only which of them pass. The
//! calling thread skips those and checks all others, so the report is the same with any number of
//! workers.

use js_sys::{Array, Uint8Array};

use super::report::Findings;
use super::{Error, Input, patches, prepare, visits};
use crate::runtime;

/// Fewer visits are over before a worker has planned them.
const MIN_SHARED_VISITS: usize = 200;

/// The workers go on for as long as this lives.
pub(super) struct Shared;

impl Drop for Shared {
    fn drop(&mut self) {
        runtime::stop_sharing();
    }
}

pub(super) fn share(input: &Input, patches: &patches::Patches, count: usize) -> Option<Shared> {
    if count < MIN_SHARED_VISITS || !runtime::has_workers() {
        return None;
    }
    let files = patches
        .files()
        .map(|(url, file)| Array::of2(&url.into(), &Uint8Array::from(file)));
    let arguments = Array::of5(
        &Uint8Array::from(input.source),
        &input.face.into(),
        &Uint8Array::from(input.ift_font),
        &files.collect::<Array>(),
        &serde_json::to_string(input.options).ok()?.into(),
    );
    runtime::share_visits(count, arguments);
    Some(Shared)
}

/// Whether a worker has found a visit to pass.
pub(super) fn has_passed(visit: usize) -> bool {
    cfg!(target_arch = "wasm32") && runtime::has_passed(visit)
}

/// A worker's part. `run` is given the number of visits, and a function that checks one.
pub(crate) fn check_visits(
    input: &Input,
    fetch: &mut patches::Fetch,
    run: impl FnOnce(usize, &dyn Fn(usize) -> bool),
) -> Result<(), Error> {
    let (encoding, probes) = prepare(input, fetch, &mut Findings::default())?;
    let visits = visits::plan(&encoding, &probes);
    run(visits.len(), &|index| visits[index].passes(&encoding));
    Ok(())
}
