//! Which glyphs a font's lookups and kerning act on together.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use read_fonts::tables::gpos::{PairPos, PairPosFormat1, PairPosFormat2};
use read_fonts::types::Tag;
use read_fonts::{FontData, FontRead, FontRef, TableProvider};

use crate::cut;
use crate::font::{Limit, Reader};
use crate::layout::complex_chain::RawLookups;
use crate::layout::gpos::{PAIR, SINGLE};
use crate::layout::rules::{self, Set, Table};
use crate::work::WorkCounter;

/// Tables of state machines, which may act on any glyphs together.
const OPAQUE_TABLES: [&[u8; 4]; 4] = [b"Silf", b"kerx", b"mort", b"morx"];
/// Lookups of a later type are not known.
const LAST_LOOKUP_TYPE: u16 = 8;
const MAX_WORK: Limit = Limit::new(1 << 25, "glyphs in kerning pairs");

/// Rules that read two or more glyphs.
pub(super) struct Interactions {
    /// Distinct sets of glyphs. The empty one stands for any glyph.
    pub sets: Vec<Box<[u32]>>,
    /// For each rule, the distinct sets that stand in its places.
    pub rules: Vec<Box<[u32]>>,
}

impl Interactions {
    /// Gives `None` for a font whose rules cannot all be read.
    pub fn read(font: &FontRef, features: &BTreeSet<Tag>) -> Option<Self> {
        let table = |tag: &[u8; 4]| Some(font.table_data(Tag::new(tag))?.as_bytes());
        if OPAQUE_TABLES.into_iter().any(|tag| table(tag).is_some()) {
            return None;
        }
        let mut found = Found {
            ids: HashMap::new(),
            rules: BTreeSet::new(),
            work: WorkCounter::new(MAX_WORK),
        };
        if let Some(gsub) = table(b"GSUB") {
            let lookups = RawLookups::gsub(&font.gsub().ok()?)?;
            found.lookups(Table::Gsub, gsub, &lookups, features)?;
        }
        if let Some(gpos) = table(b"GPOS") {
            let lookups = RawLookups::gpos(&font.gpos().ok()?)?;
            found.lookups(Table::Gpos, gpos, &lookups, features)?;
        }
        for pairs in table(b"kern").map_or(Some(Vec::new()), cut::kern_pairs)? {
            for pairs in pairs.chunk_by(|a, b| a[0] == b[0]) {
                let seconds = pairs.iter().map(|pair| pair[1].into()).collect();
                found.add(&[Rc::new([pairs[0][0].into()]), seconds])?;
            }
        }
        let mut sets = vec![Box::default(); found.ids.len()];
        for (set, id) in found.ids {
            sets[id as usize] = Box::from(&*set);
        }
        let rules = found.rules.into_iter().collect();
        Some(Self { sets, rules })
    }
}

struct Found {
    ids: HashMap<Set, u32>,
    rules: BTreeSet<Box<[u32]>>,
    work: WorkCounter,
}

impl Found {
    fn add(&mut self, sequence: &[Set]) -> Option<()> {
        if sequence.len() < 2 {
            return Some(());
        }
        let mut ids = BTreeSet::new();
        for set in sequence {
            self.work.spend(1 + set.len()).ok()?;
            let next = self.ids.len() as u32;
            ids.insert(*self.ids.entry(set.clone()).or_insert(next));
        }
        self.rules.insert(ids.into_iter().collect());
        Some(())
    }

    /// Adds the rules of the lookups that some features turn on, and of those that they call.
    fn lookups(
        &mut self,
        table: Table,
        data: &[u8],
        lookups: &RawLookups,
        features: &BTreeSet<Tag>,
    ) -> Option<()> {
        let (rules, true) = rules::read_counting(table, lookups) else {
            return None;
        };
        let mut seen = cut::lookups_of_features(data, features)?;
        let mut pending = Vec::from_iter(seen.iter());
        while let Some(index) = pending.pop() {
            let Some(lookup) = lookups.get(index) else {
                continue;
            };
            match (table, lookup.kind) {
                (_, kind) if kind > LAST_LOOKUP_TYPE => return None,
                (Table::Gpos, SINGLE) => {}
                (Table::Gpos, PAIR) => lookup.subtables().try_for_each(|it| self.pairs(it?))?,
                _ => {
                    for rule in &rules[usize::from(index)] {
                        self.add(&rule.sequence)?;
                        pending.extend(rule.calls.iter().filter(|&&it| seen.insert(it)));
                    }
                }
            }
        }
        Some(())
    }

    fn pairs(&mut self, subtable: FontData) -> Option<()> {
        match PairPos::read(subtable).ok()? {
            PairPos::Format1(pairs) => self.glyph_pairs(&pairs),
            PairPos::Format2(pairs) => self.class_pairs(&pairs),
            _ => None,
        }
    }

    fn glyph_pairs(&mut self, pairs: &PairPosFormat1) -> Option<()> {
        for (first, set) in pairs.coverage().ok()?.iter().zip(pairs.pair_sets().iter()) {
            let records = set.ok()?.pair_value_records();
            let seconds = records
                .iter()
                .flatten()
                .map(|it| it.second_glyph().to_u32());
            let seconds: Set = seconds.collect();
            if !seconds.is_empty() {
                self.add(&[Rc::new([first.to_u32()]), seconds])?;
            }
        }
        Some(())
    }

    /// Most cells of such a table are zero, and those pairs can be parted.
    fn class_pairs(&mut self, pairs: &PairPosFormat2) -> Option<()> {
        let (first_classes, second_classes) = (pairs.class_def1().ok()?, pairs.class_def2().ok()?);
        let mut firsts = BTreeMap::<_, Vec<u32>>::new();
        for glyph in pairs.coverage().ok()?.iter() {
            self.work.spend(1).ok()?;
            firsts
                .entry(first_classes.get(glyph))
                .or_default()
                .push(glyph.to_u32());
        }
        let seconds = Vec::from_iter(second_classes.iter().take(u16::MAX.into()));
        let size =
            pairs.value_format1().record_byte_len() + pairs.value_format2().record_byte_len();
        let row_size = size * usize::from(pairs.class2_count());
        let table = Reader::new(pairs.offset_data().as_bytes(), "class pairs");
        // A pair with a second value takes in its second glyph, which then starts no pair.
        let takes_second = !pairs.value_format2().is_empty();
        for (class, firsts) in firsts {
            self.work.spend(seconds.len()).ok()?;
            let start = pairs.class2_count_byte_range().end + class as usize * row_size;
            let row = table.at(start).bytes(row_size).unwrap_or_default();
            let acts = |class: u32| {
                let cell = row
                    .get(class as usize * size..)
                    .and_then(|it| it.get(..size));
                takes_second || cell.is_some_and(|cell| cell.iter().any(|&byte| byte != 0))
            };
            let kerned = seconds.iter().filter(|&&(_, class)| acts(class));
            let kerned: Set = kerned.map(|(glyph, _)| glyph.to_u32()).collect();
            if acts(0) {
                self.add(&[firsts.into(), Set::default()])?;
            } else if !kerned.is_empty() {
                self.add(&[firsts.into(), kerned])?;
            }
        }
        Some(())
    }
}
