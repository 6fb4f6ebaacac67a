//! `GDEF`, and the lists of scripts, features and lookups in `GSUB` and `GPOS`.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/chapter2>,
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gdef>

use read_fonts::FontRef;

use super::lookups::{self, classes, coverage, device};
use super::structure::Need::{Dispensable, Optional, Or, Required};
use super::structure::{Structure, walk};
use super::table::{Place, Table, UNKNOWN_FORMAT, UNKNOWN_VERSION, fields};
use super::variations::{self, COORDINATES, NO_AXES};
use crate::font::{Error, Result};
use crate::layout::complex_chain::{ComplexChain, LOOKUP_TYPE};

pub(super) const NO_SUCH_LOOKUP: &str = "a lookup is missing";
const NO_SUCH_FEATURE: &str = "a feature is missing";
const TAGGED_RECORD_SIZE: usize = 6;
const NO_FEATURE: usize = 0xFFFF;
const EMPTY_LANGUAGE: &[u8] = &[0, 0, 0xFF, 0xFF, 0, 0];

/// `GSUB` or `GPOS`.
pub(super) fn check(table: &mut Table) -> Result<()> {
    let count = |field| match table.field(field)? {
        0 => Ok(0),
        list => table.field(list),
    };
    (table.facts.feature_count, table.facts.lookup_count) = (count(6)?, count(8)?);
    walk(table, 0, |header| {
        let (major, minor) = (header.field()?, header.field()?);
        Error::unless(major == 1 && minor <= 1, UNKNOWN_VERSION)?;
        header.link(Optional, scripts)?;
        header.link(Optional, features)?;
        header.link(Optional, lookup_list)?;
        if minor == 1 {
            header.wide_link(4, Optional, feature_variations)?;
        }
        Ok(())
    })
}

fn scripts(list: &mut Structure) -> Result<()> {
    for _ in 0..list.field()? {
        let is_default = list.fields.tag()? == "DFLT";
        list.link(Required, script)?.argument = is_default.into();
    }
    Ok(())
}

/// The argument says whether this is the default script, which must have a default language.
fn script(script: &mut Structure) -> Result<()> {
    let need = [Optional, Or(EMPTY_LANGUAGE)][script.argument];
    // Browsers do not look into the default language.
    script.link(need, |_| Ok(()))?;
    let count = script.field()?;
    let start = script.fields.position();
    let records = script.fields.clone().records(count, TAGGED_RECORD_SIZE)?;
    let mut records = Vec::from_iter(records.chunks(TAGGED_RECORD_SIZE));
    records.sort_by_key(|record| &record[..4]);
    (script.table).expect(start, &records.concat(), "the languages are out of order")?;
    for _ in 0..count {
        script.fields.tag()?;
        script.link(Required, language)?;
    }
    Ok(())
}

fn language(language: &mut Structure) -> Result<()> {
    let start = language.fields.position();
    (language.table).expect_field(start, 0, "a reserved field is not zero")?;
    let (_reserved, required, count) = (language.field()?, language.field()?, language.field()?);
    let known = language.facts().feature_count;
    let is_sound = (required < known || required == NO_FEATURE) && count <= known;
    Error::unless(is_sound, NO_SUCH_FEATURE)?;
    language.below(count, known, NO_SUCH_FEATURE)
}

fn features(list: &mut Structure) -> Result<()> {
    for _ in 0..list.field()? {
        list.fields.tag()?;
        list.link(Required, feature)?;
    }
    Ok(())
}

fn feature(feature: &mut Structure) -> Result<()> {
    let _parameters = feature.link(Dispensable, |_| Ok(()))?;
    let count = feature.field()?;
    feature.below(count, feature.facts().lookup_count, NO_SUCH_LOOKUP)
}

fn lookup_list(list: &mut Structure) -> Result<()> {
    for index in 0..list.field()? {
        list.link(Required, lookup)?.place = Some(Place::Lookup(index));
    }
    Ok(())
}

fn lookup(lookup: &mut Structure) -> Result<()> {
    const USES_MARK_SET: usize = 0x10;
    let (kind, flags) = (lookup.field()?, lookup.field()?);
    let check = lookups::check_for(lookup.table, kind)?;
    lookup.links(Required, check, 0)?;
    if flags & USES_MARK_SET != 0 {
        let known = lookup.facts().mark_set_count.unwrap_or(usize::MAX);
        lookup.below(1, known, "a set of marks is missing from 'GDEF'")?;
    }
    Ok(())
}

/// Whether a lookup is our own proposed one. A font with that is for previews, and says so.
pub(super) fn is_complex_chain(table: &Table, kind: usize) -> bool {
    let read = || {
        let bytes = table.font.to_bytes();
        FontRef::new(&bytes).is_ok_and(|font| ComplexChain::read_all(&font).is_ok())
    };
    kind == usize::from(LOOKUP_TYPE) && *table.facts.has_sound_chains.get_or_init(read)
}

fn feature_variations(list: &mut Structure) -> Result<()> {
    list.facts().axis_count.ok_or(NO_AXES)?;
    let _version = list.fields.u32()?;
    for _ in 0..list.fields.u32()? {
        list.wide_link(4, Optional, |set| {
            (0..set.field()?).try_for_each(|_| set.wide_link(4, Required, condition).map(drop))
        })?;
        list.wide_link(4, Optional, |substitutions| {
            let _version = substitutions.fields.u32()?;
            for _ in 0..substitutions.field()? {
                let _index = substitutions.field()?;
                substitutions.wide_link(4, Required, feature)?;
            }
            Ok(())
        })?;
    }
    Ok(())
}

fn condition(condition: &mut Structure) -> Result<()> {
    if condition.field()? != 1 {
        return Ok(());
    }
    let axis_count = condition.facts().axis_count.unwrap_or(0);
    condition.below(1, axis_count, "a condition names an axis that is missing")?;
    let (low, high) = (condition.field()? as i16, condition.field()? as i16);
    let is_inside = low >= *COORDINATES.start() && high <= *COORDINATES.end();
    Error::unless(is_inside, "a condition is beyond the design space")
}

pub(super) fn gdef(table: &mut Table) -> Result<()> {
    const LAST_GLYPH_CLASS: usize = 4;
    table.facts.mark_set_count = Some(0);
    walk(table, 0, |header| {
        let (major, minor) = (header.field()?, header.field()?);
        Error::unless(major == 1 && minor != 1, UNKNOWN_VERSION)?;
        header.link(Optional, |it| lookups::classes_up_to(it, LAST_GLYPH_CLASS))?;
        header.link(Dispensable, |list| per_glyph(list, attachment_points))?;
        header.link(Dispensable, |list| per_glyph(list, carets))?;
        header.link(Optional, classes)?;
        if minor >= 2 {
            header.link(Optional, mark_sets)?;
        }
        if minor >= 3 {
            header.wide_link(4, Optional, variations::store)?;
        }
        Ok(())
    })
}

fn per_glyph(list: &mut Structure, check: super::structure::Check) -> Result<()> {
    list.link(Required, coverage)?;
    lookups::check_count(list)?;
    list.links(Required, check, 0)
}

fn attachment_points(list: &mut Structure) -> Result<()> {
    let count = list.field()?;
    let points = fields(list.fields.records(count, 2)?);
    let is_sound = count > 0 && points.is_sorted_by(|&a, &b| a == 0 || a < b);
    Error::unless(is_sound, "attachment points are missing or out of order")
}

fn carets(list: &mut Structure) -> Result<()> {
    Error::unless(list.fields.clone().size(2)? > 0, "a ligature has no carets")?;
    let caret = |caret: &mut Structure| match (caret.field()?, caret.field()?) {
        (1 | 2, _) => Ok(()),
        (3, _) => caret.link(Required, device).map(drop),
        _ => Err(UNKNOWN_FORMAT),
    };
    list.links(Required, caret, 0)
}

fn mark_sets(list: &mut Structure) -> Result<()> {
    if list.field()? != 1 {
        return Err(UNKNOWN_FORMAT);
    }
    let count = list.field()?;
    list.table.facts.mark_set_count = Some(count);
    (0..count).try_for_each(|_| list.wide_link(4, Required, coverage).map(drop))
}
