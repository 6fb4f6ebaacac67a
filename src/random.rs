//! Seeded random numbers that are the same in wasm as natively.

use std::ops::{Deref, DerefMut, Range};

/// fastrand draws a `usize` in another way where it has 32 bits. These methods stand in front of
/// its own that do so.
pub(crate) struct Rng(fastrand::Rng);

impl Rng {
    pub fn with_seed(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn usize(&mut self, range: Range<usize>) -> usize {
        self.0.u64(range.start as u64..range.end as u64) as usize
    }

    pub fn choice<I>(&mut self, items: I) -> Option<I::Item>
    where
        I: IntoIterator<IntoIter: ExactSizeIterator>,
    {
        let mut items = items.into_iter();
        let index = (items.len() > 0).then(|| self.usize(0..items.len()))?;
        items.nth(index)
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.usize(0..last + 1));
        }
    }
}

impl Deref for Rng {
    type Target = fastrand::Rng;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Rng {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
