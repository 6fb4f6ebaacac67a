//! Positions before the first lookup and after the last.

use harfrust::ShaperFont;

use super::buffer::Slot;
use super::fallback;
use super::limits::MAX_NESTING;
use crate::shape::{Direction, Glyph};

/// Rounds as HarfBuzz does: a half goes up, also below zero.
pub(super) fn round(value: f32) -> i32 {
    (f64::from(value) + 0.5).floor() as i32
}

/// A glyph's position in terms of the line, whichever way that runs.
pub(super) struct Axes<'a> {
    pub advance: &'a mut i32,
    pub along: &'a mut i32,
    pub across: &'a mut i32,
}

impl<'a> Axes<'a> {
    pub fn of(glyph: &'a mut Glyph, direction: Direction) -> Self {
        let (advance, along, across) = match direction.is_horizontal() {
            true => (
                &mut glyph.x_advance,
                &mut glyph.x_offset,
                &mut glyph.y_offset,
            ),
            false => (
                &mut glyph.y_advance,
                &mut glyph.y_offset,
                &mut glyph.x_offset,
            ),
        };
        Self {
            advance,
            along,
            across,
        }
    }
}

/// A change to a glyph's offsets and advance.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Shift {
    pub x: i32,
    pub y: i32,
    pub advance: i32,
}

impl Shift {
    pub fn apply(self, glyph: &mut Glyph, direction: Direction) {
        glyph.x_offset = glyph.x_offset.saturating_add(self.x);
        glyph.y_offset = glyph.y_offset.saturating_add(self.y);
        let advance = Axes::of(glyph, direction).advance;
        *advance = advance.saturating_add(self.advance);
    }
}

/// Gives each glyph the position that its metrics alone call for.
pub(super) fn set_advances(font: &ShaperFont, slots: &mut [Slot], direction: Direction) {
    for slot in slots {
        if direction.is_horizontal() {
            slot.glyph.x_advance = font.glyph_h_advance(slot.id());
        } else {
            let (x, y) = font.glyph_v_origin(slot.id());
            slot.glyph.y_advance = font.glyph_v_advance(slot.id());
            (slot.glyph.x_offset, slot.glyph.y_offset) = (x.saturating_neg(), y.saturating_neg());
        }
        if slot.stands_in && !slot.components.ligated {
            fallback::size_space(font, slot, direction);
        }
    }
}

/// Takes the advances from marks and invisible characters, and moves glyphs with those that they
/// are attached to.
pub(super) fn finish(slots: &mut [Slot], direction: Direction, has_gpos: bool) {
    for slot in slots.iter_mut() {
        let (is_mark, is_ignorable) = (slot.is_mark(), slot.character.ignorable);
        let axes = Axes::of(&mut slot.glyph, direction);
        if is_ignorable {
            (*axes.advance, *axes.along) = (0, 0);
        } else if is_mark {
            // With nothing to attach it, a mark at least hangs over the glyph before.
            if !has_gpos && direction.is_forward() {
                *axes.along = axes.along.saturating_sub(*axes.advance);
            }
            *axes.advance = 0;
        }
    }
    let mut pen = vec![0];
    for slot in slots.iter_mut() {
        let advance = *Axes::of(&mut slot.glyph, direction).advance;
        pen.push(pen[pen.len() - 1] + i64::from(advance));
    }
    for place in 0..slots.len() {
        let at = if direction.is_forward() {
            place
        } else {
            slots.len() - 1 - place
        };
        settle(slots, &pen, at, direction, MAX_NESTING);
    }
}

/// Makes a glyph's offset count from the pen. `pen` holds the sum of the advances before each glyph.
fn settle(slots: &mut [Slot], pen: &[i64], at: usize, direction: Direction, depth_left: usize) {
    let Some(attachment) = slots[at].attachment.take().filter(|_| depth_left > 0) else {
        return;
    };
    settle(slots, pen, attachment.to, direction, depth_left - 1);
    let mut parent = slots[attachment.to].glyph;
    let parent = Axes::of(&mut parent, direction);
    let child = Axes::of(&mut slots[at].glyph, direction);
    if attachment.cursive {
        *child.across = child.across.saturating_add(*parent.across);
        return;
    }
    let to_parent = match direction.is_forward() {
        true => pen[attachment.to] - pen[at],
        false => pen[at + 1] - pen[attachment.to + 1],
    };
    *child.along = saturate(i64::from(*child.along) + i64::from(*parent.along) + to_parent);
}

pub(super) fn saturate(value: i64) -> i32 {
    value.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}
