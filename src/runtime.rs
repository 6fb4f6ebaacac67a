//! What the full wasm module asks of JavaScript, in place of threads and unwinding.
//!
//! `www/encoder/runtime.ts` is the other side. Node and the inspector have workers to offer, and
//! nothing depends on them: whatever they have not done, the calling thread does.

use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "../www/encoder/runtime.ts")]
extern "C" {
    /// Keeps the message of a panic, for the error that its trap becomes.
    #[wasm_bindgen(js_namespace = panics, js_name = notePanic)]
    pub fn note_panic(message: &str);

    #[wasm_bindgen(js_namespace = panics, js_name = survivePanic)]
    fn survive_panic(work: &mut dyn FnMut());

    #[wasm_bindgen(js_namespace = sharing, js_name = workerCount)]
    fn worker_count() -> u32;

    /// Starts workers on compression jobs.
    #[wasm_bindgen(js_namespace = sharing, js_name = shareCompression)]
    pub fn share_compression(jobs: Vec<Uint8Array>);

    /// Whether to pause for some of those jobs, whose results cannot arrive while wasm is running.
    #[wasm_bindgen(js_namespace = sharing, js_name = shouldPause)]
    pub fn should_pause(start: usize, end: usize) -> bool;

    /// The result of one of those jobs, or nothing if the caller is to do it.
    #[wasm_bindgen(js_namespace = sharing, js_name = takeCompressed)]
    pub fn take_compressed(job: usize) -> Option<Vec<u8>>;

    /// Starts workers on the visits of a verification. `input` is what `checkVisits` takes.
    #[wasm_bindgen(js_namespace = sharing, js_name = shareVisits)]
    pub fn share_visits(count: usize, input: Array);

    /// Whether a worker has found a visit to pass. If not, the caller is to check it.
    #[wasm_bindgen(js_namespace = sharing, js_name = hasPassed)]
    pub fn has_passed(visit: usize) -> bool;

    /// Tells the workers to take no more jobs.
    #[wasm_bindgen(js_namespace = sharing, js_name = stopSharing)]
    pub fn stop_sharing();
}

/// The bindings also compile natively, for the lints, and there JavaScript must not be called.
const IS_WASM: bool = cfg!(target_arch = "wasm32");

/// Whether there are worker threads to share work with.
pub(crate) fn has_workers() -> bool {
    IS_WASM && worker_count() > 0
}

/// Runs `work`, and gives nothing if it panics. In wasm a panic is a trap, which JavaScript can
/// catch. Nothing is dropped on the way, so `work` must hold no lock.
pub(crate) fn catch_panic<T>(work: &dyn Fn() -> T) -> Option<T> {
    if !IS_WASM {
        return std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).ok();
    }
    let mut result = None;
    survive_panic(&mut || result = Some(work()));
    result
}
