//! The palettes and the colour glyphs.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cpal>,
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/colr>

use read_fonts::types::Tag;

use super::headers::{INSIDE_OUT, is_inside_out};
use super::structure::Need::{Optional, Required};
use super::structure::{Check, Structure, walk};
use super::table::{NO_SUCH_GLYPH, Place, Table, UNKNOWN_FORMAT, UNKNOWN_VERSION};
use super::variations;
use crate::font::{Error, Result};

const OUT_OF_ORDER: &str = "the colour glyphs are out of order";
const NO_SUCH_LAYER: &str = "a layer is missing";
const NO_SUCH_COLOR: &str = "a colour is missing";
const LAYER_LIST_FIELD: usize = 18;
/// What a variable structure adds to its plain form.
const INDEX_SIZE: usize = 4;

/// Reads a 32-bit offset to an array whose elements have `SIZE` bytes.
fn array<const SIZE: usize>(parent: &mut Structure, is_required: bool, count: usize) -> Result<()> {
    let need = if is_required { Required } else { Optional };
    (parent.wide_link(4, need, |it| it.skip(it.argument, SIZE))?).argument = count;
    Ok(())
}

pub(super) fn cpal(table: &mut Table) -> Result<()> {
    walk(table, 0, |header| {
        let (version, size) = (header.field()?, header.field()?);
        let (palettes, colors) = (header.field()?, header.field()?);
        Error::unless(version <= 1, UNKNOWN_VERSION)?;
        Error::unless(palettes > 0 && (1..=colors).contains(&size), NO_SUCH_COLOR)?;
        header.table.facts.palette_size = Some(size);
        array::<4>(header, true, colors)?;
        header.below(palettes, colors - size + 1, NO_SUCH_COLOR)?;
        if version == 1 {
            array::<4>(header, false, palettes)?;
            array::<2>(header, false, palettes)?;
            array::<2>(header, false, size)?;
        }
        Ok(())
    })
}

pub(super) fn colr(table: &mut Table) -> Result<()> {
    table.font.require(Tag::new(b"CPAL"))?;
    if table.field(0)? == 1
        && let list @ 1.. = table.at(LAYER_LIST_FIELD).size(4)?
    {
        table.facts.layer_count = table.at(list).size(4)?;
    }
    walk(table, 0, |header| {
        let (version, bases) = (header.field()?, header.field()?);
        Error::unless(version <= 1, UNKNOWN_VERSION)?;
        let layers = header.table.field(12)?;
        for (count, check) in [(bases, base_glyphs as Check), (layers, layer_records)] {
            match count {
                0 => header.skip(1, 4)?,
                _ => header.wide_link(4, Required, check)?.argument = count,
            }
        }
        header.skip(1, 2)?;
        let lists: [Check; 5] = [
            paints,
            layer_paints,
            clips,
            variations::index_map,
            variations::store,
        ];
        let mut lists = lists.into_iter().filter(|_| version == 1);
        lists.try_for_each(|check| header.wide_link(4, Optional, check).map(drop))
    })
}

/// Reads a glyph id that must be no lower than `next`, and moves that past it.
fn ascending_glyph(list: &mut Structure, next: &mut usize) -> Result<usize> {
    let glyph = list.field()?;
    Error::unless(glyph < list.facts().glyph_count, NO_SUCH_GLYPH)?;
    Error::unless(glyph >= std::mem::replace(next, glyph + 1), OUT_OF_ORDER)?;
    Ok(glyph)
}

fn color(parent: &mut Structure) -> Result<()> {
    const TEXT_COLOR: usize = 0xFFFF;
    let entry = parent.field()?;
    let is_known = entry == TEXT_COLOR || Some(entry) < parent.facts().palette_size;
    Error::unless(is_known, NO_SUCH_COLOR)
}

fn base_glyphs(list: &mut Structure) -> Result<()> {
    let (layers, mut next) = (list.table.field(12)?, 0);
    for _ in 0..list.argument {
        ascending_glyph(list, &mut next)?;
        Error::unless(list.field()? + list.field()? <= layers, NO_SUCH_LAYER)?;
    }
    Ok(())
}

fn layer_records(list: &mut Structure) -> Result<()> {
    (0..list.argument).try_for_each(|_| list.glyphs(1).and_then(|()| color(list)))
}

fn paints(list: &mut Structure) -> Result<()> {
    let mut next = 0;
    for _ in 0..list.fields.u32()? {
        let glyph = ascending_glyph(list, &mut next)?;
        list.table.facts.color_glyphs.push(glyph);
        list.wide_link(4, Required, paint)?.place = Some(Place::Glyph(glyph));
    }
    Ok(())
}

fn layer_paints(list: &mut Structure) -> Result<()> {
    (0..list.fields.u32()?).try_for_each(|_| list.wide_link(4, Required, paint).map(drop))
}

fn clips(list: &mut Structure) -> Result<()> {
    if list.fields.u8()? != 1 {
        return Err(UNKNOWN_FORMAT);
    }
    let mut next = 0;
    for _ in 0..list.fields.u32()? {
        next = ascending_glyph(list, &mut next)?;
        ascending_glyph(list, &mut next)?;
        list.wide_link(3, Required, |clip| {
            let format = clip.fields.size(1)?;
            Error::unless(!is_inside_out(clip.fields.array()?), INSIDE_OUT)?;
            match format {
                1 | 2 => clip.skip(format - 1, INDEX_SIZE),
                _ => Err(UNKNOWN_FORMAT),
            }
        })?;
    }
    Ok(())
}

fn paint(this: &mut Structure) -> Result<()> {
    let format = this.fields.size(1)?;
    // From the solid colour on, and apart from the two for glyphs, each odd format is variable.
    let index_size = format % 2 * INDEX_SIZE;
    let child = |this: &mut Structure| this.wide_link(3, Required, paint).map(drop);
    let numbers = match format & !1 {
        _ if format == 1 => {
            let (count, first) = (this.fields.size(1)?, this.fields.size(4)?);
            let are_known = first.saturating_add(count) <= this.facts().layer_count;
            return Error::unless(are_known, NO_SUCH_LAYER);
        }
        2 => color(this).map(|()| 1)?,
        gradient @ (4 | 6 | 8) => {
            this.wide_link(3, Required, color_line)?.argument = index_size;
            if gradient == 8 { 4 } else { 6 }
        }
        10 if format == 10 => return child(this).and_then(|()| this.glyphs(1)),
        10 => {
            let glyph = this.field()?;
            let is_known = this.facts().color_glyphs.binary_search(&glyph).is_ok();
            return Error::unless(is_known, "a colour glyph that it reuses is missing");
        }
        12 => {
            child(this)?;
            let matrix = this.wide_link(3, Required, |it| it.skip(1, 24 + it.argument))?;
            matrix.argument = index_size;
            return Ok(());
        }
        transform @ 14..=30 => {
            child(this)?;
            // A shift, two scales, a turn and a skew, all but the first also around a centre.
            [2, 2, 4, 1, 3, 1, 3, 2, 4][(transform - 14) / 2]
        }
        _ if format == 32 => {
            child(this)?;
            let _mode = this.fields.u8()?;
            return child(this);
        }
        _ => return Ok(()),
    };
    this.skip(1, 2 * numbers + index_size)
}

/// The argument is what a variable line adds to each stop.
fn color_line(line: &mut Structure) -> Result<()> {
    let _extend = line.fields.u8()?;
    for _ in 0..line.field()? {
        let _offset = line.field()?;
        color(line)?;
        line.skip(1, 2 + line.argument)?;
    }
    Ok(())
}
