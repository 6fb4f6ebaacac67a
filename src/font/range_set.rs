//! A set of integers held as ranges, which is how cmap and patch maps store code points.

use std::collections::BinaryHeap;

/// Inclusive ranges in ascending order, none touching another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RangeSet(Vec<(u32, u32)>);

impl RangeSet {
    pub fn all() -> Self {
        Self(vec![(0, u32::MAX)])
    }

    /// The union of inclusive ranges in any order.
    pub fn from_ranges(mut ranges: Vec<(u32, u32)>) -> Self {
        if !ranges.is_sorted() {
            // A heap takes far less code than the slice's sort, in the module that pages download.
            ranges = BinaryHeap::from(ranges).into_sorted_vec();
        }
        let mut set = Self(Vec::with_capacity(ranges.len()));
        for (first, last) in ranges {
            set.push(first, last);
        }
        set
    }

    /// Adds a range that starts no earlier than any before it.
    pub fn push(&mut self, first: u32, last: u32) {
        match self.0.last_mut() {
            Some((_, end)) if first <= end.saturating_add(1) => *end = last.max(*end),
            _ => self.0.push((first, last)),
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    #[cfg(any(feature = "encoder", not(feature = "wasm")))]
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> u64 {
        self.0
            .iter()
            .map(|&(first, last)| u64::from(last - first) + 1)
            .sum()
    }

    /// The members from `first` to `last`, as ranges.
    pub fn within(&self, first: u32, last: u32) -> impl Iterator<Item = (u32, u32)> {
        let skipped = self.0.partition_point(|range| range.1 < first);
        self.0[skipped..]
            .iter()
            .take_while(move |range| range.0 <= last)
            .map(move |range| (range.0.max(first), range.1.min(last)))
    }

    /// The members of both sets, as ranges.
    pub fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (u32, u32)> {
        let (few, many) = if self.0.len() < other.0.len() {
            (self, other)
        } else {
            (other, self)
        };
        few.0
            .iter()
            .flat_map(|&(first, last)| many.within(first, last))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self(self.shared(other).collect())
    }
}

impl Extend<u32> for RangeSet {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, members: I) {
        let mut ranges = std::mem::take(&mut self.0);
        ranges.extend(members.into_iter().map(|member| (member, member)));
        *self = Self::from_ranges(ranges);
    }
}

impl FromIterator<u32> for RangeSet {
    fn from_iter<I: IntoIterator<Item = u32>>(members: I) -> Self {
        let mut set = Self::default();
        set.extend(members);
        set
    }
}
