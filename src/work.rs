//! Counts work against a limit.
//!
//! The structures of a font can point to each other many times over, so the size of a file does not
//! bound the work that it asks for. Each stage that follows such pointers has a counter.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::font::{Limit, Result};

/// The work that one job has done, and the most that it may do.
#[derive(Debug)]
pub(crate) struct WorkCounter {
    pub limit: Limit,
    /// One thread counts at a time. A `Cell` would keep the public types that hold this from `Sync`.
    spent: AtomicUsize,
}

impl WorkCounter {
    pub fn new(limit: Limit) -> Self {
        Self {
            limit,
            spent: AtomicUsize::new(0),
        }
    }

    /// Counts some work. This fails from the moment that the total passes the limit.
    pub fn spend(&self, work: usize) -> Result<()> {
        let spent = self.spent().saturating_add(work);
        self.spent.store(spent, Relaxed);
        self.limit.check(spent)
    }

    pub fn spent(&self) -> usize {
        self.spent.load(Relaxed)
    }
}
