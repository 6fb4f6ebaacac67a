//! Numbers the code points and features that a page can ask for. The graph states each glyph's
//! condition in terms of these numbered *units*.

use std::collections::BTreeSet;

use read_fonts::types::Tag;

use crate::depend::{Condition, Graph, Unit};
use crate::format::DEFAULT_FEATURES;
use crate::plan::Segment;

/// Runs of code points, then one unit for each optional feature.
pub(super) struct Units {
    units: Vec<Unit>,
}

impl Units {
    pub fn new(graph: &Graph, codepoints_each: usize) -> Self {
        let codepoints: Vec<u32> = graph.codepoints().iter().collect();
        let runs = codepoints.chunks(codepoints_each).map(|run| Unit {
            codepoints: run.iter().copied().collect(),
            ..Unit::default()
        });
        let features = optional(graph.features()).map(|tag| Unit {
            features: BTreeSet::from([tag]),
            ..Unit::default()
        });
        let units = runs.chain(features).collect();
        Self { units }
    }

    pub fn len(&self) -> u32 {
        self.units.len() as u32
    }

    /// When each glyph is needed, by glyph id.
    pub fn conditions(&self, graph: &Graph) -> Vec<Condition> {
        graph.conditions(&always_on(graph), &self.units)
    }

    /// The same, leaving it to the caller to serve Hangul jamo as the syllables that they make.
    pub fn conditions_of_composed_text(&self, graph: &Graph) -> Vec<Condition> {
        graph.conditions_of_composed_text(&always_on(graph), &self.units)
    }

    /// The segment that matches when any of the units does.
    pub fn segment(&self, units: &[u32]) -> Segment {
        let mut segment = Segment::default();
        for unit in units.iter().map(|index| &self.units[*index as usize]) {
            segment.codepoints.extend(unit.codepoints.iter());
            let features = unit.features.iter().map(Tag::to_string);
            segment.features.extend(features);
        }
        segment
    }
}

/// The features whose tags a plan cannot spell. No condition can name them, so they count as on.
fn always_on(graph: &Graph) -> Unit {
    let unspellable = graph.features().into_iter().filter(|t| !is_spellable(*t));
    Unit {
        features: unspellable.collect(),
        ..Unit::default()
    }
}

/// The features that a page has to ask for.
pub(super) fn optional(features: impl IntoIterator<Item = Tag>) -> impl Iterator<Item = Tag> {
    let is_optional = |tag: &Tag| !DEFAULT_FEATURES.contains(tag) && is_spellable(*tag);
    features.into_iter().filter(is_optional)
}

fn is_spellable(tag: Tag) -> bool {
    Tag::new_checked(&tag.to_be_bytes()).is_ok()
}
