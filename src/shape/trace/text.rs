//! From characters to the font's glyphs: clusters, direction, normalization and cmap.

use harfrust::unicode::{self as ucd, Decomposed};
use harfrust::{Script, ShaperFont};
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

use super::buffer::{Buffer, FractionPart, Slot};
use super::plan::Plan;
use super::unicode::{Character, GRAPHEME_JOINER};
use crate::layout::mirror::mirrored;
use crate::shape::Direction;
use crate::shape::options::Run;

/// A longer run of marks is left in its order, as in HarfBuzz.
const MAX_SORTED_MARKS: usize = 32;
const FRACTION_SLASH: char = '\u{2044}';
const HYPHEN: char = '\u{2010}';
const NON_BREAKING_HYPHEN: char = '\u{2011}';
const OGHAM_SPACE_MARK: char = '\u{1680}';

/// The glyphs that lookups start from, and the direction in which they now run.
pub(super) fn to_glyphs(font: &ShaperFont, plan: &Plan, run: &Run) -> (Buffer, Direction) {
    let mut slots = graphemes(run.text);
    let mut direction = run.direction;
    if is_against_the_script(run) {
        slots.reverse();
        (slots.chunk_by_mut(|a, b| a.glyph.cluster == b.glyph.cluster)).for_each(<[_]>::reverse);
        direction = direction.reversed();
    }
    for slot in &mut slots {
        turn(font, plan, run.direction, slot);
    }
    let mut slots = normalize(font, &slots);
    if plan.has_fractions {
        mark_fractions(&mut slots, direction);
    }
    (Buffer::new(slots), direction)
}

/// A slot for each character, with one cluster for each grapheme.
fn graphemes(text: &str) -> Vec<Slot> {
    let (mut grapheme, mut cluster) = (Vec::new(), 0);
    let slots = (0..).zip(text.chars()).map(|(index, character)| {
        let properties = Character::new(character);
        if !properties.continues(&grapheme) {
            grapheme.clear();
            cluster = index;
        }
        grapheme.push(properties);
        Slot::new(character, cluster)
    });
    slots.collect()
}

/// Lookups are written for a script's own direction, so text that runs the other way is turned.
fn is_against_the_script(run: &Run) -> bool {
    const WRITTEN_BOTH_WAYS: [Script; 4] = [
        Script::OLD_HUNGARIAN,
        Script::OLD_ITALIC,
        Script::RUNIC,
        Script::TIFINAGH,
    ];
    let is_number = || {
        let is_letter = |it: char| it.general_category_group() == GeneralCategoryGroup::Letter;
        let mut characters = run.text.chars().map(Character::new);
        !run.text.contains(is_letter)
            && characters.any(|it| it.is_digit() || it.is_regional_indicator())
    };
    match run.direction {
        Direction::Ttb => false,
        Direction::Btt => true,
        _ if run.script.is_some_and(|it| WRITTEN_BOTH_WAYS.contains(&it)) => false,
        Direction::Ltr => Direction::of(run.script) == Direction::Rtl && !is_number(),
        Direction::Rtl => Direction::of(run.script) == Direction::Ltr,
    }
}

/// Puts in a mirrored or vertical character, where the direction wants one and the font has it.
fn turn(font: &ShaperFont, plan: &Plan, direction: Direction, slot: &mut Slot) {
    let in_font = |character: &char| glyph(font, *character).is_some();
    if !direction.is_forward() {
        match mirrored(slot.character.value).filter(in_font) {
            Some(mirror) => slot.character.value = mirror,
            None => slot.unmirrored = true,
        }
    }
    if !direction.is_horizontal() && !plan.has_vertical_forms {
        let vertical = slot.character.vertical_form().filter(in_font);
        slot.character.value = vertical.unwrap_or(slot.character.value);
    }
}

fn glyph(font: &ShaperFont, character: char) -> Option<u32> {
    font.nominal_glyph(character.into()).map(u32::from)
}

/// Maps characters to glyphs, composed as far as the font allows and decomposed where it must be.
fn normalize(font: &ShaperFont, slots: &[Slot]) -> Vec<Slot> {
    let mut mapped = Vec::with_capacity(slots.len());
    let mut has_marks = false;
    for sequence in slots.chunk_by(|_, next| next.character.is_mark()) {
        let is_alone = sequence.len() == 1;
        has_marks |= !is_alone;
        if !is_alone && (sequence.iter()).any(|slot| slot.character.is_variation_selector()) {
            map_variation_sequence(font, sequence, &mut mapped);
        } else {
            for slot in sequence {
                map(font, *slot, is_alone, &mut mapped);
            }
        }
    }
    // A character that was taken apart brings marks too.
    if !has_marks && mapped.len() == slots.len() {
        return mapped;
    }
    for marks in mapped.chunk_by_mut(|a, b| class(a) != 0 && class(b) != 0) {
        if marks.len() <= MAX_SORTED_MARKS {
            marks.sort_by_key(class);
        }
    }
    for at in 1..mapped.len().saturating_sub(1) {
        // A grapheme joiner only matters where it has kept two marks from being sorted.
        let (before, after) = (class(&mapped[at - 1]), class(&mapped[at + 1]));
        if mapped[at].character.value == GRAPHEME_JOINER && (after == 0 || before <= after) {
            mapped[at].character.blocks_substitution = false;
        }
    }
    compose(font, mapped)
}

fn class(slot: &Slot) -> u8 {
    slot.character.combining_class
}

fn with_character(mut slot: Slot, character: char, glyph: u32) -> Slot {
    slot.character = Character::new(character);
    slot.glyph.glyph = glyph;
    slot
}

fn map_variation_sequence(font: &ShaperFont, mut rest: &[Slot], mapped: &mut Vec<Slot>) {
    while let [slot, after @ ..] = rest {
        let base = slot.character.value;
        let variant = (after.first())
            .filter(|next| next.character.is_variation_selector())
            .and_then(|next| font.variation_glyph(base.into(), next.character.value.into()));
        let id = variant.map(u32::from).or_else(|| glyph(font, base));
        mapped.push(with_character(*slot, base, id.unwrap_or(0)));
        rest = &after[usize::from(variant.is_some())..];
    }
}

/// Maps one character. With `shortest`, it is decomposed no further than the font requires.
fn map(font: &ShaperFont, mut slot: Slot, shortest: bool, mapped: &mut Vec<Slot>) {
    let character = slot.character.value;
    let own = glyph(font, character);
    if !(shortest && own.is_some())
        && let Some(parts) = decompose(font, character, shortest)
    {
        let parts = parts.into_iter();
        mapped.extend(parts.map(|(part, glyph)| with_character(slot, part, glyph)));
        return;
    }
    let is_space =
        slot.character.category == GeneralCategory::SpaceSeparator && character != OGHAM_SPACE_MARK;
    let stand_in = match own {
        None if is_space => glyph(font, ' '),
        None if character == NON_BREAKING_HYPHEN => glyph(font, HYPHEN),
        _ => None,
    };
    slot.stands_in = is_space && stand_in.is_some();
    slot.glyph.glyph = own.or(stand_in).unwrap_or(0);
    mapped.push(slot);
}

/// The parts of a character with their glyphs, if the font has them all.
fn decompose(font: &ShaperFont, character: char, shortest: bool) -> Option<Vec<(char, u32)>> {
    let (base, mark) = match ucd::decompose(character.into())? {
        Decomposed::Singleton(base) => (char::from_u32(base)?, None),
        Decomposed::Pair(base, mark) => {
            let mark = char::from_u32(mark)?;
            (char::from_u32(base)?, Some((mark, glyph(font, mark)?)))
        }
    };
    let whole = || glyph(font, base).map(|glyph| vec![(base, glyph)]);
    let mut parts = (shortest.then(whole).flatten())
        .or_else(|| decompose(font, base, shortest))
        .or_else(whole)?;
    parts.extend(mark);
    Some(parts)
}

fn compose(font: &ShaperFont, slots: Vec<Slot>) -> Vec<Slot> {
    let mut composed: Vec<Slot> = Vec::with_capacity(slots.len());
    let mut starter = 0;
    for slot in slots {
        let reaches_starter = composed.last().is_some_and(|last| {
            slot.character.is_mark()
                && (starter == composed.len() - 1 || class(last) < class(&slot))
        });
        if reaches_starter
            && let base = composed[starter].character.value
            && let Some(whole) = ucd::compose(base.into(), slot.character.value.into())
            && let Some(whole) = char::from_u32(whole)
            && let Some(glyph) = glyph(font, whole)
        {
            composed[starter] = with_character(composed[starter], whole, glyph);
            continue;
        }
        if class(&slot) == 0 {
            starter = composed.len();
        }
        composed.push(slot);
    }
    composed
}

fn mark_fractions(slots: &mut [Slot], direction: Direction) {
    let (first, second) = match direction.is_forward() {
        true => (FractionPart::Numerator, FractionPart::Denominator),
        false => (FractionPart::Denominator, FractionPart::Numerator),
    };
    let is_digit = |slot: &&Slot| slot.character.is_digit();
    for at in 0..slots.len() {
        if slots[at].character.value != FRACTION_SLASH {
            continue;
        }
        let start = at - slots[..at].iter().rev().take_while(is_digit).count();
        let end = at + slots[at + 1..].iter().take_while(is_digit).count();
        if start < at && at < end {
            for (index, slot) in (start..).zip(&mut slots[start..=end]) {
                slot.fraction = Some(match index {
                    _ if index == at => FractionPart::Slash,
                    // Digits between two slashes belong to both fractions.
                    _ if slot.fraction.is_some() => FractionPart::Both,
                    _ if index < at => first,
                    _ => second,
                });
            }
        }
    }
}

/// Draws default ignorables as spaces of no width, or removes them if the font has no space.
pub(super) fn hide_ignorables(font: &ShaperFont, buffer: &mut Buffer) {
    let space = glyph(font, ' ');
    for at in (0..buffer.len()).rev() {
        match space {
            _ if !buffer[at].character.ignorable => {}
            Some(space) => buffer[at].glyph.glyph = space,
            None => buffer.delete(at),
        }
    }
}
