//! Which glyphs a lookup sees, and matching sequences among them.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/chapter2#lookupFlags>

use read_fonts::tables::gdef::GlyphClassDef;
use read_fonts::tables::layout::{
    ChainedSequenceContextFormat3, CoverageTable, LookupFlag, SequenceContextFormat3,
};
use read_fonts::types::{GlyphId, Offset16};
use read_fonts::{FontData, FontRead, ReadError, ResolveOffset};

use super::apply::{Table, Tracer};
use super::buffer::Slot;
use super::limits::MAX_CONTEXT_LENGTH;
use super::unicode::{ZERO_WIDTH_JOINER, ZERO_WIDTH_NON_JOINER};
use super::{gpos, gsub};
use crate::layout::complex_chain::RawLookup;

/// The glyphs that a lookup ignores.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub flag: LookupFlag,
    pub mark_set: Option<u16>,
}

impl Filter {
    pub fn new(flag: LookupFlag) -> Self {
        let mark_set = None;
        Self { flag, mark_set }
    }
}

/// The part of a rule that is being matched.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// The glyphs that it acts on, which must all have the feature on.
    Input,
    /// The backtrack or the lookahead.
    Context,
}

/// The index of a glyph in a coverage table.
pub(super) fn covered(coverage: Result<CoverageTable, ReadError>, glyph: GlyphId) -> Option<usize> {
    coverage.ok()?.get(glyph).map(|index| index as usize)
}

/// Whether a contextual subtable is in format 3. Every other has its coverage after its format.
fn has_coverage_lists(data: FontData) -> bool {
    data.read_at::<u16>(0) == Ok(3)
}

impl Tracer<'_> {
    /// Whether lookup flags hide a glyph.
    pub fn is_filtered(&self, slot: &Slot, Filter { flag, mark_set }: Filter) -> bool {
        match slot.class {
            GlyphClassDef::Base => flag.contains(LookupFlag::IGNORE_BASE_GLYPHS),
            GlyphClassDef::Ligature => flag.contains(LookupFlag::IGNORE_LIGATURES),
            GlyphClassDef::Mark if flag.contains(LookupFlag::IGNORE_MARKS) => true,
            GlyphClassDef::Mark => match (mark_set, flag.mark_attachment_class()) {
                (Some(set), _) => (self.mark_sets.as_ref())
                    .and_then(|sets| covered(sets.coverages().get(set.into()), slot.id()))
                    .is_none(),
                (None, Some(class)) => u32::from(class) != slot.mark_class,
                (None, None) => false,
            },
            _ => false,
        }
    }

    /// Whether a glyph is an invisible character, which is skipped unless a rule asks for it.
    pub fn is_transparent(&self, slot: &Slot, part: Part) -> bool {
        if !slot.character.ignorable {
            return false;
        }
        let is_positioning = self.active.table != Table::Gsub;
        let sees_joiners = self.active.planned.sees_joiners();
        match slot.character.value {
            ZERO_WIDTH_NON_JOINER => is_positioning || (part == Part::Context && !sees_joiners),
            ZERO_WIDTH_JOINER => part == Part::Context || !sees_joiners,
            _ => is_positioning || !slot.character.blocks_substitution,
        }
    }

    pub fn has_feature(&self, slot: &Slot) -> bool {
        self.active.planned.feature_for(slot).is_some()
    }

    /// Whether some subtable of the active lookup may have a glyph in its first coverage table.
    pub fn may_cover(&self, lookup: &RawLookup, glyph: GlyphId) -> bool {
        let coverage_index = |data: FontData<'_>| {
            let coverage = match (self.active.table, lookup.kind) {
                (Table::Gsub, gsub::CONTEXT) | (Table::Gpos, gpos::CONTEXT)
                    if has_coverage_lists(data) =>
                {
                    SequenceContextFormat3::read(data).ok()?.coverages().get(0)
                }
                (Table::Gsub, gsub::CHAINED_CONTEXT) | (Table::Gpos, gpos::CHAINED_CONTEXT)
                    if has_coverage_lists(data) =>
                {
                    ChainedSequenceContextFormat3::read(data)
                        .ok()?
                        .input_coverages()
                        .get(0)
                }
                _ => data
                    .read_at::<Offset16>(size_of::<u16>())
                    .ok()?
                    .resolve(data),
            };
            Some(coverage.ok()?.get(glyph))
        };
        let mut subtables = lookup.subtables().take_while(|_| self.limits.spend(1));
        subtables.any(|data| data.and_then(coverage_index) != Some(None))
    }

    pub fn can_start_at(&self, at: usize) -> bool {
        let slot = &self.buffer[at];
        !self.is_filtered(slot, self.active.filter) && self.has_feature(slot)
    }

    /// The indices after `at`, or before it from the nearest, for as long as work may be done.
    pub fn walk(&self, at: usize, forward: bool) -> impl Iterator<Item = usize> {
        let count = match forward {
            true => self.buffer.len().saturating_sub(at + 1),
            false => at,
        };
        (1..=count)
            .map(move |distance| {
                if forward {
                    at + distance
                } else {
                    at - distance
                }
            })
            .take_while(|_| self.limits.spend(1))
    }

    /// The nearest glyph that is not skipped, if it has the feature on.
    pub fn neighbour(&self, at: usize, forward: bool, filter: Filter) -> Option<usize> {
        let found = self.walk(at, forward).find(|&index| {
            let slot = &self.buffer[index];
            !self.is_filtered(slot, filter) && !self.is_transparent(slot, Part::Input)
        });
        found.filter(|&index| self.has_feature(&self.buffer[index]))
    }

    /// Matches `count` glyphs going away from `at`, and adds their indices to `matched`.
    /// `fits` is given a glyph and its place in the sequence.
    pub fn match_sequence(
        &self,
        (at, forward): (usize, bool),
        part: Part,
        count: usize,
        fits: impl Fn(usize, GlyphId) -> bool,
        matched: &mut Vec<usize>,
    ) -> Option<()> {
        let mut indices = self.walk(at, forward);
        for place in 0..count {
            matched.push(loop {
                let index = indices.next()?;
                let slot = &self.buffer[index];
                if self.is_filtered(slot, self.active.filter) {
                    continue;
                }
                if fits(place, slot.id()) && (part == Part::Context || self.has_feature(slot)) {
                    break index;
                }
                if !self.is_transparent(slot, part) {
                    return None;
                }
            });
        }
        Some(())
    }

    /// The indices of the glyph at `at` and of the `count` after it, if they fit.
    pub fn match_input(
        &self,
        at: usize,
        count: usize,
        fits: impl Fn(usize, GlyphId) -> bool,
    ) -> Option<Vec<usize>> {
        if count >= MAX_CONTEXT_LENGTH {
            return None;
        }
        let mut matched = Vec::new();
        self.match_sequence((at, true), Part::Input, count, fits, &mut matched)?;
        matched.insert(0, at);
        self.respects_components(&matched).then_some(matched)
    }
}
