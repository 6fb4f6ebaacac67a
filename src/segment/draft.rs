//! A plan under construction, which gives out the ids of segments and patches.

use std::collections::{BTreeMap, BTreeSet};

use crate::plan::{ActivationCondition, EXPANSION_FEATURE, Plan, Segment};

#[derive(Default)]
pub(super) struct Draft {
    pub plan: Plan,
    ids: BTreeMap<Segment, u32>,
}

impl Draft {
    /// The id of a segment, which is added if it is new.
    pub fn segment(&mut self, segment: Segment) -> u32 {
        let next = self.ids.len() as u32;
        *self.ids.entry(segment).or_insert_with_key(|segment| {
            self.plan.segments.insert(next, segment.clone());
            next
        })
    }

    /// Adds a patch, with the groups of segment ids of each of its conditions.
    pub fn patch(
        &mut self,
        glyphs: BTreeSet<u32>,
        conditions: impl IntoIterator<Item = Vec<BTreeSet<u32>>>,
    ) {
        if glyphs.is_empty() {
            return;
        }
        let activated_patch = self.plan.glyph_patches.len() as u32;
        self.plan.glyph_patches.insert(activated_patch, glyphs);
        let conditions = conditions
            .into_iter()
            .map(|required_segments| ActivationCondition {
                required_segments,
                activated_patch,
            });
        self.plan.glyph_patch_conditions.extend(conditions);
    }

    /// Adds a patch that loads when a page has something of each of these segments.
    pub fn patch_needing(&mut self, glyphs: BTreeSet<u32>, all: impl IntoIterator<Item = Segment>) {
        if !glyphs.is_empty() {
            let ids = all.into_iter().map(|segment| self.segment(segment));
            let condition = ids.map(|id| BTreeSet::from([id])).collect();
            self.patch(glyphs, [condition]);
        }
    }

    /// Adds patches that only full expansion loads.
    pub fn unreached(&mut self, glyphs: &[u32], glyphs_a_patch: usize) {
        for glyphs in glyphs.chunks(glyphs_a_patch.max(1)) {
            self.patch_needing(glyphs.iter().copied().collect(), [Segment::of_expansion()]);
        }
    }

    /// Adds a segment that a table-keyed patch loads.
    pub fn non_glyph_segment(&mut self, segment: Segment) {
        let id = self.segment(segment);
        self.plan.non_glyph_segments.push(BTreeSet::from([id]));
    }

    /// Finishes the plan. The initial font covers whatever of `everything` no segment names.
    pub fn finish(mut self, mut everything: Segment) -> Plan {
        for segment in self.plan.segments.values() {
            everything.remove(segment);
        }
        self.plan.initial_codepoints = everything.codepoints;
        self.plan.initial_features = everything.features;
        self.plan
    }
}

impl Segment {
    pub(super) fn of_codepoints(codepoints: BTreeSet<u32>) -> Self {
        Self {
            codepoints,
            ..Self::default()
        }
    }

    /// The segment that only full expansion matches.
    pub(super) fn of_expansion() -> Self {
        Self {
            features: BTreeSet::from([EXPANSION_FEATURE.to_owned()]),
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.codepoints.extend(&other.codepoints);
        self.features.extend(other.features.iter().cloned());
    }

    pub(super) fn is_empty(&self) -> bool {
        self.codepoints.is_empty() && self.features.is_empty()
    }

    pub(super) fn remove(&mut self, other: &Self) {
        for codepoint in &other.codepoints {
            self.codepoints.remove(codepoint);
        }
        self.features.retain(|tag| !other.features.contains(tag));
    }
}
