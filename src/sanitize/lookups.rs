//! The subtables of each type of lookup, and the coverages and classes that they share.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gsub>,
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gpos>

use super::layout::{NO_SUCH_LOOKUP, is_complex_chain};
use super::structure::Need::{Dispensable, Optional, Or, Required};
use super::structure::{Check, Structure};
use super::table::{NO_SUCH_GLYPH, Table, UNKNOWN_FORMAT};
use crate::font::{Error, Result};

const EMPTY_LIST: &[u8] = &[0, 0];
const NO_CLASSES: &[u8] = &[0, 2, 0, 0];
const ORIGIN: &[u8] = &[0, 1, 0, 0, 0, 0];
const UNKNOWN_TYPE: Error = Error::Invalid("the type of lookup is unknown");
const OUT_OF_ORDER: &str = "ranges of glyphs are out of order";
/// The bits of a value format that stand for numbers, and for offsets to device tables.
const NUMBERS: usize = 0x0F;
const DEVICES: usize = 0xF0;

/// The check for the subtables of a type of lookup.
pub(super) fn check_for(table: &Table, kind: usize) -> Result<Check> {
    Ok(match (table.tag == "GSUB", kind) {
        (true, 1) => single_substitution,
        (true, 2 | 3) => |it| per_glyph(it, |list| list.glyph_list()),
        (true, 4) => |it| per_glyph(it, |set| set.links(Required, ligature, 0)),
        (true, 5) | (false, 7) => context::<false>,
        (true, 6) | (false, 8) => context::<true>,
        (true, 7) | (false, 9) => extension,
        (true, 8) => reverse_chain,
        (true, _) if is_complex_chain(table, kind) => |_| Ok(()),
        (false, 1) => single_adjustment,
        (false, 2) => pair_adjustment,
        (false, 3) => cursive_attachment,
        (false, 4 | 6) => |it| mark_attachment(it, anchor_rows),
        (false, 5) => |it| mark_attachment(it, |it| it.links(Required, anchor_rows, it.argument)),
        _ => return Err(UNKNOWN_TYPE),
    })
}

fn format_1(subtable: &mut Structure) -> Result<()> {
    (subtable.field()? == 1).then_some(()).ok_or(UNKNOWN_FORMAT)
}

/// Looks ahead at a count of things that a font has at most one of for each glyph.
pub(super) fn check_count(list: &Structure) -> Result<()> {
    let fits = list.fields.clone().size(2)? <= list.facts().glyph_count;
    Error::unless(fits, "a list is longer than the font has glyphs")
}

fn extension(subtable: &mut Structure) -> Result<()> {
    format_1(subtable)?;
    let kind = subtable.field()?;
    if kind == if subtable.table.tag == "GSUB" { 7 } else { 9 } {
        return Err(UNKNOWN_TYPE);
    }
    let check = check_for(subtable.table, kind)?;
    subtable.wide_link(4, Required, check).map(drop)
}

pub(super) fn coverage(coverage: &mut Structure) -> Result<()> {
    let format = coverage.field()?;
    check_count(coverage)?;
    match format {
        1 => return coverage.glyph_list(),
        2 => {}
        _ => return Err(UNKNOWN_FORMAT),
    }
    let (mut previous, mut covered) = (0, 0);
    for _ in 0..coverage.field()? {
        let (first, last, index) = (coverage.field()?, coverage.field()?, coverage.field()?);
        Error::unless(previous <= first && first <= last, OUT_OF_ORDER)?;
        Error::unless(index == covered & 0xFFFF, "a coverage index is wrong")?;
        (previous, covered) = (last, covered + last - first + 1);
    }
    Ok(())
}

pub(super) fn classes(definition: &mut Structure) -> Result<()> {
    classes_up_to(definition, u16::MAX.into())
}

pub(super) fn classes_up_to(definition: &mut Structure, highest: usize) -> Result<()> {
    const UNKNOWN_CLASS: &str = "a class of glyphs is unknown";
    let format = definition.field()?;
    match format {
        1 => definition.glyphs(1)?,
        2 => {}
        _ => return Err(UNKNOWN_FORMAT),
    }
    check_count(definition)?;
    let count = definition.field()?;
    if format == 1 {
        return definition.below(count, highest + 1, UNKNOWN_CLASS);
    }
    let mut previous = 0;
    for _ in 0..count {
        let (first, last) = (definition.field()?, definition.field()?);
        Error::unless(
            first <= last && (previous < first || previous == 0),
            OUT_OF_ORDER,
        )?;
        definition.below(1, highest + 1, UNKNOWN_CLASS)?;
        previous = last;
    }
    Ok(())
}

pub(super) fn device(device: &mut Structure) -> Result<()> {
    const VARIATION_INDEX: usize = 0x8000;
    match (device.field()?, device.field()?, device.field()?) {
        (_, _, VARIATION_INDEX) => Ok(()),
        (first, last, format @ 1..=3) if first <= last => {
            device.skip(((last - first) >> (4 - format)) + 1, 2)
        }
        _ => Err(UNKNOWN_FORMAT),
    }
}

fn single_substitution(subtable: &mut Structure) -> Result<()> {
    let format = subtable.field()?;
    subtable.link(Required, coverage)?;
    match format {
        1 => {
            let distance = usize::from((subtable.field()? as i16).unsigned_abs());
            Error::unless(distance < subtable.facts().glyph_count, NO_SUCH_GLYPH)
        }
        2 => check_count(subtable).and_then(|()| subtable.glyph_list()),
        _ => Err(UNKNOWN_FORMAT),
    }
}

/// A subtable with a list for each glyph that it covers.
fn per_glyph(subtable: &mut Structure, list: Check) -> Result<()> {
    format_1(subtable)?;
    subtable.link(Required, coverage)?;
    subtable.links(Or(EMPTY_LIST), list, 0)
}

fn ligature(ligature: &mut Structure) -> Result<()> {
    ligature.glyphs(1)?;
    let others = after_first(ligature)?;
    ligature.glyphs(others)
}

/// Reads the length of a sequence whose first glyph is stored elsewhere, and gives that of the rest.
fn after_first(rule: &mut Structure) -> Result<usize> {
    (rule.field()?.checked_sub(1)).ok_or(Error::Invalid("a rule has no input"))
}

fn reverse_chain(subtable: &mut Structure) -> Result<()> {
    let _format = subtable.field()?;
    subtable.link(Required, coverage)?;
    subtable.links(Required, coverage, 0)?;
    subtable.links(Required, coverage, 0)?;
    subtable.glyph_list()
}

fn context<const IS_CHAINED: bool>(subtable: &mut Structure) -> Result<()> {
    let format = subtable.field()?;
    if format == 3 && IS_CHAINED {
        (0..3).try_for_each(|_| subtable.links(Required, coverage, 0))?;
        let count = subtable.field()?;
        return calls(subtable, count);
    } else if format == 3 {
        let (length, count) = (subtable.field()?, subtable.field()?);
        (0..length).try_for_each(|_| subtable.link(Required, coverage).map(drop))?;
        return calls(subtable, count);
    }
    subtable.link(Required, coverage)?;
    let rules: Check = |set| set.links(Required, rule::<IS_CHAINED>, set.argument);
    let needs: &[_] = match (format, IS_CHAINED) {
        (1, _) => return subtable.links(Or(EMPTY_LIST), rules, subtable.facts().glyph_count),
        (2, false) => &[Or(NO_CLASSES)],
        (2, true) => &[Optional, Or(NO_CLASSES), Optional],
        _ => return Err(UNKNOWN_FORMAT),
    };
    (needs.iter()).try_for_each(|&need| subtable.link(need, classes).map(drop))?;
    subtable.links(Optional, rules, usize::MAX)
}

/// The argument bounds the members of the sequences, which are glyphs or classes.
fn rule<const IS_CHAINED: bool>(rule: &mut Structure) -> Result<()> {
    let members = |rule: &mut Structure, count| rule.below(count, rule.argument, NO_SUCH_GLYPH);
    if !IS_CHAINED {
        let (input, count) = (after_first(rule)?, rule.field()?);
        return members(rule, input).and_then(|()| calls(rule, count));
    }
    for is_input in [false, true, false] {
        let length = if is_input {
            after_first(rule)?
        } else {
            rule.field()?
        };
        members(rule, length)?;
    }
    let count = rule.field()?;
    calls(rule, count)
}

/// The lookups that a contextual rule applies, each after its place in the input.
fn calls(rule: &mut Structure, count: usize) -> Result<()> {
    for _ in 0..count {
        rule.below(1, rule.facts().glyph_count, "a rule acts beyond its input")?;
        rule.below(1, rule.facts().lookup_count, NO_SUCH_LOOKUP)?;
    }
    Ok(())
}

fn value_size(format: usize) -> usize {
    2 * (format & (NUMBERS | DEVICES)).count_ones() as usize
}

/// Reads `count` records, each with a value of each of the formats.
fn values(parent: &mut Structure, count: usize, formats: [usize; 2]) -> Result<()> {
    if (formats[0] | formats[1]) & DEVICES == 0 {
        return parent.skip(count, value_size(formats[0]) + value_size(formats[1]));
    }
    for format in (0..count).flat_map(|_| formats) {
        parent.skip(1, value_size(format & NUMBERS))?;
        for _ in 0..(format & DEVICES).count_ones() {
            parent.link(Dispensable, device)?;
        }
    }
    Ok(())
}

fn single_adjustment(subtable: &mut Structure) -> Result<()> {
    let format = subtable.field()?;
    subtable.link(Required, coverage)?;
    let formats = [subtable.field()?, 0];
    let count = match format {
        1 => 1,
        2 => subtable.field()?,
        _ => return Err(UNKNOWN_FORMAT),
    };
    values(subtable, count, formats)
}

fn pair_adjustment(subtable: &mut Structure) -> Result<()> {
    let format = subtable.field()?;
    subtable.link(Required, coverage)?;
    let [first, second] = [subtable.field()?, subtable.field()?];
    match format {
        1 => subtable.links(Or(EMPTY_LIST), pairs, first << 16 | second),
        2 => {
            subtable.link(Or(NO_CLASSES), classes)?;
            subtable.link(Or(NO_CLASSES), classes)?;
            let count = subtable.field()? * subtable.field()?;
            // Browsers look for device tables only where the second glyph has a value too.
            match value_size(second) {
                0 => subtable.skip(count, value_size(first)),
                _ => values(subtable, count, [first, second]),
            }
        }
        _ => Err(UNKNOWN_FORMAT),
    }
}

/// The argument has both formats of value.
fn pairs(set: &mut Structure) -> Result<()> {
    for _ in 0..set.field()? {
        set.glyphs(1)?;
        values(set, 1, [set.argument >> 16, set.argument & 0xFFFF])?;
    }
    Ok(())
}

fn anchor(anchor: &mut Structure) -> Result<()> {
    match (anchor.field()?, anchor.fields.u32()?) {
        (1, _) => Ok(()),
        (2, _) => anchor.skip(1, 2),
        (3, _) => (0..2).try_for_each(|_| anchor.link(Dispensable, device).map(drop)),
        _ => Err(UNKNOWN_FORMAT),
    }
}

fn cursive_attachment(subtable: &mut Structure) -> Result<()> {
    format_1(subtable)?;
    subtable.link(Required, coverage)?;
    (0..2 * subtable.field()?).try_for_each(|_| subtable.link(Optional, anchor).map(drop))
}

/// `bases` is given the number of classes of mark.
fn mark_attachment(subtable: &mut Structure, bases: Check) -> Result<()> {
    format_1(subtable)?;
    subtable.link(Required, coverage)?;
    subtable.link(Required, coverage)?;
    let class_count = subtable.field()?;
    subtable.link(Required, |marks| {
        for _ in 0..marks.field()? {
            let _class = marks.field()?;
            marks.link(Or(ORIGIN), anchor)?;
        }
        Ok(())
    })?;
    subtable.link(Required, bases)?.argument = class_count;
    Ok(())
}

/// The argument is the number of anchors in a row.
fn anchor_rows(rows: &mut Structure) -> Result<()> {
    let count = rows.field()? * rows.argument;
    Error::unless(
        count < 0x7FFF,
        "there are more anchors than offsets can reach",
    )?;
    (0..count).try_for_each(|_| rows.link(Optional, anchor).map(drop))
}
