//! Contextual lookups, which GSUB and GPOS share.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/chapter2#common-structures-for-contextual-lookup-subtables>

use read_fonts::ArrayOfOffsets;
use read_fonts::tables::layout::{
    ChainedSequenceContext, ClassDef, CoverageTable, SequenceContext, SequenceLookupRecord,
};
use read_fonts::types::{BigEndian, GlyphId, GlyphId16};

use super::apply::Tracer;
use super::limits::MAX_CONTEXT_LENGTH;
use super::matching::{Part, covered};

/// A sequence of a rule, in the terms of one of the three formats.
enum Sequence<'a, 'b> {
    Glyphs(&'a [BigEndian<GlyphId16>]),
    Classes(&'a [BigEndian<u16>], &'b Option<ClassDef<'a>>),
    /// Coverage tables, less as many at the start as the number says.
    Coverages(ArrayOfOffsets<'a, CoverageTable<'a>>, usize),
}

impl Sequence<'_, '_> {
    fn len(&self) -> usize {
        match self {
            Self::Glyphs(glyphs) => glyphs.len(),
            Self::Classes(classes, _) => classes.len(),
            Self::Coverages(coverages, skipped) => coverages.len().saturating_sub(*skipped),
        }
    }

    fn fits(&self, place: usize, glyph: GlyphId) -> bool {
        match self {
            Self::Glyphs(glyphs) => glyph == glyphs[place].get(),
            Self::Classes(classes, table) => {
                class(table, glyph) == usize::from(classes[place].get())
            }
            Self::Coverages(coverages, skipped) => {
                covered(coverages.get(place + skipped), glyph).is_some()
            }
        }
    }
}

/// A missing class definition puts every glyph in class 0.
fn class(table: &Option<ClassDef>, glyph: GlyphId) -> usize {
    table.as_ref().map_or(0, |table| table.get(glyph) as usize)
}

struct Rule<'a, 'b> {
    backtrack: Sequence<'a, 'b>,
    /// The input after its first glyph.
    input: Sequence<'a, 'b>,
    lookahead: Sequence<'a, 'b>,
    records: &'a [SequenceLookupRecord],
}

impl<'a, 'b> Rule<'a, 'b> {
    fn unchained(input: Sequence<'a, 'b>, records: &'a [SequenceLookupRecord]) -> Self {
        Self {
            backtrack: Sequence::Glyphs(&[]),
            input,
            lookahead: Sequence::Glyphs(&[]),
            records,
        }
    }
}

impl<'a> Tracer<'a> {
    pub fn context(&mut self, table: SequenceContext<'a>, at: usize) -> Option<usize> {
        let glyph = self.buffer[at].id();
        match table {
            SequenceContext::Format1(table) => {
                let index = covered(table.coverage(), glyph)?;
                let rules = table.seq_rule_sets().get(index)?.ok()?.seq_rules();
                self.first_rule(at, rules.iter(), |rule| {
                    let input = Sequence::Glyphs(rule.input_sequence());
                    Rule::unchained(input, rule.seq_lookup_records())
                })
            }
            SequenceContext::Format2(table) => {
                covered(table.coverage(), glyph)?;
                let classes = table.class_def().ok();
                let set = table.class_seq_rule_sets().get(class(&classes, glyph))?;
                self.first_rule(at, set.ok()?.class_seq_rules().iter(), |rule| {
                    let input = Sequence::Classes(rule.input_sequence(), &classes);
                    Rule::unchained(input, rule.seq_lookup_records())
                })
            }
            SequenceContext::Format3(table) => {
                covered(table.coverages().get(0), glyph)?;
                let input = Sequence::Coverages(table.coverages(), 1);
                self.rule(at, &Rule::unchained(input, table.seq_lookup_records()))
            }
            _ => self.unsupported(),
        }
    }

    pub fn chained_context(
        &mut self,
        table: ChainedSequenceContext<'a>,
        at: usize,
    ) -> Option<usize> {
        let glyph = self.buffer[at].id();
        match table {
            ChainedSequenceContext::Format1(table) => {
                let index = covered(table.coverage(), glyph)?;
                let set = table.chained_seq_rule_sets().get(index)?.ok()?;
                self.first_rule(at, set.chained_seq_rules().iter(), |rule| Rule {
                    backtrack: Sequence::Glyphs(rule.backtrack_sequence()),
                    input: Sequence::Glyphs(rule.input_sequence()),
                    lookahead: Sequence::Glyphs(rule.lookahead_sequence()),
                    records: rule.seq_lookup_records(),
                })
            }
            ChainedSequenceContext::Format2(table) => {
                covered(table.coverage(), glyph)?;
                let backtrack = table.backtrack_class_def().ok();
                let input = table.input_class_def().ok();
                let lookahead = table.lookahead_class_def().ok();
                let sets = table.chained_class_seq_rule_sets();
                let set = sets.get(class(&input, glyph))?.ok()?;
                self.first_rule(at, set.chained_class_seq_rules().iter(), |rule| Rule {
                    backtrack: Sequence::Classes(rule.backtrack_sequence(), &backtrack),
                    input: Sequence::Classes(rule.input_sequence(), &input),
                    lookahead: Sequence::Classes(rule.lookahead_sequence(), &lookahead),
                    records: rule.seq_lookup_records(),
                })
            }
            ChainedSequenceContext::Format3(table) => {
                covered(table.input_coverages().get(0), glyph)?;
                let rule = Rule {
                    backtrack: Sequence::Coverages(table.backtrack_coverages(), 0),
                    input: Sequence::Coverages(table.input_coverages(), 1),
                    lookahead: Sequence::Coverages(table.lookahead_coverages(), 0),
                    records: table.seq_lookup_records(),
                };
                self.rule(at, &rule)
            }
            _ => self.unsupported(),
        }
    }

    fn first_rule<'b, T, E>(
        &mut self,
        at: usize,
        tables: impl Iterator<Item = Result<T, E>>,
        to_rule: impl Fn(T) -> Rule<'a, 'b>,
    ) -> Option<usize>
    where
        'a: 'b,
    {
        for table in tables {
            if !self.limits.spend(1) {
                break;
            }
            let next = table.ok().and_then(|table| self.rule(at, &to_rule(table)));
            if next.is_some() {
                return next;
            }
        }
        None
    }

    fn rule(&mut self, at: usize, rule: &Rule) -> Option<usize> {
        let fits = |place, glyph| rule.input.fits(place, glyph);
        let matched = self.match_input(at, rule.input.len(), fits)?;
        let last = *matched.last()?;
        for (from, context) in [
            ((last, true), &rule.lookahead),
            ((at, false), &rule.backtrack),
        ] {
            let fits = |place, glyph| context.fits(place, glyph);
            self.match_sequence(from, Part::Context, context.len(), fits, &mut Vec::new())?;
        }
        Some(self.step(&matched, None, |tracer| {
            tracer.call_records(matched.clone(), last + 1, rule.records)
        }))
    }

    /// Calls a rule's lookups, and returns where its input now ends.
    ///
    /// A record's index counts in the input as earlier records have left it. Like HarfBuzz, we take
    /// it that new glyphs come straight after the one acted on, and that lost ones were the next.
    fn call_records(
        &mut self,
        mut input: Vec<usize>,
        mut end: usize,
        records: &[SequenceLookupRecord],
    ) -> usize {
        for record in records {
            if !self.limits.spend(1) {
                break;
            }
            let place = usize::from(record.sequence_index());
            let Some(&at) = input.get(place) else {
                continue;
            };
            let length = self.buffer.len();
            self.call(record.lookup_list_index(), at);
            let gained = self.buffer.len().saturating_sub(length);
            let lost = length.saturating_sub(self.buffer.len());
            if gained > 0 {
                end += gained;
                if input.len() + gained > MAX_CONTEXT_LENGTH {
                    break;
                }
                input[place + 1..].iter_mut().for_each(|it| *it += gained);
                input.splice(place + 1..place + 1, at + 1..=at + gained);
            } else if lost > 0 {
                let lost = lost.min(end.saturating_sub(at));
                end = (end - lost).max(at);
                let dropped = lost.min(input.len() - place - 1);
                input.drain(place + 1..place + 1 + dropped);
                input[place + 1..].iter_mut().for_each(|it| *it -= dropped);
            }
        }
        end
    }
}
