//! Hands Brotli's work to worker threads, since wasm has no threads of its own.
//!
//! Code that compresses many things is first rehearsed: it runs while [`compress`](super::compress)
//! only notes what it is asked for, and its results are thrown away. Workers start on those jobs.
//! When the code then runs in earnest, each call finds its result by its input. So a rehearsal that
//! asks for too much or too little changes the time taken, and never the output.
//!
//! In Node the calling thread blocks for a result, through shared memory. A page has none without
//! special headers, so there the caller pauses, and JavaScript resumes it when the results are in.

use std::cell::RefCell;
use std::collections::HashMap;
use std::future::poll_fn;
use std::ops::Range;
use std::rc::Rc;
use std::task::Poll;

use js_sys::Uint8Array;

use super::compress::compress_here;
use crate::runtime;

/// Less than this is compressed before a worker has started.
const MIN_SHARED_BYTES: usize = 100 << 10;
/// Each job is held twice, so those beyond this are left to the calling thread.
const MAX_SHARED_BYTES: usize = 128 << 20;

#[derive(Default)]
struct State {
    is_rehearsing: bool,
    /// The number of each job, by its packed form.
    jobs: HashMap<Vec<u8>, usize>,
    bytes: usize,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::default();
}

/// The workers go on for as long as this lives.
struct Workers;

impl Drop for Workers {
    fn drop(&mut self) {
        STATE.take();
        runtime::stop_sharing();
    }
}

/// The jobs of one part of the work, if they were shared.
pub(crate) struct Rehearsed(Option<(Rc<Workers>, Range<usize>)>);

impl Rehearsed {
    /// Pauses once, if that is how the results of these jobs arrive.
    pub async fn wait(&self) {
        let Some((_, jobs)) = &self.0 else { return };
        let mut should_pause = runtime::should_pause(jobs.start, jobs.end);
        let pause = poll_fn(|_| match std::mem::take(&mut should_pause) {
            true => Poll::Pending,
            false => Poll::Ready(()),
        });
        pause.await;
    }
}

/// Has workers compress what the `parts` of some work ask for, in that order. They get empty streams.
pub(crate) fn rehearse<const N: usize>(parts: [&dyn Fn(); N]) -> [Rehearsed; N] {
    let unshared = parts.map(|_| Rehearsed(None));
    if !runtime::has_workers() {
        return unshared;
    }
    STATE.with_borrow_mut(|state| state.is_rehearsing = true);
    let job_count = || STATE.with_borrow(|state| state.jobs.len());
    let ranges = parts.map(|work| {
        let start = job_count();
        work();
        start..job_count()
    });
    let mut state = STATE.take();
    if state.bytes < MIN_SHARED_BYTES {
        return unshared;
    }
    let mut jobs = Vec::from_iter(&state.jobs);
    jobs.sort_by_key(|(_, number)| **number);
    runtime::share_compression(
        jobs.iter()
            .map(|(job, _)| Uint8Array::from(&job[..]))
            .collect(),
    );
    state.is_rehearsing = false;
    STATE.set(state);
    let workers = Rc::new(Workers);
    ranges.map(|jobs| Rehearsed(Some((workers.clone(), jobs))))
}

/// What a call to compress gives, unless it has to be done here and now.
pub(super) fn intercept(data: &[u8], dictionary: &[u8], quality: u32) -> Option<Vec<u8>> {
    let pack = || {
        let header = [quality, dictionary.len() as u32].map(u32::to_be_bytes);
        [header.as_flattened(), dictionary, data].concat()
    };
    STATE.with_borrow_mut(|state| {
        if state.is_rehearsing {
            state.bytes = state.bytes.saturating_add(data.len() + dictionary.len());
            if state.bytes <= MAX_SHARED_BYTES {
                let number = state.jobs.len();
                state.jobs.entry(pack()).or_insert(number);
            }
            Some(Vec::new())
        } else if state.jobs.is_empty() {
            None
        } else {
            runtime::take_compressed(*state.jobs.get(&pack())?)
        }
    })
}

/// Does a job, given in its packed form.
pub(crate) fn compress_packed(job: &[u8]) -> Option<Vec<u8>> {
    let (quality, rest) = job.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let (dictionary, data) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
    Some(compress_here(
        data,
        dictionary,
        u32::from_be_bytes(*quality),
    ))
}
