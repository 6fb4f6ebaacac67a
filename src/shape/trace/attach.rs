//! Positioning lookups that attach one glyph to another at their anchors.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/gpos#lookup-type-3-cursive-attachment-positioning-subtable>

use read_fonts::tables::gpos::{
    AnchorTable, CursivePos, MarkArray, MarkBasePos, MarkLigPos, MarkMarkPos,
};
use read_fonts::tables::layout::{CoverageTable, LookupFlag};

use super::apply::Tracer;
use super::buffer::Attachment;
use super::components::marks_belong_together;
use super::matching::{Filter, Part, covered};
use super::position::{Axes, round};
use crate::shape::Behaviour;

/// A mark's class and its own anchor.
fn mark_record<'a>(marks: &MarkArray<'a>, index: usize) -> Option<(usize, AnchorTable<'a>)> {
    let record = marks.mark_records().get(index)?;
    let anchor = record.mark_anchor(marks.offset_data()).ok()?;
    Some((record.mark_class().into(), anchor))
}

/// What a mark finds when it looks back for its base.
struct Search {
    base: Option<usize>,
    /// The nearest later component that it passed over, and whether the lookup lists that glyph.
    passed_over: Option<(usize, bool)>,
}

impl Tracer<'_> {
    pub fn mark_to_base(&mut self, table: MarkBasePos, at: usize) -> Option<usize> {
        let MarkBasePos::Format1(table) = table else {
            return self.unsupported();
        };
        let mark = covered(table.mark_coverage(), self.buffer[at].id())?;
        let (class, mark_anchor) = mark_record(&table.mark_array().ok()?, mark)?;
        let (coverage, bases) = (table.base_coverage().ok()?, table.base_array().ok()?);
        let search = self.find_base(at, &coverage, true);
        let base_anchor = search.base.and_then(|base| {
            let index = coverage.get(self.buffer[base].id())?;
            let record = bases.base_records().get(index as usize).ok()?;
            record.base_anchors(bases.offset_data()).get(class)?.ok()
        });
        self.conclude(at, &search, &mark_anchor, base_anchor)
    }

    pub fn mark_to_ligature(&mut self, table: MarkLigPos, at: usize) -> Option<usize> {
        let MarkLigPos::Format1(table) = table else {
            return self.unsupported();
        };
        let mark = covered(table.mark_coverage(), self.buffer[at].id())?;
        let (class, mark_anchor) = mark_record(&table.mark_array().ok()?, mark)?;
        let coverage = table.ligature_coverage().ok()?;
        let ligatures = table.ligature_array().ok()?.ligature_attaches();
        let search = self.find_base(at, &coverage, false);
        let base_anchor = search.base.and_then(|base| {
            let index = coverage.get(self.buffer[base].id())?;
            let ligature = ligatures.get(index as usize).ok()?;
            let count = usize::from(ligature.component_count());
            // A mark that the ligature enclosed has a component of its own. Others take the last.
            let own = self.buffer[at].components;
            let is_enclosed = own.ligature_id != 0
                && own.ligature_id == self.buffer[base].components.ligature_id
                && own.index > 0;
            let component = if is_enclosed {
                count.min(own.index as usize)
            } else {
                count
            };
            let record = ligature
                .component_records()
                .get(component.checked_sub(1)?)
                .ok()?;
            record
                .ligature_anchors(ligature.offset_data())
                .get(class)?
                .ok()
        });
        self.conclude(at, &search, &mark_anchor, base_anchor)
    }

    pub fn mark_to_mark(&mut self, table: MarkMarkPos, at: usize) -> Option<usize> {
        let MarkMarkPos::Format1(table) = table else {
            return self.unsupported();
        };
        let mark = covered(table.mark1_coverage(), self.buffer[at].id())?;
        let (class, mark_anchor) = mark_record(&table.mark1_array().ok()?, mark)?;
        // Only the flags that choose among marks count, so that the search stops at a base.
        let mut filter = self.active.filter;
        filter.flag = filter.flag
            - LookupFlag::IGNORE_BASE_GLYPHS
            - LookupFlag::IGNORE_LIGATURES
            - LookupFlag::IGNORE_MARKS;
        let base = (self.neighbour(at, false, filter)).filter(|&it| self.buffer[it].is_mark())?;
        let index = covered(table.mark2_coverage(), self.buffer[base].id())?;
        let bases = table.mark2_array().ok()?;
        let record = bases.mark2_records().get(index).ok()?;
        let base_anchor = record.mark2_anchors(bases.offset_data()).get(class)?.ok()?;
        if !marks_belong_together(self.buffer[at].components, self.buffer[base].components) {
            let note = format!(
                "the mark at {at} does not attach to the mark at {base}, which is on another \
                 ligature component"
            );
            self.step(&[base, at], Some(note), |_| ());
            return None;
        }
        self.attach_mark((at, &mark_anchor), (base, &base_anchor), None)
    }

    /// Looks back from a mark. `needs_sequence` says that HarfBuzz passes over a later component
    /// only while the output before it is still there.
    fn find_base(&self, at: usize, listed: &CoverageTable, needs_sequence: bool) -> Search {
        let mut passed_over = None;
        let base = self.walk(at, false).find(|&index| {
            let slot = &self.buffer[index];
            if slot.is_mark() || self.is_transparent(slot, Part::Input) {
                return false;
            }
            if !slot.components.is_later() || !self.has_feature(slot) {
                return true;
            }
            let is_listed = listed.get(slot.id()).is_some();
            let is_in_sequence = self.buffer[..index].last().is_some_and(|previous| {
                !previous.is_mark() && slot.components.follows(previous.components)
            });
            let is_base = self.behaviour == Behaviour::HarfBuzz
                && (is_listed || (needs_sequence && !is_in_sequence));
            if !is_base {
                passed_over.get_or_insert((index, is_listed));
            }
            is_base
        });
        // A base for which the feature is off ends the search, but takes no mark.
        let base = base.filter(|&index| self.has_feature(&self.buffer[index]));
        Search { base, passed_over }
    }

    /// Attaches a mark if its search ended at an anchor, and says what it passed over.
    fn conclude(
        &mut self,
        at: usize,
        search: &Search,
        mark_anchor: &AnchorTable,
        base_anchor: Option<AnchorTable>,
    ) -> Option<usize> {
        let note = search.passed_over.map(|(index, is_listed)| {
            let component = self.buffer[index].components.index;
            let unlisted = if is_listed {
                ""
            } else {
                ", and the lookup does not list it"
            };
            format!(
                "the mark at {at} does not attach to the glyph at {index}: that is a later \
                 component (number {component}) of a multiple substitution{unlisted}"
            )
        });
        if let (Some(base), Some(base_anchor)) = (search.base, base_anchor) {
            return self.attach_mark((at, mark_anchor), (base, &base_anchor), note);
        }
        if let Some((index, true)) = search.passed_over {
            self.step(&[index, at], note, |_| ());
        }
        None
    }

    fn anchor(&self, anchor: &AnchorTable) -> (f32, f32) {
        (
            f32::from(anchor.x_coordinate()) + self.delta(anchor.x_device()),
            f32::from(anchor.y_coordinate()) + self.delta(anchor.y_device()),
        )
    }

    fn attach_mark(
        &mut self,
        (at, mark_anchor): (usize, &AnchorTable),
        (base, base_anchor): (usize, &AnchorTable),
        note: Option<String>,
    ) -> Option<usize> {
        let (from, to) = (self.anchor(mark_anchor), self.anchor(base_anchor));
        // The mark takes the base's height as it is now. Its place along the line comes at the end.
        let mut height = 0i32;
        let mut link = Some(base);
        while let Some(index) = link.filter(|_| self.limits.spend(1)) {
            let mut slot = self.buffer[index];
            height = height.saturating_add(*Axes::of(&mut slot.glyph, self.direction).across);
            link = slot.attachment.filter(|it| it.cursive).map(|it| it.to);
        }
        self.step(&[base, at], note, |tracer| {
            let mark = &mut tracer.buffer[at];
            mark.glyph.x_offset = round(to.0 - from.0);
            mark.glyph.y_offset = round(to.1 - from.1);
            let across = Axes::of(&mut mark.glyph, tracer.direction).across;
            *across = across.saturating_add(height);
            mark.attachment = Some(Attachment {
                to: base,
                cursive: false,
            });
        });
        Some(at + 1)
    }

    pub fn cursive(&mut self, table: CursivePos, at: usize) -> Option<usize> {
        let CursivePos::Format1(table) = table else {
            return self.unsupported();
        };
        let record = |at: usize| {
            let index = covered(table.coverage(), self.buffer[at].id())?;
            table.entry_exit_record().get(index)
        };
        let entry = record(at)?.entry_anchor(table.offset_data())?.ok()?;
        let previous = self.neighbour(at, false, self.active.filter)?;
        let exit = record(previous)?.exit_anchor(table.offset_data())?.ok()?;
        let [entry, exit] = [entry, exit].map(|anchor| {
            let (x, y) = self.anchor(&anchor);
            if self.direction.is_horizontal() {
                (x, y)
            } else {
                (y, x)
            }
        });
        let height = round(entry.1 - exit.1);
        let [entry, exit] = [entry, exit].map(|(along, _)| round(along));
        self.step(&[previous, at], None, |tracer| {
            // The glyph that is drawn first ends at its anchor, and the other starts at its own.
            let ((first, first_anchor), (second, second_anchor)) =
                match tracer.direction.is_forward() {
                    true => ((previous, exit), (at, entry)),
                    false => ((at, entry), (previous, exit)),
                };
            let first = Axes::of(&mut tracer.buffer[first].glyph, tracer.direction);
            *first.advance = first_anchor.saturating_add(*first.along);
            let second = Axes::of(&mut tracer.buffer[second].glyph, tracer.direction);
            let overlap = second_anchor.saturating_add(*second.along);
            *second.advance = second.advance.saturating_sub(overlap);
            *second.along = second.along.saturating_sub(overlap);

            let Filter { flag, .. } = tracer.active.filter;
            match flag.contains(LookupFlag::RIGHT_TO_LEFT) {
                true => tracer.hang(previous, at, height),
                false => tracer.hang(at, previous, height.saturating_neg()),
            }
        });
        Some(at + 1)
    }

    /// Hangs `child` from `parent`. What it hung from before now hangs from it, and so on.
    fn hang(&mut self, mut child: usize, mut parent: usize, mut height: i32) {
        let (first_child, root) = (child, parent);
        while self.limits.spend(1) {
            let slot = &mut self.buffer[child];
            let earlier = slot.attachment.replace(Attachment {
                to: parent,
                cursive: true,
            });
            let across = Axes::of(&mut slot.glyph, self.direction).across;
            height = std::mem::replace(across, height).saturating_neg();
            match earlier {
                Some(Attachment { to, cursive: true }) if to != root => {
                    (parent, child) = (child, to)
                }
                _ => break,
            }
        }
        let root = &mut self.buffer[root];
        if root.attachment.take_if(|it| it.to == first_child).is_some() {
            *Axes::of(&mut root.glyph, self.direction).across = 0;
        }
    }
}
