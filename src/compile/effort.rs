//! Where compression time goes, and how far it has got.

use std::sync::{Mutex, PoisonError};

/// Brotli's best quality, which is several times slower than [`QUICK`].
pub(super) const BEST: u32 = 11;
pub(super) const QUICK: u32 = 9;
/// On a small patch this is 1.5% larger than [`QUICK`], which spends most of its time clearing a
/// 32 MB table, and fifteen times as fast.
pub(super) const HASTY: u32 = 8;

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
