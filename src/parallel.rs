//! Work spread over every core natively, and done in turn in wasm, which has no threads.

use std::pin::pin;
use std::sync::Mutex;
use std::task::{Context, Poll, Waker};

/// Applies `work` to each item, keeping their order.
pub(crate) fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let results: Vec<_> = items.iter().map(|_| Mutex::new(None)).collect();
    for_each(items.len(), &|index| {
        let result = work(&items[index]);
        if let Ok(mut slot) = results[index].lock() {
            *slot = Some(result);
        }
    });
    let filled = results.into_iter().map(|slot| slot.into_inner().ok()?);
    filled.flatten().collect()
}

/// Runs two jobs side by side.
pub(crate) fn join<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    #[cfg(not(target_arch = "wasm32"))]
    {
        rayon::join(first, second)
    }
    #[cfg(target_arch = "wasm32")]
    (first(), second())
}

/// Runs work that may pause until it next does, or to its end.
pub(crate) fn resume<T>(work: impl Future<Output = T>) -> Option<T> {
    match pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => Some(result),
        Poll::Pending => None,
    }
}

/// Runs such work to its end. A pause is only ever an offer to wait, so it goes straight on.
pub(crate) fn without_pausing<T>(work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    loop {
        if let Some(result) = resume(work.as_mut()) {
            return result;
        }
    }
}

/// Takes a trait object so that rayon's iterator is compiled once, not for every caller.
fn for_each(count: usize, job: &(dyn Fn(usize) + Sync)) {
    #[cfg(not(target_arch = "wasm32"))]
    {
        use rayon::prelude::*;
        (0..count).into_par_iter().with_max_len(1).for_each(job);
    }
    #[cfg(target_arch = "wasm32")]
    (0..count).for_each(job);
}
