//! Segments of a fixed size with exact conditions, for tests and teaching.

use std::collections::{BTreeMap, BTreeSet};

use super::Mode;
use super::draft::Draft;
use super::patches::UNREACHED_GLYPHS_A_PATCH;
use super::units::Units;
use crate::depend::{Condition, Graph};

/// One patch for each distinct condition. Nothing is merged, widened or moved to the initial font.
pub(super) fn draft(graph: &Graph, segment_size: usize, mode: Mode) -> Draft {
    let units = Units::new(graph, segment_size);
    let mut draft = Draft::default();
    // Units are distinct and added in order, so a unit's index is its segment's id.
    for unit in 0..units.len() {
        match mode {
            Mode::Mixed => drop(draft.segment(units.segment(&[unit]))),
            Mode::TableKeyed => draft.non_glyph_segment(units.segment(&[unit])),
        }
    }
    if mode == Mode::TableKeyed {
        return draft;
    }

    let mut by_condition: BTreeMap<Condition, Vec<u32>> = BTreeMap::new();
    for (glyph, condition) in (0..).zip(units.conditions(graph)) {
        by_condition.entry(condition).or_default().push(glyph);
    }
    for (condition, glyphs) in by_condition {
        match condition {
            Condition::Always => draft.plan.initial_glyphs.extend(glyphs),
            Condition::Never => draft.unreached(&glyphs, UNREACHED_GLYPHS_A_PATCH),
            Condition::AnyOf(alternatives) => {
                let conditions = alternatives
                    .into_iter()
                    .map(|clauses| clauses.into_iter().map(BTreeSet::from_iter).collect());
                draft.patch(glyphs.into_iter().collect(), conditions);
            }
        }
    }
    draft
}
