//! Substitution lookups.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/gsub>

use read_fonts::tables::gsub::{
    AlternateSubst, LigatureSubst, MultipleSubst, ReverseChainSingleSubst, SingleSubst,
};
use read_fonts::types::GlyphId16;
use read_fonts::{FontData, FontRead};

use super::apply::Tracer;
use super::limits::Excess;
use super::matching::{Part, covered};
use super::plan::{RAND, RANDOM};

pub(in crate::shape) const SINGLE: u16 = 1;
pub(in crate::shape) const MULTIPLE: u16 = 2;
pub(in crate::shape) const ALTERNATE: u16 = 3;
pub(in crate::shape) const LIGATURE: u16 = 4;
pub(super) const CONTEXT: u16 = 5;
pub(in crate::shape) const CHAINED_CONTEXT: u16 = 6;
pub(super) const REVERSE_CHAIN: u16 = 8;

/// A change of length may shift or recluster the whole string, at this many glyphs an operation.
const SHIFTS_PER_OPERATION: usize = 32;

impl<'a> Tracer<'a> {
    pub fn substitute(&mut self, data: FontData<'a>, at: usize) -> Option<usize> {
        match self.active.kind {
            SINGLE => self.single(FontRead::read(data).ok()?, at),
            MULTIPLE => self.multiple(FontRead::read(data).ok()?, at),
            ALTERNATE => self.alternate(FontRead::read(data).ok()?, at),
            LIGATURE => self.ligature(FontRead::read(data).ok()?, at),
            CONTEXT => self.context(FontRead::read(data).ok()?, at),
            CHAINED_CONTEXT => self.chained_context(FontRead::read(data).ok()?, at),
            REVERSE_CHAIN => self.reverse_chain(FontRead::read(data).ok()?, at),
            _ => None,
        }
    }

    /// Turns the glyph at `at` into `count` copies, at the price of shifting those after it.
    pub fn resize(&mut self, at: usize, count: usize) {
        self.pay_for_shift(count);
        self.buffer.repeat(at, count);
    }

    fn pay_for_shift(&self, count: usize) {
        self.limits
            .spend(count + self.buffer.len() / SHIFTS_PER_OPERATION);
    }

    fn set_glyph(&mut self, at: usize, glyph: GlyphId16) {
        let slot = &mut self.buffer[at];
        slot.glyph.glyph = glyph.to_u32();
        slot.character.ignorable = false;
        self.look_up_class(at);
    }

    fn replace(&mut self, at: usize, glyph: GlyphId16) -> Option<usize> {
        self.step(&[at], None, |tracer| tracer.set_glyph(at, glyph));
        Some(at + 1)
    }

    fn single(&mut self, table: SingleSubst, at: usize) -> Option<usize> {
        let glyph = self.buffer[at].id();
        let substitute = match table {
            SingleSubst::Format1(table) => {
                covered(table.coverage(), glyph)?;
                let id = GlyphId16::try_from(glyph).ok()?.to_u16();
                GlyphId16::new(id.wrapping_add_signed(table.delta_glyph_id()))
            }
            SingleSubst::Format2(table) => {
                let index = covered(table.coverage(), glyph)?;
                table.substitute_glyph_ids().get(index)?.get()
            }
            _ => return self.unsupported(),
        };
        self.replace(at, substitute)
    }

    fn multiple(&mut self, table: MultipleSubst, at: usize) -> Option<usize> {
        let MultipleSubst::Format1(table) = table else {
            return self.unsupported();
        };
        let index = covered(table.coverage(), self.buffer[at].id())?;
        let outputs = table.sequences().get(index).ok()?.substitute_glyph_ids();
        if let [only] = outputs {
            return self.replace(at, only.get());
        }
        let fits = self.buffer.len() + outputs.len() <= self.limits.max_glyphs + 1;
        if !self.limits.require(fits, Excess::Growth) {
            return None;
        }
        self.step(&[at], None, |tracer| {
            if outputs.is_empty() {
                tracer.pay_for_shift(0);
                return tracer.buffer.delete(at);
            }
            tracer.resize(at, outputs.len());
            tracer.number_outputs(at, outputs.len());
            for (index, output) in (at..).zip(outputs) {
                tracer.set_glyph(index, output.get());
            }
        });
        Some(at + outputs.len())
    }

    fn alternate(&mut self, table: AlternateSubst, at: usize) -> Option<usize> {
        let AlternateSubst::Format1(table) = table else {
            return self.unsupported();
        };
        let index = covered(table.coverage(), self.buffer[at].id())?;
        let set = table.alternate_sets().get(index).ok()?;
        let alternates = set.alternate_glyph_ids();
        let choice = match self.active.planned.feature_for(&self.buffer[at])? {
            (RAND, RANDOM) if !alternates.is_empty() => self.random() % alternates.len(),
            (_, value) => value as usize - 1,
        };
        self.replace(at, alternates.get(choice)?.get())
    }

    /// HarfBuzz's variant of the minimal standard generator, so that both engines pick alike.
    fn random(&mut self) -> usize {
        const MULTIPLIER: u32 = 48_271;
        const MODULUS: u32 = (1 << 31) - 1;
        self.random_state = self.random_state.wrapping_mul(MULTIPLIER) % MODULUS;
        self.random_state as usize
    }

    fn ligature(&mut self, table: LigatureSubst, at: usize) -> Option<usize> {
        let LigatureSubst::Format1(table) = table else {
            return self.unsupported();
        };
        let index = covered(table.coverage(), self.buffer[at].id())?;
        let ligatures = table.ligature_sets().get(index).ok()?.ligatures();
        let tried = ligatures.iter().take_while(|_| self.limits.spend(1));
        let (glyph, matched) = tried.flatten().find_map(|ligature| {
            let rest = ligature.component_glyph_ids();
            let fits = |place: usize, glyph| glyph == rest[place].get();
            let matched = self.match_input(at, rest.len(), fits)?;
            Some((ligature.ligature_glyph(), matched))
        })?;
        // A ligature of one glyph makes no ligature base.
        if matched.len() == 1 {
            return self.replace(at, glyph);
        }
        Some(self.step(&matched, None, |tracer| {
            let next = tracer.ligate(&matched);
            tracer.set_glyph(at, glyph);
            next
        }))
    }

    fn reverse_chain(&mut self, table: ReverseChainSingleSubst, at: usize) -> Option<usize> {
        let ReverseChainSingleSubst::Format1(table) = table else {
            return self.unsupported();
        };
        // It runs from the end of the string, which it cannot do for a caller.
        if self.active.depth > 0 {
            return None;
        }
        let index = covered(table.coverage(), self.buffer[at].id())?;
        for (forward, coverages) in [
            (false, table.backtrack_coverages()),
            (true, table.lookahead_coverages()),
        ] {
            let fits = |place, glyph| covered(coverages.get(place), glyph).is_some();
            let count = coverages.len();
            self.match_sequence((at, forward), Part::Context, count, fits, &mut Vec::new())?;
        }
        self.replace(at, table.substitute_glyph_ids().get(index)?.get())
    }
}
