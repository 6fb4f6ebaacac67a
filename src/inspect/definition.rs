//! The subset definitions that entries name, and the segments that they are made of.
//!
//! An encoding does not record its segments. But an edge that adds several names their union, so
//! the smallest definitions that all edges are built from are those segments.

use std::collections::BTreeSet;

use read_fonts::types::Tag;

use super::{Segment, words};
use crate::font::{self, Limit, RangeSet};
use crate::format::{DesignSpaceSegment, Entry};
use crate::plan::{AxisRange, DesignSpace};
use crate::work::WorkCounter;

const MAX_SEGMENTS: Limit = Limit::new(1000, "segments in a patch graph");
/// Child entries let a small patch map name the same ranges again and again.
pub(super) const MAX_STEPS: Limit = Limit::new(500_000_000, "ranges to compare in a patch graph");

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Definition {
    pub codepoints: RangeSet,
    pub features: BTreeSet<Tag>,
    pub design_space: BTreeSet<DesignSpaceSegment>,
}

/// Counts a pass over some ranges, and over so many other items.
fn pass_over(steps: &WorkCounter, ranges: &RangeSet, others: usize) -> font::Result<()> {
    steps.spend(1 + ranges.ranges().len() + others)
}

impl Definition {
    /// Everything that an entry and its descendants name.
    pub fn total(entries: &[Entry], index: usize, steps: &WorkCounter) -> font::Result<Self> {
        let mut total = Self::default();
        let mut ranges = Vec::new();
        let mut seen = BTreeSet::new();
        let mut pending = vec![index];
        while let Some(entry) = pending.pop().and_then(|index| entries.get(index)) {
            let others = entry.features.len() + entry.design_space.len() + entry.children.len();
            pass_over(steps, &entry.codepoints, others)?;
            ranges.extend(entry.codepoints.ranges());
            total.features.extend(&entry.features);
            total.design_space.extend(&entry.design_space);
            let unseen = entry.children.iter().filter(|&&child| seen.insert(child));
            pending.extend(unseen.map(|&child| child as usize));
        }
        total.codepoints = RangeSet::from_ranges(ranges);
        Ok(total)
    }

    fn size(&self) -> u64 {
        self.codepoints.len() + (self.features.len() + self.design_space.len()) as u64
    }

    fn contains(&self, other: &Self) -> bool {
        let has_range = |&(first, last): &(u32, u32)| {
            self.codepoints.within(first, last).next() == Some((first, last))
        };
        other.features.is_subset(&self.features)
            && other.design_space.is_subset(&self.design_space)
            && other.codepoints.ranges().iter().all(has_range)
    }

    fn remove(&mut self, other: &Self, steps: &WorkCounter) -> font::Result<()> {
        pass_over(steps, &self.codepoints, self.design_space.len())?;
        pass_over(steps, &other.codepoints, other.design_space.len())?;
        let mut gaps = RangeSet::default();
        let mut next = 0;
        for &(first, last) in other.codepoints.ranges() {
            if next < first {
                gaps.push(next, first - 1);
            }
            next = last.saturating_add(1);
        }
        gaps.push(next, u32::MAX);
        self.codepoints = self.codepoints.intersection(&gaps);
        self.features = &self.features - &other.features;
        self.design_space = &self.design_space - &other.design_space;
        Ok(())
    }

    fn to_segment(&self, name: String) -> Segment {
        let mut design_space = DesignSpace::new();
        for part in &self.design_space {
            let (start, end) = (part.start.to_f32(), part.end.to_f32());
            let axis = design_space.entry(part.tag.to_string());
            let range = axis.or_insert(AxisRange { start, end });
            range.end = range.end.max(end);
        }
        Segment {
            name,
            codepoints: self.codepoints.ranges().to_vec(),
            features: self.features.iter().map(Tag::to_string).collect(),
            design_space,
        }
    }
}

/// Finds the segments, and for each definition the indices of those that make it up.
///
/// Each definition comes with the node that first has it. The initial font's edges name their
/// segments whole, while a later edge may leave out what its node has from another segment. So an
/// edge counts as adding a segment if it names the part that no other segment has.
pub(super) fn split(
    definitions: &[(usize, &Definition)],
    steps: &WorkCounter,
) -> font::Result<(Vec<Segment>, Vec<Vec<usize>>)> {
    let mut order: Vec<usize> = (0..definitions.len()).collect();
    order.sort_by_cached_key(|&index| (definitions[index].0, definitions[index].1.size()));

    let mut segments: Vec<Definition> = Vec::new();
    let mut own_parts: Vec<Definition> = Vec::new();
    let mut parts = vec![Vec::new(); definitions.len()];
    for index in order {
        let (_, whole) = definitions[index];
        let mut rest = whole.clone();
        for (number, (segment, own)) in segments.iter().zip(&own_parts).enumerate() {
            pass_over(steps, &own.codepoints, own.design_space.len())?;
            if whole.contains(own) {
                rest.remove(segment, steps)?;
                parts[index].push(number);
            }
        }
        if rest.size() == 0 {
            continue;
        }
        let mut own = rest.clone();
        for (segment, other_own) in segments.iter().zip(&mut own_parts) {
            own.remove(segment, steps)?;
            other_own.remove(&rest, steps)?;
        }
        parts[index].push(segments.len());
        own_parts.push(if own.size() > 0 { own } else { rest.clone() });
        segments.push(rest);
        MAX_SEGMENTS.check(segments.len())?;
    }

    let named = segments.iter().zip(words::names(&segments));
    let segments = named.map(|(segment, name)| segment.to_segment(name));
    Ok((segments.collect(), parts))
}
