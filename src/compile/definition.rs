//! Subset definitions: what a node covers, and what a segment adds.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::Tag;

use crate::plan::AxisRange;

/// A range for each axis. A node names every axis, and a segment only those that it adds to.
pub(super) type Ranges = BTreeMap<Tag, AxisRange>;

#[derive(Clone, Debug, Default)]
pub(super) struct Definition {
    pub codepoints: IntSet<u32>,
    pub features: BTreeSet<Tag>,
    pub design_space: Ranges,
}

impl Definition {
    /// Adds `other`. Ranges on one axis merge into one, with whatever lies between them.
    pub fn add(&mut self, other: &Self) {
        self.codepoints.union(&other.codepoints);
        self.features.extend(&other.features);
        for (&axis, &range) in &other.design_space {
            widen(&mut self.design_space, axis, range);
        }
    }

    pub fn covers(&self, other: &Self) -> bool {
        let covers_range = |(axis, range): (&Tag, &AxisRange)| {
            let own = self.design_space.get(axis);
            own.is_some_and(|own| own.start <= range.start && range.end <= own.end)
        };
        self.covers_text_of(other) && other.design_space.iter().all(covers_range)
    }

    /// Whether this has all the code points and features of `other`.
    pub fn covers_text_of(&self, other: &Self) -> bool {
        other.codepoints.is_subset(&self.codepoints) && other.features.is_subset(&self.features)
    }

    /// The code points and features that `other` does not have.
    pub fn text_without(&self, other: &Self) -> Self {
        let mut codepoints = self.codepoints.clone();
        codepoints.subtract(&other.codepoints);
        Self {
            codepoints,
            features: &self.features - &other.features,
            design_space: Ranges::new(),
        }
    }
}

/// Makes the range of `axis` take in `range`.
pub(super) fn widen(ranges: &mut Ranges, axis: Tag, range: AxisRange) {
    let own = ranges.entry(axis).or_insert(range);
    own.start = own.start.min(range.start);
    own.end = own.end.max(range.end);
}
