//! Reads GSUB lookups of types 1 to 8, in their 16-bit and 24-bit formats.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/gsub>

use std::collections::BTreeMap;

use read_fonts::tables::gsub::{
    AlternateSubst, LigatureSubst, MultipleSubst, ReverseChainSingleSubst, SingleSubst,
};
use read_fonts::tables::layout::{
    ChainedSequenceContext, ClassDef, CoverageTable, SequenceContext, SequenceLookupRecord,
};
use read_fonts::{FontData, FontRead, ReadError};

use super::lookup::{Call, Context, Lookup, Substitution};
use crate::depend::Error;
use crate::depend::builder::Builder;
use crate::depend::link::Rule;
use crate::depend::lists::{EMPTY, ListId};
use crate::layout::complex_chain::RawLookup;

const SINGLE: u16 = 1;
const MULTIPLE: u16 = 2;
const ALTERNATE: u16 = 3;
const LIGATURE: u16 = 4;
const CONTEXT: u16 = 5;
const CHAINED_CONTEXT: u16 = 6;
const REVERSE_CHAIN: u16 = 8;

/// Storing a substitution or a rule is worth this many of the builder's steps.
const RECORD_STEPS: usize = 24;
/// Format 1 single substitutions add their delta modulo 2^16, and format 3 modulo 2^24.
const GLYPH_MASK_16: u32 = 0xFFFF;
const GLYPH_MASK_24: u32 = 0xFF_FFFF;

/// Why a subtable was not read to its end.
enum Stop {
    Malformed,
    Limit(Error),
}

impl From<ReadError> for Stop {
    fn from(_: ReadError) -> Self {
        Self::Malformed
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Limit(error)
    }
}

/// Reads a lookup, and says whether all its subtables were sound. Shapers skip what is malformed,
/// so it has no edges.
pub(super) fn lookup(raw: RawLookup, builder: &mut Builder) -> Result<(Lookup, bool), Error> {
    let mut reader = Reader {
        builder,
        lookup: Lookup {
            moves_glyphs: ![SINGLE, ALTERNATE, REVERSE_CHAIN].contains(&raw.kind),
            ..Lookup::default()
        },
    };
    let mut sound = true;
    for data in raw.subtables() {
        reader.builder.spend(RECORD_STEPS)?;
        match data.map(|data| reader.subtable(raw.kind, data)) {
            Some(Ok(())) => {}
            Some(Err(Stop::Limit(error))) => return Err(error),
            Some(Err(Stop::Malformed)) | None => sound = false,
        }
    }
    let mut lookup = reader.lookup;
    lookup.substitutions.sort_by_key(|it| it.source);
    Ok((lookup, sound))
}

/// The glyph ids or classes of an array, whatever their width.
macro_rules! values {
    (glyphs $array:expr) => {
        $array.iter().map(|glyph| glyph.get().to_u32())
    };
    (classes $array:expr) => {
        $array.iter().map(|class| u32::from(class.get()))
    };
}

/// Runs the same code on either of two formats that differ only in the width of their fields.
macro_rules! either {
    ($value:expr, $narrow:path | $wide:path, |$table:ident| $body:expr) => {
        match $value {
            $narrow($table) => $body,
            $wide($table) => $body,
        }
    };
}

/// The glyph sets of a class definition. Without one, every glyph is in class 0.
#[derive(Default)]
struct Classes {
    sets: BTreeMap<u32, ListId>,
}

struct Reader<'a> {
    builder: &'a mut Builder,
    lookup: Lookup,
}

impl Reader<'_> {
    fn subtable(&mut self, kind: u16, data: FontData) -> Result<(), Stop> {
        match kind {
            SINGLE => self.single(SingleSubst::read(data)?),
            MULTIPLE => self.multiple(MultipleSubst::read(data)?),
            ALTERNATE => self.alternate(AlternateSubst::read(data)?),
            LIGATURE => self.ligature(LigatureSubst::read(data)?),
            CONTEXT => self.context(SequenceContext::read(data)?),
            CHAINED_CONTEXT => self.chained_context(ChainedSequenceContext::read(data)?),
            REVERSE_CHAIN => self.reverse_chain(ReverseChainSingleSubst::read(data)?),
            _ => Ok(()),
        }
    }

    fn single(&mut self, table: SingleSubst) -> Result<(), Stop> {
        macro_rules! listed {
            ($table:expr) => {{
                let targets: Vec<u32> = values!(glyphs $table.substitute_glyph_ids()).collect();
                self.one_to_one($table.coverage()?, &targets, Rule::Single, EMPTY)
            }};
        }
        let (coverage, delta, mask) = match table {
            SingleSubst::Format1(it) => (it.coverage()?, it.delta_glyph_id().into(), GLYPH_MASK_16),
            SingleSubst::Format3(it) => (it.coverage()?, it.delta_glyph_id().into(), GLYPH_MASK_24),
            SingleSubst::Format2(table) => return listed!(table),
            SingleSubst::Format4(table) => return listed!(table),
        };
        for (source, _) in self.covered(&coverage)? {
            let target = source.wrapping_add_signed(delta) & mask;
            self.substitute(source, target, Rule::Single, EMPTY, EMPTY)?;
        }
        Ok(())
    }

    fn multiple(&mut self, table: MultipleSubst) -> Result<(), Stop> {
        either!(
            table,
            MultipleSubst::Format1 | MultipleSubst::Format2,
            |table| {
                for (source, index) in self.covered(&table.coverage()?)? {
                    let Ok(sequence) = table.sequences().get(index) else {
                        continue;
                    };
                    for target in values!(glyphs sequence.substitute_glyph_ids()) {
                        self.substitute(source, target, Rule::Multiple, EMPTY, EMPTY)?;
                    }
                }
            }
        );
        Ok(())
    }

    fn alternate(&mut self, table: AlternateSubst) -> Result<(), Stop> {
        either!(
            table,
            AlternateSubst::Format1 | AlternateSubst::Format2,
            |table| {
                for (source, index) in self.covered(&table.coverage()?)? {
                    let Ok(set) = table.alternate_sets().get(index) else {
                        continue;
                    };
                    for target in values!(glyphs set.alternate_glyph_ids()) {
                        self.substitute(source, target, Rule::Alternate, EMPTY, EMPTY)?;
                    }
                }
            }
        );
        Ok(())
    }

    fn ligature(&mut self, table: LigatureSubst) -> Result<(), Stop> {
        either!(
            table,
            LigatureSubst::Format1 | LigatureSubst::Format2,
            |table| {
                for (first, index) in self.covered(&table.coverage()?)? {
                    let Ok(set) = table.ligature_sets().get(index) else {
                        continue;
                    };
                    self.builder.spend(set.ligatures().len())?;
                    for ligature in set.ligatures().iter().flatten() {
                        let rest = ligature.component_glyph_ids();
                        self.builder.spend(rest.len())?;
                        if values!(glyphs rest).all(|glyph| glyph < self.builder.glyph_count) {
                            let all = self
                                .builder
                                .lists
                                .intern(values!(glyphs rest).chain([first]));
                            let target = ligature.ligature_glyph().to_u32();
                            self.substitute(first, target, Rule::Ligature, all, EMPTY)?;
                        }
                    }
                }
            }
        );
        Ok(())
    }

    fn reverse_chain(&mut self, table: ReverseChainSingleSubst) -> Result<(), Stop> {
        use ReverseChainSingleSubst::{Format1, Format2};
        either!(table, Format1 | Format2, |table| {
            let mut around = self.coverage_sets(table.backtrack_coverages().iter())?;
            around.extend(self.coverage_sets(table.lookahead_coverages().iter())?);
            let context = self.builder.lists.intern(around);
            let targets: Vec<u32> = values!(glyphs table.substitute_glyph_ids()).collect();
            self.one_to_one(table.coverage()?, &targets, Rule::ReverseChain, context)
        })
    }

    fn context(&mut self, table: SequenceContext) -> Result<(), Stop> {
        macro_rules! by_glyph {
            ($table:expr) => {
                for (first, index) in self.covered(&$table.coverage()?)? {
                    let Some(Ok(set)) = $table.seq_rule_sets().get(index) else {
                        continue;
                    };
                    self.builder.spend(set.seq_rules().len())?;
                    for rule in set.seq_rules().iter().flatten() {
                        let rest = values!(glyphs rule.input_sequence());
                        let input = self.glyph_sets([first].into_iter().chain(rest));
                        self.rule(input, Vec::new(), rule.seq_lookup_records())?;
                    }
                }
            };
        }
        macro_rules! by_class {
            ($table:expr) => {{
                let mut classes = self.classes($table.class_def())?;
                for (class, first) in self.first_sets(&$table.coverage()?, $table.class_def())? {
                    let Some(Ok(set)) = $table.class_seq_rule_sets().get(class) else {
                        continue;
                    };
                    self.builder.spend(set.class_seq_rules().len())?;
                    for rule in set.class_seq_rules().iter().flatten() {
                        let mut input = vec![first];
                        let rest = values!(classes rule.input_sequence());
                        self.class_sets(&mut classes, rest, &mut input)?;
                        self.rule(input, Vec::new(), rule.seq_lookup_records())?;
                    }
                }
            }};
        }
        macro_rules! by_coverage {
            ($table:expr) => {{
                let input = self.coverage_sets($table.coverages().iter())?;
                self.rule(input, Vec::new(), $table.seq_lookup_records())?;
            }};
        }
        match table {
            SequenceContext::Format1(table) => by_glyph!(table),
            SequenceContext::Format2(table) => by_class!(table),
            SequenceContext::Format3(table) => by_coverage!(table),
            SequenceContext::Format4(table) => by_glyph!(table),
            SequenceContext::Format5(table) => by_class!(table),
            SequenceContext::Format6(table) => by_coverage!(table),
        }
        Ok(())
    }

    fn chained_context(&mut self, table: ChainedSequenceContext) -> Result<(), Stop> {
        macro_rules! by_glyph {
            ($table:expr) => {
                for (first, index) in self.covered(&$table.coverage()?)? {
                    let Some(Ok(set)) = $table.chained_seq_rule_sets().get(index) else {
                        continue;
                    };
                    self.builder.spend(set.chained_seq_rules().len())?;
                    for rule in set.chained_seq_rules().iter().flatten() {
                        let rest = values!(glyphs rule.input_sequence());
                        let input = self.glyph_sets([first].into_iter().chain(rest));
                        let before = values!(glyphs rule.backtrack_sequence());
                        let after = values!(glyphs rule.lookahead_sequence());
                        let around = self.glyph_sets(before.chain(after));
                        self.rule(input, around, rule.seq_lookup_records())?;
                    }
                }
            };
        }
        macro_rules! by_class {
            ($table:expr) => {{
                let mut backtrack = self.classes($table.backtrack_class_def())?;
                let mut classes = self.classes($table.input_class_def())?;
                let mut lookahead = self.classes($table.lookahead_class_def())?;
                let firsts = self.first_sets(&$table.coverage()?, $table.input_class_def())?;
                for (class, first) in firsts {
                    let Some(Ok(set)) = $table.chained_class_seq_rule_sets().get(class) else {
                        continue;
                    };
                    self.builder.spend(set.chained_class_seq_rules().len())?;
                    for rule in set.chained_class_seq_rules().iter().flatten() {
                        let (mut input, mut around) = (vec![first], Vec::new());
                        let rest = values!(classes rule.input_sequence());
                        self.class_sets(&mut classes, rest, &mut input)?;
                        let before = values!(classes rule.backtrack_sequence());
                        self.class_sets(&mut backtrack, before, &mut around)?;
                        let after = values!(classes rule.lookahead_sequence());
                        self.class_sets(&mut lookahead, after, &mut around)?;
                        self.rule(input, around, rule.seq_lookup_records())?;
                    }
                }
            }};
        }
        match table {
            ChainedSequenceContext::Format1(table) => by_glyph!(table),
            ChainedSequenceContext::Format2(table) => by_class!(table),
            ChainedSequenceContext::Format3(table) => {
                let input = self.coverage_sets(table.input_coverages().iter())?;
                let mut around = self.coverage_sets(table.backtrack_coverages().iter())?;
                around.extend(self.coverage_sets(table.lookahead_coverages().iter())?);
                self.rule(input, around, table.seq_lookup_records())?;
            }
            ChainedSequenceContext::Format4(table) => by_glyph!(table),
            ChainedSequenceContext::Format5(table) => by_class!(table),
        }
        Ok(())
    }

    fn one_to_one(
        &mut self,
        coverage: CoverageTable,
        targets: &[u32],
        rule: Rule,
        context: ListId,
    ) -> Result<(), Stop> {
        self.builder.spend(targets.len())?;
        for (source, index) in self.covered(&coverage)? {
            if let Some(&target) = targets.get(index) {
                self.substitute(source, target, rule, EMPTY, context)?;
            }
        }
        Ok(())
    }

    fn substitute(
        &mut self,
        source: u32,
        target: u32,
        rule: Rule,
        ligature: ListId,
        context: ListId,
    ) -> Result<(), Error> {
        self.lookup.substitutions.push(Substitution {
            source,
            target,
            rule,
            ligature,
            context,
        });
        self.builder.spend(RECORD_STEPS)
    }

    /// Stores a contextual rule, unless it can never match.
    fn rule(
        &mut self,
        input: Vec<ListId>,
        around: Vec<ListId>,
        records: &[SequenceLookupRecord],
    ) -> Result<(), Error> {
        let size = input.len() + around.len() + records.len();
        self.builder.spend(RECORD_STEPS + 4 * size)?;
        let matches = !input.is_empty() && !input.contains(&EMPTY) && !around.contains(&EMPTY);
        if matches {
            let calls = records.iter().map(|record| Call {
                position: Some(record.sequence_index().into()),
                lookup: record.lookup_list_index(),
            });
            self.lookup.contexts.push(Context {
                input,
                around,
                calls: calls.collect(),
            });
        }
        Ok(())
    }

    /// The covered glyphs that the font has, each with its coverage index.
    fn covered(&mut self, coverage: &CoverageTable) -> Result<Vec<(u32, usize)>, Error> {
        self.builder.spend(coverage.population())?;
        let glyphs = coverage.iter().enumerate();
        Ok(glyphs
            .filter(|(_, glyph)| glyph.to_u32() < self.builder.glyph_count)
            // Ranges state their own first index, which need not follow on from the last range's.
            .map(|(place, glyph)| {
                let index = coverage.get(glyph).map_or(place, |index| index as usize);
                (glyph.to_u32(), index)
            })
            .collect())
    }

    fn glyph_set(&mut self, glyphs: impl IntoIterator<Item = u32>) -> ListId {
        let count = self.builder.glyph_count;
        let glyphs = glyphs.into_iter().filter(|&glyph| glyph < count);
        self.builder.lists.intern(glyphs)
    }

    fn glyph_sets(&mut self, glyphs: impl Iterator<Item = u32>) -> Vec<ListId> {
        glyphs.map(|glyph| self.glyph_set([glyph])).collect()
    }

    fn coverage_sets<'a>(
        &mut self,
        coverages: impl Iterator<Item = Result<CoverageTable<'a>, ReadError>>,
    ) -> Result<Vec<ListId>, Stop> {
        coverages
            .map(|coverage| {
                let coverage = coverage?;
                self.builder
                    .spend(coverage.population().saturating_add(1))?;
                Ok(self.glyph_set(coverage.iter().map(|glyph| glyph.to_u32())))
            })
            .collect()
    }

    /// The covered glyphs of each class, which are those that can start that class's rules.
    fn first_sets(
        &mut self,
        coverage: &CoverageTable,
        classes: Result<ClassDef, ReadError>,
    ) -> Result<BTreeMap<usize, ListId>, Error> {
        let mut members = BTreeMap::<usize, Vec<u32>>::new();
        for (glyph, _) in self.covered(coverage)? {
            let class = classes.as_ref().map_or(0, |classes| classes.get(glyph));
            members.entry(class as usize).or_default().push(glyph);
        }
        let sets = members.into_iter();
        Ok(sets
            .map(|(class, it)| (class, self.glyph_set(it)))
            .collect())
    }

    fn classes(&mut self, definition: Result<ClassDef, ReadError>) -> Result<Classes, Error> {
        let Ok(definition) = definition else {
            return Ok(Classes::default());
        };
        self.builder
            .spend(definition.population().saturating_mul(2))?;
        let mut members = BTreeMap::<u32, Vec<u32>>::new();
        for (glyph, class) in definition.iter().filter(|&(_, class)| class != 0) {
            members.entry(class).or_default().push(glyph.to_u32());
        }
        let sets = members.into_iter();
        Ok(Classes {
            sets: sets
                .map(|(class, it)| (class, self.glyph_set(it)))
                .collect(),
        })
    }

    /// Appends the glyph set of each class to `sets`.
    fn class_sets(
        &mut self,
        classes: &mut Classes,
        sequence: impl Iterator<Item = u32>,
        sets: &mut Vec<ListId>,
    ) -> Result<(), Error> {
        for class in sequence {
            // Class 0 is most of the font, so it is listed only if a rule names it.
            if class == 0 && !classes.sets.contains_key(&0) {
                self.builder.spend(self.builder.glyph_count as usize)?;
                let mut unclassed = vec![true; self.builder.glyph_count as usize];
                for &glyph in classes
                    .sets
                    .values()
                    .flat_map(|&set| &self.builder.lists[set])
                {
                    unclassed[glyph as usize] = false;
                }
                let glyphs = (0..).zip(unclassed).filter_map(|(it, is)| is.then_some(it));
                classes.sets.insert(0, self.glyph_set(glyphs));
            }
            sets.push(classes.sets.get(&class).copied().unwrap_or(EMPTY));
        }
        Ok(())
    }
}
