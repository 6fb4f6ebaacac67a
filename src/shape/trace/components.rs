//! Ligature components: how substitutions number them, under each of the three behaviours.
//!
//! See `docs/shaping.md`.

use read_fonts::tables::gdef::GlyphClassDef;
use unicode_properties::GeneralCategory;

use super::apply::Tracer;
use super::buffer::{Slot, merge_clusters};
use crate::shape::Behaviour;

/// A glyph's part in a ligature or in the output of a multiple substitution.
#[derive(Clone, Copy, Default)]
pub(super) struct Components {
    /// Shared by a ligature and the marks on it. 0 for other glyphs.
    pub ligature_id: u32,
    /// The place among the outputs from 0, or for an enclosed glyph its component from 1.
    pub index: u32,
    /// For a ligature base, how many components it has.
    count: u32,
    /// Whether it lay between or after the glyphs of a ligature, and so sits on one component.
    enclosed: bool,
    /// Whether it is an output of a multiple substitution, and has not been ligated since.
    multiplied: bool,
    pub ligated: bool,
}

impl Components {
    pub fn is_ligature_base(self) -> bool {
        self.count > 0
    }

    /// Whether it is an output of a multiple substitution other than the first.
    pub fn is_later(self) -> bool {
        self.multiplied && self.index > 0
    }

    /// Whether it is the output that comes straight after `previous`.
    pub fn follows(self, previous: Self) -> bool {
        previous.multiplied
            && previous.ligature_id == self.ligature_id
            && previous.index + 1 == self.index
    }

    fn place(self) -> (u32, u32) {
        (self.ligature_id, self.index)
    }
}

impl Slot {
    /// How many components it has for marks to sit on.
    pub fn component_count(&self) -> u32 {
        match self.class {
            GlyphClassDef::Ligature => self.components.count.max(1),
            _ => 1,
        }
    }
}

/// The components that one glyph brings to a ligature: `count` of them, after `before` others.
#[derive(Clone, Copy)]
struct Share {
    before: u32,
    count: u32,
}

impl Share {
    /// Moves a mark that followed this glyph onto the new ligature.
    fn adopt(self, mark: &mut Components, ligature_id: u32) {
        let within = match mark.index {
            0 => self.count,
            index => index.min(self.count),
        };
        mark.ligature_id = ligature_id;
        mark.index = self.before.saturating_add(within);
        mark.count = 0;
        mark.enclosed = ligature_id != 0;
    }
}

impl Tracer<'_> {
    /// Numbers the `count` outputs of a multiple substitution, which start as copies of its input.
    pub fn number_outputs(&mut self, at: usize, count: usize) {
        let input = self.buffer[at].components;
        let is_harfbuzz = self.behaviour == Behaviour::HarfBuzz;
        // HarfBuzz leaves each piece of a ligature a ligature base, and always counts from 0.
        let keeps_place = input.enclosed || (is_harfbuzz && input.ligature_id != 0);
        let first = if is_harfbuzz { 0 } else { input.index };
        for (place, slot) in (0..).zip(&mut self.buffer[at..at + count]) {
            slot.components.multiplied = true;
            if !keeps_place {
                slot.components.index = first.saturating_add(place);
                slot.components.count = 0;
            }
            if slot.class == GlyphClassDef::Ligature {
                slot.class = GlyphClassDef::Base;
            }
        }
    }

    /// Makes one glyph of two or more, and returns the index after the glyphs that it skipped.
    pub fn ligate(&mut self, matched: &[usize]) -> usize {
        let (at, rest) = (matched[0], &matched[1..]);
        let end = matched[rest.len()] + 1;
        merge_clusters(&mut self.buffer, at..end);
        let first = self.buffer[at];
        let only_adds_marks = rest.iter().all(|&index| self.buffer[index].is_mark());
        // A base or a mark that takes in marks is still one component, on which other marks sit.
        let is_ligature =
            !(only_adds_marks && (first.is_mark() || first.class == GlyphClassDef::Base));
        self.last_ligature_id += u32::from(is_ligature);
        let id = if is_ligature {
            self.last_ligature_id
        } else {
            0
        };

        let mut share = Share {
            before: 0,
            count: first.component_count(),
        };
        for pair in matched.windows(2) {
            if is_ligature {
                for skipped in &mut self.buffer[pair[0] + 1..pair[1]] {
                    share.adopt(&mut skipped.components, id);
                }
            }
            let next = &self.buffer[pair[1]];
            share.before = share.before.saturating_add(share.count);
            // The outputs of a multiple substitution were one component, and are one again.
            share.count = match next.components.is_later() {
                true => 0,
                false => next.component_count(),
            };
        }
        // The last glyph may itself be a ligature, whose marks come after the match.
        let last_id = self.buffer[end - 1].components.ligature_id;
        if !(only_adds_marks && first.is_mark()) {
            let following = self.buffer[end..].iter_mut().map(|it| &mut it.components);
            for mark in following.take_while(|it| it.enclosed && it.ligature_id == last_id) {
                share.adopt(mark, id);
            }
        }

        let keeps_number = self.behaviour == Behaviour::DirectWrite && first.components.is_later();
        let slot = &mut self.buffer[at];
        slot.components.ligated = true;
        slot.components.multiplied = keeps_number;
        if is_ligature {
            slot.class = GlyphClassDef::Ligature;
            if slot.character.category == GeneralCategory::NonspacingMark {
                slot.character.category = GeneralCategory::OtherLetter;
                slot.character.combining_class = 0;
            }
            if !keeps_number {
                slot.components = Components {
                    ligature_id: id,
                    count: share.before.saturating_add(share.count),
                    ligated: true,
                    ..Components::default()
                };
            }
        }
        for &absorbed in rest.iter().rev() {
            self.resize(absorbed, 0);
        }
        end - rest.len()
    }

    /// Whether a match keeps to one component of an earlier ligature. Two marks that a ligature
    /// has brought next to each other must not be taken for a sequence.
    pub fn respects_components(&self, matched: &[usize]) -> bool {
        let first = self.buffer[matched[0]].components;
        let mut rest = matched[1..].iter().map(|&at| self.buffer[at].components);
        if !first.enclosed {
            return rest.all(|it| !it.enclosed || it.ligature_id == first.ligature_id);
        }
        // Components are of no concern to a lookup that ignores their ligature.
        let ignores_ligature = || {
            (self.walk(matched[0], false).map(|at| &self.buffer[at]))
                .take_while(|slot| slot.components.ligature_id == first.ligature_id)
                .find(|slot| slot.components.index == 0)
                .is_some_and(|ligature| self.is_filtered(ligature, self.active.filter))
        };
        rest.all(|it| it.place() == first.place()) || ignores_ligature()
    }
}

/// Whether one mark may attach to another: they sit on one base or one component, or one of them
/// is itself a ligature.
pub(super) fn marks_belong_together(first: Components, second: Components) -> bool {
    if first.ligature_id == second.ligature_id {
        return first.ligature_id == 0 || first.index == second.index;
    }
    [first, second]
        .iter()
        .any(|it| it.ligature_id != 0 && it.index == 0)
}
