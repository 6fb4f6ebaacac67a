//! The glyph sequences that a font's lookups act on.
//!
//! The dependency graph reads the same lookups. It does not use this reader, so that the verifier
//! still tests a rule which the graph overlooks. A malformed lookup is skipped.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/chapter2#common-structures-for-contextual-lookup-subtables>

use std::collections::BTreeMap;
use std::rc::Rc;

use read_fonts::tables::layout::{ClassDef, CoverageTable};
use read_fonts::{FontData, FontRead};

use crate::font::{Error, Limit, Reader, Result};
use crate::layout::complex_chain::{ComplexChain, RESTART, RawLookups};
use crate::random::Rng;
use crate::work::WorkCounter;

/// Reading stops here, with the rules found so far.
const MAX_WORK: Limit = Limit::new(1 << 22, "glyphs in rules");
/// The paths through a complex chain's state machine that become rules, and their greatest length.
const CHAIN_PATHS: usize = 64;
const CHAIN_PATH_LENGTH: usize = 12;

/// The glyphs that can stand at one place of a rule. Where there are none, any can.
pub(crate) type Set = Rc<[u32]>;

#[derive(Default)]
pub(crate) struct Rule {
    /// In the order of the text, with any backtrack and lookahead.
    pub sequence: Vec<Set>,
    /// The glyphs that it puts in.
    pub outputs: Vec<u32>,
    /// The value of the feature that picks this alternate, where that is not 1.
    pub alternate: Option<usize>,
    /// The lookups that it applies.
    pub calls: Vec<u16>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Table {
    Gsub,
    Gpos,
}

/// The rules of each lookup.
pub(crate) fn read(table: Table, lookups: &RawLookups) -> Vec<Vec<Rule>> {
    read_counting(table, lookups).0
}

/// The same, and whether that is all of them, because reading stayed within its limit.
pub(crate) fn read_counting(table: Table, lookups: &RawLookups) -> (Vec<Vec<Rule>>, bool) {
    let mut reader = Rules {
        rules: Vec::new(),
        coverages: BTreeMap::new(),
        work: WorkCounter::new(MAX_WORK),
    };
    let lookups = (0..lookups.count()).map(|index| {
        if let Some(lookup) = lookups.get(index) {
            for data in lookup.subtables().flatten() {
                if reader.work.spend(1).is_err() {
                    break;
                }
                reader
                    .subtable(table, lookup.kind, Reader::new(data.as_bytes(), "a lookup"))
                    .ok();
            }
        }
        std::mem::take(&mut reader.rules)
    });
    (lookups.collect(), reader.work.spend(0).is_ok())
}

/// Rules for random paths through a complex chain's state machine.
pub(crate) fn chain_paths(chain: &ComplexChain, random: &mut Rng) -> Vec<Rule> {
    let paths = (0..CHAIN_PATHS).map(|_| {
        let mut rule = Rule::default();
        let mut node = random
            .choice(&chain.backup_nodes)
            .and_then(|&start| chain.nodes.get(usize::from(start)));
        while let Some(step) = node.and_then(|node| random.choice(&node.transitions)) {
            let ranges: Vec<_> = chain
                .classes
                .iter()
                .filter(|range| range.class == step.class)
                .collect();
            let glyph = random
                .choice(ranges)
                .map(|range| u32::from(random.u16(range.first..=range.last.max(range.first))));
            rule.sequence.push(glyph.into_iter().collect());
            node = chain.nodes.get(usize::from(step.node));
            let actions = node.into_iter().flat_map(|node| &node.actions);
            rule.calls.extend(
                actions
                    .map(|action| action.lookup)
                    .filter(|&lookup| lookup != RESTART),
            );
            if rule.sequence.len() == CHAIN_PATH_LENGTH {
                break;
            }
        }
        rule
    });
    paths.collect()
}

struct Rules {
    rules: Vec<Rule>,
    /// Tables that were read before, keyed by their distance from the end of GSUB or GPOS.
    coverages: BTreeMap<usize, Set>,
    work: WorkCounter,
}

/// The three parts of a chained rule.
#[derive(Clone, Copy)]
enum Part {
    Backtrack,
    Input,
    Lookahead,
}

fn one(glyph: u32) -> Set {
    Rc::new([glyph])
}

/// Reads an offset from the start of the reader's data, and gives a reader that starts there.
fn follow<'a>(fields: &mut Reader<'a>) -> Result<Reader<'a>> {
    let offset = fields.size(2)?;
    Ok(child(fields, offset))
}

/// What a null offset leads to is empty, so reading it fails.
fn child<'a>(parent: &Reader<'a>, offset: usize) -> Reader<'a> {
    Reader::new(
        if offset == 0 {
            &[]
        } else {
            parent.at(offset).rest()
        },
        "a lookup",
    )
}

impl Rules {
    fn values(&mut self, fields: &mut Reader, count: usize) -> Result<Vec<u32>> {
        self.work.spend(1 + count)?;
        (0..count).map(|_| fields.uint(2)).collect()
    }

    /// A count, and that many glyphs, classes or offsets.
    fn list(&mut self, fields: &mut Reader) -> Result<Vec<u32>> {
        let count = fields.size(2)?;
        self.values(fields, count)
    }

    /// A count, and that many offsets to tables.
    fn children<'a>(&mut self, fields: &mut Reader<'a>) -> Result<Vec<Reader<'a>>> {
        Ok(self
            .list(fields)?
            .into_iter()
            .map(|offset| child(fields, offset as usize))
            .collect())
    }

    fn coverage(&mut self, table: Reader) -> Result<Set> {
        let data = table.rest();
        if let Some(known) = self.coverages.get(&data.len()) {
            return Ok(known.clone());
        }
        let coverage =
            CoverageTable::read(FontData::new(data)).map_err(|_| Error::Truncated("a coverage"))?;
        let glyphs: Set = coverage
            .iter()
            .take(u16::MAX.into())
            .map(|glyph| glyph.to_u32())
            .collect();
        self.coverages.insert(data.len(), glyphs.clone());
        self.work.spend(glyphs.len())?;
        Ok(glyphs)
    }

    /// The glyphs of each class but 0.
    fn classes(&mut self, table: Reader) -> Result<BTreeMap<u32, Set>> {
        let mut classes = BTreeMap::<u32, Vec<u32>>::new();
        if let Ok(definition) = ClassDef::read(FontData::new(table.rest())) {
            for (glyph, class) in definition.iter() {
                self.work.spend(1)?;
                classes.entry(class).or_default().push(glyph.to_u32());
            }
        }
        classes.remove(&0);
        Ok(classes
            .into_iter()
            .map(|(class, glyphs)| (class, glyphs.into()))
            .collect())
    }

    fn add(&mut self, sequence: Vec<Set>, outputs: Vec<u32>) {
        self.rules.push(Rule {
            sequence,
            outputs,
            ..Rule::default()
        });
    }

    fn subtable(&mut self, table: Table, kind: u16, mut fields: Reader) -> Result<()> {
        let format = fields.uint(2)?;
        match (table, kind) {
            (Table::Gsub, 5) | (Table::Gpos, 7) => self.context(format, false, fields),
            (Table::Gsub, 6) | (Table::Gpos, 8) => self.context(format, true, fields),
            (Table::Gsub, _) => self.substitution(kind, format, fields),
            (Table::Gpos, _) => self.positioning(kind, format, fields),
        }
    }

    fn substitution(&mut self, kind: u16, format: u32, mut fields: Reader) -> Result<()> {
        const SINGLE: u16 = 1;
        const MULTIPLE: u16 = 2;
        const ALTERNATE: u16 = 3;
        const LIGATURE: u16 = 4;
        const REVERSE_CHAIN: u16 = 8;
        if !matches!(
            (kind, format),
            (SINGLE, 1 | 2) | (MULTIPLE | ALTERNATE | LIGATURE | REVERSE_CHAIN, 1)
        ) {
            return Ok(());
        }
        let covered = self.coverage(follow(&mut fields)?)?;
        self.work.spend(covered.len())?;
        if kind == SINGLE || kind == REVERSE_CHAIN {
            let (mut before, mut after) = (Vec::new(), Vec::new());
            for sets in [&mut before, &mut after]
                .into_iter()
                .filter(|_| kind == REVERSE_CHAIN)
            {
                *sets = self
                    .children(&mut fields)?
                    .into_iter()
                    .map(|table| self.coverage(table))
                    .collect::<Result<_>>()?;
            }
            before.reverse();
            self.work
                .spend(covered.len() * (before.len() + after.len()))?;
            let outputs = if (kind, format) == (SINGLE, 1) {
                let delta = fields.uint(2)?;
                covered
                    .iter()
                    .map(|glyph| u32::from((glyph + delta) as u16))
                    .collect()
            } else {
                self.list(&mut fields)?
            };
            for (&glyph, output) in covered.iter().zip(outputs) {
                self.add(
                    [&before[..], &[one(glyph)], &after[..]].concat(),
                    vec![output],
                );
            }
            return Ok(());
        }
        for (&glyph, mut set) in covered.iter().zip(self.children(&mut fields)?) {
            if kind == LIGATURE {
                for mut ligature in self.children(&mut set)? {
                    let (output, count) = (ligature.uint(2)?, ligature.size(2)?);
                    let others = self.values(&mut ligature, count.saturating_sub(1))?;
                    self.add(
                        std::iter::once(glyph).chain(others).map(one).collect(),
                        vec![output],
                    );
                }
            } else if kind == MULTIPLE {
                let outputs = self.list(&mut set)?;
                self.add(vec![one(glyph)], outputs);
            } else {
                for (output, value) in self.list(&mut set)?.into_iter().zip(1..) {
                    let alternate = (value > 1).then_some(value);
                    self.rules.push(Rule {
                        sequence: vec![one(glyph)],
                        outputs: vec![output],
                        alternate,
                        calls: Vec::new(),
                    });
                }
            }
        }
        Ok(())
    }

    fn positioning(&mut self, kind: u16, format: u32, mut fields: Reader) -> Result<()> {
        const PAIR: u16 = 2;
        const MARK_TO_BASE: u16 = 4;
        const MARK_TO_MARK: u16 = 6;
        let covered = self.coverage(follow(&mut fields)?)?;
        match (kind, format) {
            (PAIR, 1) => {
                let fields_of_values = fields.u32()?.count_ones() as usize;
                for (&first, mut set) in covered.iter().zip(self.children(&mut fields)?) {
                    let count = set.size(2)?;
                    let records = self.values(&mut set, count * (1 + fields_of_values))?;
                    self.add(
                        vec![
                            one(first),
                            records.into_iter().step_by(1 + fields_of_values).collect(),
                        ],
                        Vec::new(),
                    );
                }
            }
            (PAIR, 2) => {
                let (_value_formats, _first_classes) = (fields.u32()?, fields.uint(2)?);
                for seconds in self
                    .classes(follow(&mut fields)?)?
                    .into_values()
                    .chain([Set::default()])
                {
                    self.add(vec![covered.clone(), seconds], Vec::new());
                }
            }
            (MARK_TO_BASE..=MARK_TO_MARK, 1) => {
                let bases = self.coverage(follow(&mut fields)?)?;
                self.add(vec![bases, covered], Vec::new());
            }
            // Single adjustments, and cursive attachments.
            _ => self.add(vec![covered.clone(), covered], Vec::new()),
        }
        Ok(())
    }

    fn context(&mut self, format: u32, is_chained: bool, mut fields: Reader) -> Result<()> {
        if format == 3 {
            let subtable = fields.clone();
            let set =
                |this: &mut Self, _, offset: u32| this.coverage(child(&subtable, offset as usize));
            return self.context_rule(fields, is_chained, None, &set);
        }
        let covered = self.coverage(follow(&mut fields)?)?;
        let definitions = match (format, is_chained) {
            (1, _) => 0,
            (2, false) => 1,
            (2, true) => 3,
            _ => return Ok(()),
        };
        let classes: Vec<_> = (0..definitions)
            .map(|_| self.classes(follow(&mut fields)?))
            .collect::<Result<_>>()?;
        let set = |_: &mut Self, part: Part, value: u32| {
            Ok(match classes.get(part as usize).or(classes.first()) {
                Some(classes) => classes.get(&value).cloned().unwrap_or_default(),
                None => one(value),
            })
        };
        for (mut rules, index) in self.children(&mut fields)?.into_iter().zip(0..) {
            let first = match (format, index) {
                (1, _) => covered
                    .get(index as usize)
                    .copied()
                    .map(one)
                    .unwrap_or_default(),
                (_, 0) => covered.clone(),
                _ => set(self, Part::Input, index)?,
            };
            for rule in self.children(&mut rules).unwrap_or_default() {
                self.context_rule(rule, is_chained, Some(first.clone()), &set)?;
            }
        }
        Ok(())
    }

    /// Reads one contextual rule. It lists glyph ids, classes or coverage offsets, which `set`
    /// turns into glyphs. Formats 1 and 2 do not store the first input glyph in the rule, so the
    /// caller passes it as `first`.
    fn context_rule(
        &mut self,
        mut fields: Reader,
        is_chained: bool,
        first: Option<Set>,
        set: &dyn Fn(&mut Self, Part, u32) -> Result<Set>,
    ) -> Result<()> {
        let backtrack = if is_chained {
            self.list(&mut fields)?
        } else {
            Vec::new()
        };
        let input_count = fields.size(2)?.saturating_sub(first.iter().len());
        let early_call_count = if is_chained {
            None
        } else {
            Some(fields.size(2)?)
        };
        let input = self.values(&mut fields, input_count)?;
        let lookahead = if is_chained {
            self.list(&mut fields)?
        } else {
            Vec::new()
        };
        let call_count = early_call_count.map_or_else(|| fields.size(2), Ok)?;
        // Each call is a position and a lookup.
        let calls = self
            .values(&mut fields, 2 * call_count)?
            .into_iter()
            .skip(1)
            .step_by(2);

        let mut sets = |part, values: Vec<u32>| {
            values
                .into_iter()
                .map(|value| set(self, part, value))
                .collect::<Result<Vec<_>>>()
        };
        let mut sequence = sets(Part::Backtrack, backtrack)?;
        sequence.reverse();
        sequence.extend(first);
        sequence.extend(sets(Part::Input, input)?);
        sequence.extend(sets(Part::Lookahead, lookahead)?);
        self.rules.push(Rule {
            sequence,
            calls: calls.map(|lookup| lookup as u16).collect(),
            ..Rule::default()
        });
        Ok(())
    }
}
