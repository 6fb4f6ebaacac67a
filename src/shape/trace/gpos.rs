//! Positioning lookups that adjust glyphs, and the kern table.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/gpos>
//! <https://learn.microsoft.com/typography/opentype/spec/kern>

use read_fonts::tables::gpos::{DeviceOrVariationIndex, PairPos, SinglePos, ValueRecord};
use read_fonts::tables::kern::SubtableKind;
use read_fonts::tables::layout::LookupFlag;
use read_fonts::types::GlyphId16;
use read_fonts::{FontData, FontRead, ReadError, TableProvider};

use super::apply::{Table, Tracer};
use super::matching::{Filter, covered};
use super::position::Shift;
use super::position::round;
use crate::layout::gpos::{CURSIVE, MARK_TO_BASE, MARK_TO_LIGATURE, MARK_TO_MARK, PAIR, SINGLE};

pub(super) const CONTEXT: u16 = 7;
pub(super) const CHAINED_CONTEXT: u16 = 8;

type Device<'a> = Option<Result<DeviceOrVariationIndex<'a>, ReadError>>;

impl<'a> Tracer<'a> {
    pub fn position(&mut self, data: FontData<'a>, at: usize) -> Option<usize> {
        match self.active.kind {
            SINGLE => self.adjust_single(FontRead::read(data).ok()?, at),
            PAIR => self.adjust_pair(FontRead::read(data).ok()?, at),
            CURSIVE => self.cursive(FontRead::read(data).ok()?, at),
            MARK_TO_BASE => self.mark_to_base(FontRead::read(data).ok()?, at),
            MARK_TO_LIGATURE => self.mark_to_ligature(FontRead::read(data).ok()?, at),
            MARK_TO_MARK => self.mark_to_mark(FontRead::read(data).ok()?, at),
            CONTEXT => self.context(FontRead::read(data).ok()?, at),
            CHAINED_CONTEXT => self.chained_context(FontRead::read(data).ok()?, at),
            _ => None,
        }
    }

    /// How far a value varies at this axis position. Device tables need a pixel size, so give 0.
    pub fn delta(&self, device: Device) -> f32 {
        match (device, &self.variations) {
            (Some(Ok(DeviceOrVariationIndex::VariationIndex(index))), Some(store)) => store
                .compute_delta(index.into(), self.font.normalized_coords())
                .map_or(0.0, |delta| delta.to_f64() as f32),
            _ => 0.0,
        }
    }

    fn shift(&self, record: &ValueRecord) -> Shift {
        let value = |plain: Option<i16>, device| {
            i32::from(plain.unwrap_or(0)).saturating_add(round(self.delta(device)))
        };
        Shift {
            x: value(record.x_placement(), record.x_placement_device()),
            y: value(record.y_placement(), record.y_placement_device()),
            // Vertical advances point down.
            advance: match self.direction.is_horizontal() {
                true => value(record.x_advance(), record.x_advance_device()),
                false => value(record.y_advance(), record.y_advance_device()).saturating_neg(),
            },
        }
    }

    /// Moves glyphs. Class kerning matches nearly every pair, so a step is only what moves one.
    fn adjust(&mut self, matched: &[usize], shifts: &[Shift]) {
        if shifts.iter().any(|shift| *shift != Shift::default()) {
            self.step(matched, None, |tracer| {
                for (&at, shift) in matched.iter().zip(shifts) {
                    shift.apply(&mut tracer.buffer[at].glyph, tracer.direction);
                }
            });
        }
    }

    fn adjust_single(&mut self, table: SinglePos, at: usize) -> Option<usize> {
        let glyph = self.buffer[at].id();
        let record = match table {
            SinglePos::Format1(table) => {
                covered(table.coverage(), glyph)?;
                table.value_record()
            }
            SinglePos::Format2(table) => {
                let index = covered(table.coverage(), glyph)
                    .filter(|&index| index < table.value_count().into())?;
                let format = table.value_format();
                let start = table.value_records_byte_range().start;
                let offset = start + index * format.record_byte_len();
                ValueRecord::new(table.offset_data(), offset, format)
            }
            _ => return self.unsupported(),
        };
        self.adjust(&[at], &[self.shift(&record)]);
        Some(at + 1)
    }

    fn adjust_pair(&mut self, table: PairPos, at: usize) -> Option<usize> {
        let first = self.buffer[at].id();
        let find_second = || self.neighbour(at, true, self.active.filter);
        let (second, shifts) = match &table {
            PairPos::Format1(table) => {
                let set = table.pair_sets().get(covered(table.coverage(), first)?);
                let second = find_second()?;
                let glyph = GlyphId16::try_from(self.buffer[second].id()).ok()?;
                let pair = set.ok()?.find_pair_value_record(glyph)?;
                let records = [pair.value_record1(), pair.value_record2()];
                (second, records.map(|record| self.shift(record)))
            }
            PairPos::Format2(table) => {
                covered(table.coverage(), first)?;
                let second = find_second()?;
                let row = table.class_def1().map_or(0, |it| it.get(first));
                let column = (table.class_def2()).map_or(0, |it| it.get(self.buffer[second].id()));
                let records =
                    table.value_record_refs(row.try_into().ok()?, column.try_into().ok()?)?;
                (second, records.map(|record| self.shift(&record)))
            }
            _ => return self.unsupported(),
        };
        self.adjust(&[at, second], &shifts);
        // The second glyph may start the next pair, unless this one has a value for it.
        Some(second + usize::from(!table.value_format2().is_empty()))
    }

    /// Applies the kern table, for a font whose GPOS does no kerning.
    pub fn kern(&mut self) {
        let (Some(planned), Ok(table)) = (&self.plan.legacy_kerning, self.font.tables().kern())
        else {
            return;
        };
        (self.active.table, self.active.planned) = (Table::Kern, planned);
        // Unlike GPOS, it lists pairs in the order in which they are drawn.
        let forward = self.direction.is_forward();
        let is_horizontal = self.direction.is_horizontal();
        for (index, subtable) in (0..=u16::MAX).zip(table.subtables().map_while(Result::ok)) {
            self.active.index = index;
            if subtable.is_variable() || subtable.is_horizontal() != is_horizontal {
                continue;
            }
            if subtable.is_cross_stream() || subtable.is_state_machine() {
                self.unsupported();
                continue;
            }
            let Ok(pairs) = subtable.kind() else { continue };
            let length = self.buffer.len();
            for place in 0..length {
                if !self.limits.spend(1) {
                    return;
                }
                self.kern_pair(
                    &pairs,
                    if forward { place } else { length - 1 - place },
                    forward,
                );
            }
        }
    }

    fn kern_pair(&mut self, pairs: &SubtableKind, at: usize, forward: bool) -> Option<()> {
        let filter = Filter::new(LookupFlag::IGNORE_MARKS);
        let slot = &self.buffer[at];
        if !self.has_feature(slot) || slot.is_mark() || slot.character.ignorable {
            return None;
        }
        let second = self.neighbour(at, forward, filter)?;
        let (left, right) = (slot.id(), self.buffer[second].id());
        let kerning = match pairs {
            SubtableKind::Format0(pairs) => pairs.kerning(left, right),
            SubtableKind::Format2(pairs) => pairs.kerning(left, right),
            SubtableKind::Format3(pairs) => pairs.kerning(left, right),
            SubtableKind::Format1(_) => None,
        }?;
        // The two glyphs share the change, which keeps a caret halfway between them.
        let advance = kerning.div_euclid(2);
        let rest = kerning - advance;
        let (x, y) = if self.direction.is_horizontal() {
            (rest, 0)
        } else {
            (0, rest)
        };
        let shifts = [
            Shift {
                x: 0,
                y: 0,
                advance,
            },
            Shift {
                x,
                y,
                advance: rest,
            },
        ];
        self.adjust(&[at, second], &shifts);
        Some(())
    }
}
