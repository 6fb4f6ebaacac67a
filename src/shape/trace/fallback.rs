//! What HarfBuzz makes up for a font that lacks it: the widths of spaces, and the places of marks.

use harfrust::ShaperFont;
use unicode_properties::GeneralCategory;

use super::buffer::Slot;
use super::position::{Axes, saturate};
use super::unicode::Character;
use crate::shape::Direction;
use crate::shape::options::Run;

/// Gives the space glyph the width of the space character that it stands in for.
pub(super) fn size_space(font: &ShaperFont, slot: &mut Slot, direction: Direction) {
    let em = i32::from(font.units_per_em());
    let sign = if direction.is_horizontal() { 1 } else { -1 };
    let part_of_em = |parts: i32| Some(sign * ((em + parts / 2) / parts));
    let width_of_first = |characters: &str| {
        let glyph = characters
            .chars()
            .find_map(|it| font.nominal_glyph(it.into()))?;
        Some(match direction.is_horizontal() {
            true => font.glyph_h_advance(glyph),
            false => font.glyph_v_advance(glyph),
        })
    };
    let character = slot.character.value;
    let advance = Axes::of(&mut slot.glyph, direction).advance;
    let width = match character {
        '\u{2001}' | '\u{2003}' | '\u{3000}' => part_of_em(1),
        '\u{2000}' | '\u{2002}' => part_of_em(2),
        '\u{2004}' => part_of_em(3),
        '\u{2005}' => part_of_em(4),
        '\u{2009}' => part_of_em(5),
        '\u{2006}' => part_of_em(6),
        '\u{200A}' => part_of_em(16),
        '\u{205F}' => Some(sign * (em * 4 / 18)),
        '\u{2007}' => width_of_first("0123456789"),
        '\u{2008}' => width_of_first(".,"),
        '\u{202F}' => Some(*advance / 2),
        _ => None,
    };
    *advance = width.unwrap_or(*advance);
}

// Canonical combining classes that say where a mark goes.
const ATTACHED_BELOW_LEFT: u8 = 200;
const ATTACHED_BELOW: u8 = 202;
const ATTACHED_ABOVE: u8 = 214;
const ATTACHED_ABOVE_RIGHT: u8 = 216;
const BELOW_LEFT: u8 = 218;
const BELOW: u8 = 220;
const BELOW_RIGHT: u8 = 222;
const ABOVE_LEFT: u8 = 228;
const ABOVE: u8 = 230;
const ABOVE_RIGHT: u8 = 232;
const DOUBLE_BELOW: u8 = 233;
const DOUBLE_ABOVE: u8 = 234;

/// A mark keeps this part of an em away from what it sits on.
const GAPS_PER_EM: i64 = 16;

#[derive(Clone, Copy)]
struct Bounds {
    left: i64,
    width: i64,
    top: i64,
    bottom: i64,
}

fn bounds(font: &ShaperFont, slot: &Slot) -> Option<Bounds> {
    let extents = font.glyph_extents(slot.id())?;
    Some(Bounds {
        left: extents.x_bearing.into(),
        width: extents.width.into(),
        top: extents.y_bearing.into(),
        bottom: i64::from(extents.y_bearing) + i64::from(extents.height),
    })
}

/// Stacks marks around their bases by their bounding boxes, for a font without GPOS.
pub(super) fn place_marks(font: &ShaperFont, slots: &mut [Slot], direction: Direction, run: &Run) {
    let components_run_left = match run.direction.is_horizontal() {
        true => run.direction == Direction::Rtl,
        false => Direction::of(run.script) == Direction::Rtl,
    };
    let joins = |_: &Slot, next: &Slot| {
        let next = next.character;
        next.is_mark() || next.ignorable || next.blocks_substitution
    };
    for cluster in slots.chunk_by_mut(joins) {
        let start = cluster.iter().position(|slot| !slot.character.is_mark());
        if let Some([base, marks @ ..]) = start.map(|start| &mut cluster[start..]) {
            place_around(font, base, marks, direction, components_run_left);
        }
    }
}

fn place_around(
    font: &ShaperFont,
    base: &Slot,
    marks: &mut [Slot],
    direction: Direction,
    components_run_left: bool,
) {
    let Some(mut whole) = bounds(font, base) else {
        let is_nonspacing =
            |it: &&mut Slot| it.character.category == GeneralCategory::NonspacingMark;
        for mark in marks.iter_mut().filter(is_nonspacing) {
            let axes = Axes::of(&mut mark.glyph, direction);
            if direction.is_forward() {
                *axes.along = axes.along.saturating_sub(*axes.advance);
            }
            *axes.advance = 0;
        }
        return;
    };
    whole.top += i64::from(base.glyph.y_offset);
    whole.bottom += i64::from(base.glyph.y_offset);
    whole.left = base.glyph.x_offset.into();
    whole.width = font.glyph_h_advance(base.id()).into();

    let sign = if direction.is_forward() { -1 } else { 1 };
    let advance = |slot: &Slot| [slot.glyph.x_advance, slot.glyph.y_advance].map(i64::from);
    let mut to_base = advance(base).map(|it| if direction.is_forward() { -it } else { 0 });
    let count = i64::from(base.component_count());
    let mut stack = None;
    for mark in marks {
        let class = placement(mark.character);
        if class == 0 {
            to_base = [0, 1].map(|axis| to_base[axis] + sign * advance(mark)[axis]);
            continue;
        }
        let own = mark.components;
        let component = match own.ligature_id == base.components.ligature_id && own.index > 0 {
            true => count.min(own.index.into()) - 1,
            false => count - 1,
        };
        let from_left = if components_run_left {
            count - 1 - component
        } else {
            component
        };
        let mut below = match stack {
            Some((key, bounds)) if key == (component, class) => bounds,
            _ => Bounds {
                left: whole.left + from_left * whole.width / count,
                width: whole.width / count,
                ..whole
            },
        };
        let gap = i64::from(font.units_per_em()) / GAPS_PER_EM;
        let (x, y) = match bounds(font, mark) {
            Some(own) => (
                align(below, own, class, direction),
                pile(&mut below, own, class, gap),
            ),
            None => (mark.glyph.x_offset.into(), mark.glyph.y_offset.into()),
        };
        stack = Some(((component, class), below));
        mark.glyph.x_offset = saturate(x + to_base[0]);
        mark.glyph.y_offset = saturate(y + to_base[1]);
        (mark.glyph.x_advance, mark.glyph.y_advance) = (0, 0);
    }
}

/// A mark's combining class, where those that only order a script's own marks are turned into one
/// that says where the mark goes.
fn placement(mark: Character) -> u8 {
    if mark.category != GeneralCategory::NonspacingMark {
        return mark.combining_class;
    }
    let codepoint = u32::from(mark.value);
    match (codepoint, harfrust::unicode::combining_class(codepoint)) {
        // Thai.
        (0xE31 | 0xE34..=0xE37 | 0xE47..=0xE4E, _) => ABOVE_RIGHT,
        (0xE38..=0xE3A, _) => BELOW_RIGHT,
        // Lao.
        (0xEB1 | 0xEB4..=0xEB7 | 0xEBB | 0xEC8..=0xECD, _) => ABOVE,
        (0xEB8 | 0xEB9 | 0xEBC, _) => BELOW,
        // Hebrew.
        (_, 10..=18 | 20 | 22) => BELOW,
        (_, 19 | 25) => ABOVE_LEFT,
        (_, 23) => ATTACHED_ABOVE,
        (_, 24) => ABOVE_RIGHT,
        // Arabic, Syriac and Tibetan.
        (_, 29 | 32 | 129 | 132) => BELOW,
        (_, 26..=36 | 130) => ABOVE,
        _ => mark.combining_class,
    }
}

/// A mark's offset to the right.
fn align(base: Bounds, mark: Bounds, class: u8, direction: Direction) -> i64 {
    let inset = match (class, direction) {
        (DOUBLE_BELOW | DOUBLE_ABOVE, Direction::Ltr) => base.width - mark.width / 2,
        (DOUBLE_BELOW | DOUBLE_ABOVE, Direction::Rtl) => -mark.width / 2,
        (ATTACHED_BELOW_LEFT | BELOW_LEFT | ABOVE_LEFT, _) => 0,
        (ATTACHED_ABOVE_RIGHT | BELOW_RIGHT | ABOVE_RIGHT, _) => base.width - mark.width,
        _ => (base.width - mark.width) / 2,
    };
    base.left + inset - mark.left
}

/// A mark's offset upward. `base` grows to hold the mark.
fn pile(base: &mut Bounds, mark: Bounds, class: u8, gap: i64) -> i64 {
    let gap = if class <= ATTACHED_ABOVE_RIGHT {
        0
    } else {
        gap
    };
    match class {
        ATTACHED_BELOW_LEFT | ATTACHED_BELOW | BELOW_LEFT | BELOW | BELOW_RIGHT | DOUBLE_BELOW => {
            // A mark below is never raised.
            let offset = (base.bottom - gap - mark.top).min(0);
            base.bottom = mark.bottom + offset;
            offset
        }
        ATTACHED_ABOVE | ATTACHED_ABOVE_RIGHT | ABOVE_LEFT | ABOVE | ABOVE_RIGHT | DOUBLE_ABOVE => {
            // A mark above is lowered only halfway.
            let offset = base.top + gap - mark.bottom;
            let offset = offset - offset.min(0) / 2;
            base.top = mark.top + offset;
            offset
        }
        _ => 0,
    }
}
