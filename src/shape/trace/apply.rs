//! Runs lookups over the string, lets them call one another, and records what they do.

use std::collections::{BTreeMap, BTreeSet};

use harfrust::ShaperFont;
use read_fonts::tables::gdef::{GlyphClassDef, MarkGlyphSets};
use read_fonts::tables::layout::{ClassDef, LookupFlag};
use read_fonts::tables::variations::ItemVariationStore;
use read_fonts::{FontData, TableProvider};
use unicode_properties::GeneralCategory;

use super::buffer::{Buffer, Slot};
use super::limits::{Excess, Limits, MAX_NESTING, MAX_RECORDED_GLYPHS};
use super::matching::Filter;
use super::plan::{Plan, PlannedLookup};
use super::{gsub, position};
use crate::layout::complex_chain::{self, ComplexChain, RawLookup, RawLookups};
use crate::shape::{Behaviour, Direction, Options, Step, StepGlyph};

/// A table that holds lookups, or subtables that act like them.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::shape) enum Table {
    Gsub,
    Gpos,
    Kern,
}

impl Table {
    fn name(self) -> &'static str {
        match self {
            Self::Gsub => "GSUB",
            Self::Gpos => "GPOS",
            Self::Kern => "kern",
        }
    }

    /// A lookup type in words.
    pub fn kind(self, lookup_type: u16) -> &'static str {
        match (self, lookup_type) {
            (Self::Gsub | Self::Gpos, 1) => "single",
            (Self::Gsub, 2) => "multiple",
            (Self::Gsub, 3) => "alternate",
            (Self::Gsub, 4) => "ligature",
            (Self::Gsub, 5) | (Self::Gpos, 7) => "context",
            (Self::Gsub, 6) | (Self::Gpos, 8) => "chained context",
            (Self::Gsub, 8) => "reverse chained context",
            (Self::Gsub, 9) => "complex chain",
            (Self::Gpos, 2) | (Self::Kern, _) => "pair",
            (Self::Gpos, 3) => "cursive",
            (Self::Gpos, 4) => "mark to base",
            (Self::Gpos, 5) => "mark to ligature",
            (Self::Gpos, 6) => "mark to mark",
            _ => "unknown",
        }
    }
}

/// The lookup that is being applied.
#[derive(Clone, Copy)]
pub(super) struct Active<'a> {
    pub table: Table,
    pub index: u16,
    pub kind: u16,
    pub filter: Filter,
    pub depth: usize,
    /// The lookup that a feature called: this one, or the one that led to it.
    pub planned: &'a PlannedLookup,
}

/// The lookup of no feature, which is active until the first one starts.
static IDLE: PlannedLookup = PlannedLookup {
    index: 0,
    features: Vec::new(),
};

/// The state of shaping one text.
///
/// Its methods that apply something at a glyph return the index to go on from, or `None` if it does
/// not apply there. A subtable that cannot be read applies nowhere, as in other shapers.
pub(super) struct Tracer<'a> {
    pub font: &'a ShaperFont<'a, 'a>,
    pub chains: &'a BTreeMap<u16, Vec<ComplexChain>>,
    pub plan: &'a Plan,
    pub direction: Direction,
    pub behaviour: Behaviour,
    pub glyph_classes: Option<ClassDef<'a>>,
    mark_classes: Option<ClassDef<'a>>,
    pub mark_sets: Option<MarkGlyphSets<'a>>,
    pub variations: Option<ItemVariationStore<'a>>,
    lookups: Option<RawLookups<'a>>,

    pub buffer: Buffer,
    pub active: Active<'a>,
    pub last_ligature_id: u32,
    pub random_state: u32,
    pub limits: Limits,
    pub warnings: BTreeSet<String>,
    pub steps: Vec<Step>,
    /// How many more glyphs the steps may hold, while they are recorded.
    room_for_steps: Option<usize>,
}

impl<'a> Tracer<'a> {
    pub fn new(
        font: &'a ShaperFont<'a, 'a>,
        chains: &'a BTreeMap<u16, Vec<ComplexChain>>,
        plan: &'a Plan,
        buffer: Buffer,
        direction: Direction,
        limits: Limits,
        options: &Options,
    ) -> Self {
        let gdef = font.tables().gdef().ok();
        let gdef = gdef.as_ref();
        Self {
            font,
            chains,
            plan,
            direction,
            behaviour: options.behaviour,
            glyph_classes: gdef.and_then(|it| it.glyph_class_def()?.ok()),
            mark_classes: gdef.and_then(|it| it.mark_attach_class_def()?.ok()),
            mark_sets: gdef.and_then(|it| it.mark_glyph_sets_def()?.ok()),
            variations: gdef.and_then(|it| it.item_var_store()?.ok()),
            lookups: None,
            buffer,
            active: Active {
                table: Table::Gsub,
                index: 0,
                kind: 0,
                filter: Filter::new(LookupFlag::empty()),
                depth: 0,
                planned: &IDLE,
            },
            last_ligature_id: 0,
            random_state: 1,
            limits,
            warnings: BTreeSet::new(),
            steps: Vec::new(),
            room_for_steps: options.steps.then_some(MAX_RECORDED_GLYPHS),
        }
    }

    /// Gives each glyph its first class: from GDEF, or from its character if GDEF has none.
    pub fn classify(&mut self) {
        for at in 0..self.buffer.len() {
            let character = self.buffer[at].character;
            self.buffer[at].class = match character.category {
                GeneralCategory::NonspacingMark if !character.ignorable => GlyphClassDef::Mark,
                _ => GlyphClassDef::Base,
            };
            self.look_up_class(at);
        }
    }

    /// Takes a glyph's class from GDEF, if that has classes.
    pub fn look_up_class(&mut self, at: usize) {
        let slot = &mut self.buffer[at];
        if let Some(classes) = &self.glyph_classes {
            slot.class = GlyphClassDef::new(classes.get(slot.id()).try_into().unwrap_or(0));
            slot.mark_class = (self.mark_classes.as_ref()).map_or(0, |it| it.get(slot.id()));
        }
    }

    /// Applies the planned lookups of GSUB or GPOS.
    pub fn run(&mut self, table: Table) {
        let (tables, plan) = (self.font.tables(), self.plan);
        let planned;
        (self.lookups, planned) = match table {
            Table::Gsub => (
                tables.gsub().ok().and_then(|it| RawLookups::gsub(&it)),
                &plan.gsub,
            ),
            _ => (
                tables.gpos().ok().and_then(|it| RawLookups::gpos(&it)),
                &plan.gpos,
            ),
        };
        for planned in planned {
            (self.active.table, self.active.planned) = (table, planned);
            let Some(lookup) = self.activate(planned.index) else {
                continue;
            };
            match (table, lookup.kind) {
                (Table::Gsub, complex_chain::LOOKUP_TYPE) => self.run_chain(),
                (Table::Gsub, gsub::REVERSE_CHAIN) => self.run_backward(&lookup),
                _ => self.run_forward(&lookup),
            }
        }
    }

    fn activate(&mut self, index: u16) -> Option<RawLookup<'a>> {
        let lookup = self.lookups.as_ref()?.get(index)?;
        self.active.index = index;
        self.active.kind = lookup.kind;
        self.active.filter = Filter {
            flag: lookup.flag,
            mark_set: lookup.mark_filtering_set,
        };
        Some(lookup)
    }

    fn run_forward(&mut self, lookup: &RawLookup<'a>) {
        // Most lookups pass over most glyphs, so their subtables are searched once for each.
        let mut is_covered = BTreeMap::new();
        let mut at = 0;
        while at < self.buffer.len() && self.limits.spend(1) {
            let glyph = self.buffer[at].id();
            let may_apply = *is_covered
                .entry(glyph)
                .or_insert_with(|| self.may_cover(lookup, glyph));
            let next = (may_apply && self.can_start_at(at)).then(|| self.apply(lookup, at));
            at = next.flatten().unwrap_or(at + 1);
            self.buffer.edits.clear();
        }
    }

    fn run_backward(&mut self, lookup: &RawLookup<'a>) {
        for at in (0..self.buffer.len()).rev() {
            if !self.limits.spend(1) {
                break;
            }
            if self.can_start_at(at) {
                self.apply(lookup, at);
            }
        }
    }

    /// Applies the first subtable that fits.
    fn apply(&mut self, lookup: &RawLookup<'a>, at: usize) -> Option<usize> {
        for data in lookup.subtables() {
            if !self.limits.spend(1) {
                break;
            }
            let next = data.and_then(|data| self.apply_subtable(data, at));
            if next.is_some() {
                return next;
            }
        }
        None
    }

    fn apply_subtable(&mut self, data: FontData<'a>, at: usize) -> Option<usize> {
        match self.active.table {
            Table::Gsub => self.substitute(data, at),
            _ => self.position(data, at),
        }
    }

    /// Applies another lookup of the same table at one glyph, whatever its flags say of that glyph.
    pub fn call(&mut self, index: u16, at: usize) {
        let caller = self.active;
        self.active.depth += 1;
        let depth = self.active.depth;
        if at < self.buffer.len()
            && self.limits.require(depth <= MAX_NESTING, Excess::Nesting)
            && self.limits.spend(1)
            && let Some(lookup) = self.activate(index)
        {
            if (caller.table, lookup.kind) == (Table::Gsub, complex_chain::LOOKUP_TYPE) {
                self.call_chain(at);
            } else {
                self.apply(&lookup, at);
            }
        }
        self.active = caller;
    }

    /// Warns of a subtable in one of the formats for glyph ids beyond 16 bits.
    pub fn unsupported(&mut self) -> Option<usize> {
        let (table, index) = (self.active.table.name(), self.active.index);
        self.warnings.insert(format!(
            "the tracing engine does not apply the format of {table} lookup {index}"
        ));
        None
    }

    pub fn is_recording(&self) -> bool {
        self.room_for_steps.is_some()
    }

    /// Makes a change to the `matched` glyphs, and records it if steps were asked for.
    pub fn step<T>(
        &mut self,
        matched: &[usize],
        note: Option<String>,
        change: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some(before) = self.snapshot() else {
            return change(self);
        };
        let Active { table, planned, .. } = self.active;
        let mut slots = matched.iter().map(|&at| &self.buffer[at]);
        let feature = slots.find_map(|slot| planned.feature_for(slot));
        let feature = (feature.map(|(tag, _)| tag)).or(planned.features.first().map(|it| it.tag));
        let index = self.steps.len();
        self.steps.push(Step {
            table: table.name(),
            lookup: self.active.index,
            kind: table.kind(self.active.kind),
            feature: feature.map(|tag| tag.to_string()).unwrap_or_default(),
            depth: self.active.depth,
            matched: matched.to_vec(),
            before,
            after: Vec::new(),
            note,
        });
        let result = change(self);
        match self.snapshot() {
            Some(after) => self.steps[index].after = after,
            None => self.steps.truncate(index),
        }
        result
    }

    /// The string as it would be drawn if shaping stopped here, unless steps go unrecorded.
    fn snapshot(&mut self) -> Option<Vec<StepGlyph>> {
        self.room_for_steps = self.room_for_steps?.checked_sub(self.buffer.len());
        if self.room_for_steps.is_none() {
            self.warnings.insert(format!(
                "the steps stop at the limit of {MAX_RECORDED_GLYPHS} recorded glyphs: trace a \
                 shorter text to see them all"
            ));
            return None;
        }
        let mut slots = self.buffer.to_vec();
        if self.active.table == Table::Gsub {
            position::set_advances(self.font, &mut slots, self.direction);
        }
        position::finish(&mut slots, self.direction, true);
        let describe = |(slot, unfinished): (&Slot, &Slot)| StepGlyph {
            glyph: slot.glyph,
            ligature_id: slot.components.ligature_id,
            component: slot.components.index,
            ligature_base: slot.components.is_ligature_base(),
            attached_to: unfinished.attachment.map(|attachment| attachment.to),
        };
        Some(slots.iter().zip(self.buffer.iter()).map(describe).collect())
    }
}
