//! Prepares a GPOS table for skera, the subsetting library, so that its subset is small and
//! positions glyphs exactly as the source does.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gpos>

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::tables::gpos::{PairPos, ValueFormat};
use read_fonts::tables::variations::{DeltaSetIndex, ItemVariationStore};
use read_fonts::types::GlyphId;
use read_fonts::{FontData, FontRead};

use super::lookups::{Lookups, Subtable};
use crate::cut::{Attempt, set_u16};
use crate::font::{Limit, Reader};
use crate::layout::gpos::{CURSIVE, MARK_TO_BASE, MARK_TO_LIGATURE, MARK_TO_MARK, PAIR, SINGLE};
use crate::outline::live_deltas;
use crate::work::WorkCounter;

/// Subtables may overlap, so the size of the table does not bound the work on it.
const MAX_RECORDS: Limit = Limit::new(1 << 24, "value records and anchors in GPOS");

/// The `deltaFormat` of a device table that holds a variation index and not hints.
const VARIATION_INDEX: u32 = 0x8000;

#[derive(Default)]
pub(super) struct Positions {
    /// The position of each offset to a variation index, and the position of that index.
    variations: BTreeMap<usize, usize>,
    /// The first glyphs and the classed second glyphs of each subtable that needs a witness.
    class_pairs: Vec<(IntSet<GlyphId>, IntSet<GlyphId>)>,
    /// Whether there are no hints, and no pair that takes in its second glyph.
    pub can_drop_empty_fields: bool,
}

impl Positions {
    pub fn read(gpos: &[u8], lookups: &Lookups) -> Attempt<Self> {
        let found = Self {
            can_drop_empty_fields: true,
            ..Self::default()
        };
        let mut walk = Walk {
            table: Reader::new(gpos, "a GPOS lookup"),
            records: WorkCounter::new(MAX_RECORDS),
            found,
        };
        for subtable in BTreeSet::from_iter(lookups.lookups.iter().flatten()) {
            walk.subtable(subtable)?;
        }
        for subtables in &lookups.lookups {
            walk.class_pairs(subtables)?;
        }
        Ok(walk.found)
    }

    /// The glyphs, and others whose presence keeps a subtable that they need.
    ///
    /// skera drops a subtable of class pairs when every second glyph left is in class 0. But such
    /// a pair still matches: it can move glyphs, and it shuts out the later subtables.
    pub fn with_witnesses(&self, glyphs: &IntSet<GlyphId>) -> IntSet<GlyphId> {
        let mut kept = glyphs.clone();
        for (firsts, seconds) in &self.class_pairs {
            if firsts.intersects_set(glyphs) && !seconds.intersects_set(&kept) {
                kept.extend(seconds.first());
            }
        }
        kept
    }

    /// Unlinks the variations that have no live delta, and gives equal ones the same index.
    pub fn merge_variations(
        &self,
        gpos: &mut [u8],
        store: &ItemVariationStore,
        live: &[bool],
    ) -> Attempt<()> {
        let mut first_with_deltas = BTreeMap::new();
        let mut idle = BTreeSet::new();
        for position in BTreeSet::from_iter(self.variations.values().copied()) {
            let mut fields = Reader::new(gpos, "a variation index").at(position);
            let (outer, inner) = (fields.uint(2)? as u16, fields.uint(2)? as u16);
            let deltas = live_deltas(store, DeltaSetIndex { outer, inner }, live)?;
            if deltas.is_empty() {
                idle.insert(position);
            }
            let (outer, inner) = *first_with_deltas.entry(deltas).or_insert((outer, inner));
            set_u16(gpos, position, outer.into())?;
            set_u16(gpos, position + 2, inner.into())?;
        }
        let mut idle_links = self
            .variations
            .iter()
            .filter(|(_, position)| idle.contains(position));
        idle_links.try_for_each(|(&offset, _)| set_u16(gpos, offset, 0))
    }
}

/// Visits every value record and anchor. The parsed tables do not say where their fields are.
struct Walk<'a> {
    table: Reader<'a>,
    records: WorkCounter,
    found: Positions,
}

impl<'a> Walk<'a> {
    /// Reads an offset from `base`, and gives a reader at its target unless it is null.
    fn follow(&self, fields: &mut Reader, base: usize) -> Attempt<Option<Reader<'a>>> {
        let offset = fields.size(2)?;
        Ok((offset != 0).then(|| self.table.at(base + offset)))
    }

    fn subtable(&mut self, subtable: &Subtable) -> Attempt<()> {
        let base = subtable.position;
        let mut fields = self.table.at(base);
        let (format, _coverage) = (fields.uint(2)?, fields.uint(2)?);
        match (subtable.kind, format) {
            (SINGLE, 1 | 2) => {
                let values = value_format(&mut fields)?;
                let count = if format == 1 { 1 } else { fields.size(2)? };
                (0..count).try_for_each(|_| self.value(&mut fields, values, base))
            }
            (PAIR, 1 | 2) => self.pairs(fields, format, base),
            (CURSIVE, 1) => self.anchor_rows(fields, 2, base),
            (MARK_TO_BASE | MARK_TO_LIGATURE | MARK_TO_MARK, 1) => self.marks(fields, subtable),
            (..=MARK_TO_MARK, _) => Err("a GPOS lookup has an unknown format".into()),
            _ => Ok(()),
        }
    }

    fn pairs(&mut self, mut fields: Reader, format: u32, base: usize) -> Attempt<()> {
        let values = [value_format(&mut fields)?, value_format(&mut fields)?];
        self.found.can_drop_empty_fields &= values[1].is_empty();
        if format == 2 {
            let _class_definitions = fields.u32()?;
            for _ in 0..fields.size(2)? * fields.size(2)? {
                values
                    .iter()
                    .try_for_each(|&values| self.value(&mut fields, values, base))?;
            }
            return Ok(());
        }
        for _ in 0..fields.size(2)? {
            self.records.spend(1)?;
            let Some(mut set) = self.follow(&mut fields, base)? else {
                continue;
            };
            let set_start = set.position();
            for _ in 0..set.size(2)? {
                let _second_glyph = set.uint(2)?;
                values
                    .iter()
                    .try_for_each(|&values| self.value(&mut set, values, set_start))?;
            }
        }
        Ok(())
    }

    fn marks(&mut self, mut fields: Reader, subtable: &Subtable) -> Attempt<()> {
        let (_base_coverage, classes) = (fields.uint(2)?, fields.size(2)?);
        if let Some(mut marks) = self.follow(&mut fields, subtable.position)? {
            let start = marks.position();
            for _ in 0..marks.size(2)? {
                let _class = marks.uint(2)?;
                self.anchor(&mut marks, start)?;
            }
        }
        let Some(mut bases) = self.follow(&mut fields, subtable.position)? else {
            return Ok(());
        };
        let start = bases.position();
        if subtable.kind != MARK_TO_LIGATURE {
            return self.anchor_rows(bases, classes, start);
        }
        for _ in 0..bases.size(2)? {
            self.records.spend(1)?;
            if let Some(components) = self.follow(&mut bases, start)? {
                let start = components.position();
                self.anchor_rows(components, classes, start)?;
            }
        }
        Ok(())
    }

    /// A count, then that many rows of offsets to anchors.
    fn anchor_rows(&mut self, mut fields: Reader, columns: usize, base: usize) -> Attempt<()> {
        (0..fields.size(2)? * columns).try_for_each(|_| self.anchor(&mut fields, base))
    }

    fn anchor(&mut self, fields: &mut Reader, base: usize) -> Attempt<()> {
        self.records.spend(1)?;
        let Some(mut anchor) = self.follow(fields, base)? else {
            return Ok(());
        };
        let start = anchor.position();
        let (format, _coordinates) = (anchor.uint(2)?, anchor.u32()?);
        match format {
            // The anchor follows a hinted point.
            2 => self.found.can_drop_empty_fields = false,
            3 => (0..2).try_for_each(|_| self.device(&mut anchor, start))?,
            _ => {}
        }
        Ok(())
    }

    fn value(&mut self, fields: &mut Reader, format: ValueFormat, base: usize) -> Attempt<()> {
        self.records.spend(1)?;
        let devices = format & ValueFormat::ANY_DEVICE_OR_VARIDX;
        fields.bytes((format - devices).record_byte_len())?;
        (0..devices.bits().count_ones()).try_for_each(|_| self.device(fields, base))
    }

    fn device(&mut self, fields: &mut Reader, base: usize) -> Attempt<()> {
        let offset = fields.position();
        if let Some(mut device) = self.follow(fields, base)? {
            let position = device.position();
            let (_index, format) = (device.u32()?, device.uint(2)?);
            if format == VARIATION_INDEX {
                self.found.variations.insert(offset, position);
            } else {
                self.found.can_drop_empty_fields = false;
            }
        }
        Ok(())
    }

    /// Finds the subtables of a lookup in which a second glyph of class 0 has an effect.
    fn class_pairs(&mut self, subtables: &[Subtable]) -> Attempt<()> {
        let mut covered_later = IntSet::empty();
        for subtable in subtables
            .iter()
            .rev()
            .filter(|subtable| subtable.kind == PAIR)
        {
            let (coverage, classed) =
                match PairPos::read(FontData::new(self.table.at(subtable.position).rest()))? {
                    PairPos::Format1(pairs) => (pairs.coverage()?, None),
                    PairPos::Format2(pairs) => (pairs.coverage()?, Some(pairs)),
                    _ => continue,
                };
            let firsts: IntSet<GlyphId> = coverage.iter().take(u16::MAX.into()).collect();
            self.records.spend(coverage.population())?;
            if let Some(pairs) = classed {
                let size = pairs.value_format1().record_byte_len();
                let rows = Reader::new(pairs.offset_data().as_bytes(), "class pairs");
                let start = pairs.class2_count_byte_range().end;
                let mut class0_values = (0..usize::from(pairs.class1_count())).map(|row| {
                    rows.at(start + row * usize::from(pairs.class2_count()) * size)
                        .bytes(size)
                });
                if !pairs.value_format2().is_empty()
                    || firsts.intersects_set(&covered_later)
                    || class0_values
                        .any(|value| value.is_ok_and(|bytes| bytes.iter().any(|&byte| byte != 0)))
                {
                    let classes = pairs.class_def2()?;
                    let seconds = classes
                        .iter()
                        .take(u16::MAX.into())
                        .filter(|&(_, class)| class != 0);
                    let seconds: IntSet<GlyphId> = seconds.map(|(glyph, _)| glyph).collect();
                    self.records.spend(seconds.len() as usize)?;
                    if seconds.is_empty() {
                        return Err("skera would drop its pairs that take any second glyph".into());
                    }
                    self.found.class_pairs.push((firsts.clone(), seconds));
                }
            }
            covered_later.union(&firsts);
        }
        Ok(())
    }
}

fn value_format(fields: &mut Reader) -> Attempt<ValueFormat> {
    Ok(ValueFormat::from_bits_truncate(fields.uint(2)? as u16))
}
