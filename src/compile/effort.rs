//! Chooses how hard each file is compressed, and reports the progress of that work.

use std::sync::{Mutex, PoisonError};

/// Brotli's best quality, which is many times slower than [`QUICK`].
pub(super) const BEST: u32 = 11;
/// Quality 9 would be 1.5% smaller, but it sets up a table of 32 MB for each patch.
pub(super) const QUICK: u32 = 8;

/// Below this size the best quality gains nothing, and its set-up takes longer than the work.
const MIN_BEST_BYTES: usize = 512;

/// Gives the best quality to the first so many bytes. Callers ask in order of likely use.
pub(super) struct Budget(pub usize);

impl Budget {
    pub fn quality(&mut self, bytes: usize) -> u32 {
        match self
            .0
            .checked_sub(bytes)
            .filter(|_| bytes >= MIN_BEST_BYTES)
        {
            Some(left) => {
                self.0 = left;
                BEST
            }
            None => QUICK,
        }
    }
}

/// Counts jobs as they finish on any thread, and reports them in order.
pub(super) struct Progress<'a> {
    done: Mutex<usize>,
    total: usize,
    report: &'a (dyn Fn(usize, usize) + Sync),
}

impl<'a> Progress<'a> {
    pub fn new(total: usize, report: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        report(0, total);
        Self {
            done: Mutex::new(0),
            total,
            report,
        }
    }

    /// Counts the job that made `result`.
    pub fn count<T>(&self, result: T) -> T {
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += 1;
        (self.report)(*done, self.total);
        result
    }
}
