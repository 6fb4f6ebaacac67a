//! The indexes and dictionaries of a `CFF ` or `CFF2` table.
//!
//! <https://adobe-type-tools.github.io/font-tech-notes/pdfs/5176.CFF.pdf>,
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cff2>

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::charstring::{self, Context};
use super::structure::walk;
use super::table::{Place, Table, UNKNOWN_FORMAT, UNKNOWN_VERSION};
use super::variations;
use crate::font::{CFF2, Error, Limit, Reader, Result};
use crate::outline::read_integer;
use crate::parallel;

const MAX_STEPS: Limit = Limit::new(1 << 29, "charstring bytes run for a font");
/// Font DICTs may share their Private DICTs and subroutines, and each is read again.
const MAX_ITEMS: Limit = Limit::new(1 << 24, "entries in DICTs and INDEXes");
const GLYPHS_A_JOB: usize = 512;
const LAST_STANDARD_STRING: usize = 390;
const BAD_ENTRY: Error =
    Error::Invalid("a DICT has an entry that is unknown or has the wrong operands");
const BAD_FD_SELECT: &str = "FDSelect is out of order, or names a Font DICT that is missing";

pub(super) type Index<'a> = Vec<&'a [u8]>;

/// The operands of an entry of a DICT. Those that are not integers are `None`.
type Operands = Vec<Option<i32>>;

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Top,
    Font,
}

/// What a Private DICT gives the charstrings.
#[derive(Default)]
struct Private<'a> {
    subroutines: Index<'a>,
    vsindex: usize,
}

#[derive(Default)]
struct Cff<'a> {
    data: &'a [u8],
    is_cff2: bool,
    glyph_count: usize,
    last_string: usize,
    /// The regions of each `vsindex`.
    region_counts: Vec<usize>,
    charstrings: Index<'a>,
    /// That of the Top DICT, and those of the Font DICTs.
    private: Private<'a>,
    privates: Vec<Private<'a>>,
    /// The Font DICT of each glyph.
    selected: Vec<usize>,
    items: usize,
}

pub(super) fn check(table: &mut Table) -> Result<()> {
    let mut cff = Cff {
        data: table.data,
        is_cff2: table.tag == CFF2,
        glyph_count: table.facts.glyph_count,
        last_string: LAST_STANDARD_STRING,
        ..Cff::default()
    };
    let mut rest = table.at(0);
    let (version, header_size) = (rest.array()?, rest.size(1)?);
    Error::unless(version == [1 + u8::from(cff.is_cff2), 0], UNKNOWN_VERSION)?;
    let top = if cff.is_cff2 {
        let size = rest.size(2)?;
        rest = table.at(header_size);
        let top = rest.bytes(size)?;
        cff.store(table, top)?;
        top
    } else {
        let is_sound = header_size == 4 && (1..=4).contains(&rest.u8()?);
        Error::unless(is_sound, "the header is damaged")?;
        let names = cff.index(&mut rest)?;
        let name_end = rest.position();
        let (&[name], &[top]) = (&names[..], &cff.index(&mut rest)?[..]) else {
            return Err(Error::Invalid("there is not just one font"));
        };
        check_name(table, name_end - name.len(), name)?;
        cff.last_string += cff.index(&mut rest)?.len();
        Error::unless(cff.last_string < 65_000, "there are too many strings")?;
        top
    };
    let global = cff.index(&mut rest)?;
    cff.dict(top, Level::Top)?;
    let is_each_there = cff.charstrings.len() == cff.glyph_count && cff.glyph_count > 1;
    Error::unless(
        is_each_there,
        "the count of glyphs is below 2, or not that of 'maxp'",
    )?;
    let are_known = cff.selected.iter().all(|&it| it < cff.privates.len());
    Error::unless(are_known, BAD_FD_SELECT)?;

    let steps = AtomicUsize::new(0);
    let starts = Vec::from_iter((0..cff.glyph_count).step_by(GLYPHS_A_JOB));
    let faults = parallel::map(&starts, |&start| {
        let mut glyphs = (start..cff.glyph_count).take(GLYPHS_A_JOB);
        glyphs.find_map(|glyph| {
            let run = |more| MAX_STEPS.check(steps.fetch_add(more, Relaxed));
            Some((glyph, cff.glyph(glyph, &global).and_then(run).err()?))
        })
    });
    // Which glyph passes the limit depends on the threads.
    MAX_STEPS.check(steps.into_inner())?;
    faults.into_iter().flatten().try_for_each(|(glyph, error)| {
        table.place = Some(Place::Glyph(glyph));
        Err(error)
    })
}

/// The PostScript name, which is at `start`.
fn check_name(table: &mut Table, start: usize, name: &[u8]) -> Result<()> {
    Error::unless(name.len() <= 127, "the font's name is too long")?;
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !b"[](){}<>/%".contains(&byte);
    let right = (name.iter().enumerate()).map(|(at, &byte)| {
        if is_allowed(byte) || (at, byte) == (0, 0) {
            byte
        } else {
            b'-'
        }
    });
    let fault = "the font's name has a character that PostScript forbids";
    table.expect(start, &Vec::from_iter(right), fault)
}

/// An operand that is an offset, a size or an id.
fn natural(operand: Option<i32>) -> Result<usize> {
    operand.and_then(|it| it.try_into().ok()).ok_or(BAD_ENTRY)
}

impl<'a> Cff<'a> {
    fn at(&self, position: usize) -> Reader<'a> {
        Reader::new(self.data, "the data").at(position)
    }

    fn count(&mut self, items: usize) -> Result<()> {
        self.items = self.items.saturating_add(items);
        MAX_ITEMS.check(self.items)
    }

    fn index(&mut self, rest: &mut Reader<'a>) -> Result<Index<'a>> {
        const FAULT: &str = "the offsets of an INDEX are out of order";
        let count = rest.size(if self.is_cff2 { 4 } else { 2 })?;
        if count == 0 {
            return Ok(Vec::new());
        }
        self.count(count)?;
        let width = rest.size(1)?;
        Error::unless((1..=4).contains(&width), FAULT)?;
        let mut offsets = Reader::new(rest.records(count + 1, width)?, "");
        let mut start = offsets.size(width)?;
        Error::unless(start == 1 && !rest.rest().is_empty(), FAULT)?;
        let items = (0..count).map(|_| {
            let end = offsets.size(width)?;
            let length = end.checked_sub(std::mem::replace(&mut start, end));
            rest.bytes(length.ok_or(Error::Invalid(FAULT))?)
        });
        items.collect()
    }

    /// The operators of a DICT with their operands. An escaped operator is 1200 plus its number.
    fn entries(&mut self, dict: &[u8]) -> Result<Vec<(usize, Operands)>> {
        self.count(dict.len() + 1)?;
        let mut rest = Reader::new(dict, "a DICT");
        let (mut entries, mut operands) = (Vec::new(), Vec::new());
        while !rest.rest().is_empty() {
            // The operator takes a place too.
            let has_room = operands.len() < charstring::stack_size(self.is_cff2);
            Error::unless(has_room, "an entry of a DICT has too many operands")?;
            match rest.u8()? {
                12 => entries.push((1200 + rest.size(1)?, std::mem::take(&mut operands))),
                operator @ ..=24 => entries.push((operator.into(), std::mem::take(&mut operands))),
                29 => operands.push(Some(i32::from_be_bytes(rest.array()?))),
                30 => operands.push(skip_real(&mut rest).map(|()| None)?),
                first => operands.push(Some(read_integer(first, &mut rest)?.ok_or(BAD_ENTRY)?)),
            }
        }
        Ok(entries)
    }

    /// The variation store, which the Private DICTs rest on wherever the Top DICT lists it.
    fn store(&mut self, table: &mut Table, top: &[u8]) -> Result<()> {
        for (_, operands) in self
            .entries(top)?
            .into_iter()
            .filter(|it| it.0 == 24)
            .take(1)
        {
            let [offset] = operands[..] else {
                return Err(BAD_ENTRY);
            };
            let mut rest = self.at(natural(offset)?);
            let (length, start) = (rest.size(2)?, rest.position());
            let data = rest.bytes(length)?;
            if !data.is_empty() {
                let mut store = Table::new(table.font, table.tag, data, table.facts);
                walk(&mut store, 0, variations::store)?;
                for index in 0..store.field(6)? {
                    let deltas = start + store.at(8 + 4 * index).size(4)?;
                    self.region_counts.push(self.at(deltas + 4).size(2)?);
                }
            }
        }
        Ok(())
    }

    fn dict(&mut self, dict: &[u8], level: Level) -> Result<()> {
        let entries = self.entries(dict)?;
        let count = |operator| entries.iter().filter(|it| it.0 == operator).count();
        let is_cid_keyed = entries.first().is_some_and(|it| it.0 == 1230);
        let is_sound = [15, 17, 18, 24, 1236, 1237]
            .iter()
            .all(|&it| count(it) <= 1)
            && count(1230) == usize::from(is_cid_keyed)
            && (level == Level::Top || count(18) == 1);
        Error::unless(is_sound, "a DICT repeats or lacks an entry")?;
        for (operator, operands) in &entries {
            let is_allowed = match (self.is_cff2, level) {
                (true, Level::Top) => matches!(operator, 17 | 24 | 1207 | 1236 | 1237),
                (true, Level::Font) => *operator == 18,
                (false, Level::Top) => *operator != 24,
                (false, Level::Font) => !matches!(operator, 17 | 24 | 1236 | 1237),
            };
            let is_string = |id| natural(id).is_ok_and(|id| id <= self.last_string);
            let is_sound = match (operator, &operands[..]) {
                _ if !is_allowed => false,
                (0..=4 | 1200 | 1221 | 1222 | 1238, &[id]) => is_string(id),
                (1230, &[registry, ordering, _]) => is_string(registry) && is_string(ordering),
                (5 | 14 | 1207 | 1223, [_, ..]) | (13 | 24 | 1202..=1205 | 1208 | 1220, [_]) => {
                    true
                }
                (1231..=1235, [_]) => is_cid_keyed,
                (1201, [Some(0 | 1)]) | (1206, [Some(2)]) => true,
                (15, [Some(0..=2)]) | (16, [Some(0 | 1)]) => true,
                (15, &[offset]) => self.has_charset(natural(offset)?, is_cid_keyed)?,
                // Browsers refuse an encoding with a supplement.
                (16, &[offset]) => self.at(natural(offset)?).u8()? < 0x80,
                (18, &[size, offset]) => {
                    let private = self.private(natural(offset)?, natural(size)?)?;
                    match level {
                        Level::Top => self.private = private,
                        Level::Font => self.privates.push(private),
                    }
                    true
                }
                (17 | 1236 | 1237, &[offset]) => {
                    let mut part = self.at(natural(offset)?);
                    match operator {
                        17 => self.charstrings = self.index(&mut part)?,
                        1237 => self.selected = self.fd_select(part)?,
                        _ => (self.index(&mut part)?.into_iter())
                            .try_for_each(|dict| self.dict(dict, Level::Font))?,
                    }
                    true
                }
                _ => false,
            };
            is_sound.then_some(()).ok_or(BAD_ENTRY)?;
        }
        Ok(())
    }

    fn private(&mut self, start: usize, size: usize) -> Result<Private<'a>> {
        self.at(0).bytes(start)?;
        let (mut private, mut stack) = (Private::default(), Operands::new());
        let mut has_blended = false;
        for (operator, operands) in self.entries(self.at(start).bytes(size)?)? {
            stack.extend(operands);
            let is_sound = match (operator, &stack[..], self.is_cff2) {
                (6..=9, zones, _) => zones.len() % 2 == 0,
                (1212 | 1213, [_, ..], _) | (10 | 11 | 1209..=1211 | 1217 | 1218, [_], _) => true,
                (20 | 21 | 1219, [_], false) | (1214, [Some(0 | 1)], false) => true,
                (19, &[offset], _) => {
                    let mut index = self.at(start.saturating_add(natural(offset)?));
                    private.subroutines = self.index(&mut index)?;
                    true
                }
                (22, &[index], true) => {
                    private.vsindex = natural(index)?;
                    !has_blended && private.vsindex < self.region_counts.len()
                }
                (23, &[.., count], true) => {
                    let regions = self.region_counts.get(private.vsindex).ok_or(BAD_ENTRY)?;
                    let left = charstring::after_blend(stack.len(), natural(count)?, *regions);
                    stack.truncate(left.ok_or(BAD_ENTRY)?);
                    has_blended = true;
                    continue;
                }
                _ => false,
            };
            is_sound.then_some(()).ok_or(BAD_ENTRY)?;
            stack.clear();
        }
        Ok(private)
    }

    /// Whether a charset covers every glyph, with names that the font has.
    fn has_charset(&mut self, start: usize, is_cid_keyed: bool) -> Result<bool> {
        self.count(self.glyph_count)?;
        let mut charset = self.at(start);
        // Each format has one more byte for the length of a range.
        let (width, mut covered) = (charset.size(1)?, 1);
        while covered < self.glyph_count && width <= 2 {
            if charset.size(2)? > self.last_string && !is_cid_keyed {
                return Ok(false);
            }
            covered += 1 + charset.size(width)?;
        }
        Ok(width <= 2)
    }

    fn fd_select(&self, mut select: Reader) -> Result<Vec<usize>> {
        let (glyph_width, index_width) = match select.u8()? {
            0 => return (0..self.glyph_count).map(|_| select.size(1)).collect(),
            3 => (2, 1),
            4 if self.is_cff2 => (4, 2),
            _ => return Err(UNKNOWN_FORMAT),
        };
        let (count, first) = (select.size(glyph_width)?, select.size(glyph_width)?);
        let mut selected = Vec::new();
        for _ in 0..count {
            let (index, end) = (select.size(index_width)?, select.size(glyph_width)?);
            Error::unless(
                selected.len() < end && end <= self.glyph_count,
                BAD_FD_SELECT,
            )?;
            selected.resize(end, index);
        }
        Error::unless(
            first == 0 && selected.len() == self.glyph_count,
            BAD_FD_SELECT,
        )?;
        Ok(selected)
    }

    /// Gives the number of bytes that the glyph runs.
    fn glyph(&self, glyph: usize, global: &Index) -> Result<usize> {
        let private = match (self.selected.get(glyph), self.privates.first()) {
            (Some(&index), _) => &self.privates[index],
            (None, Some(only)) if self.is_cff2 => only,
            (None, _) if self.is_cff2 => return Err(Error::Invalid("there is no Font DICT")),
            (None, _) => &self.private,
        };
        let context = Context {
            is_cff2: self.is_cff2,
            global,
            local: &private.subroutines,
            region_counts: &self.region_counts,
            vsindex: private.vsindex,
        };
        charstring::check(self.charstrings[glyph], context)
    }
}

/// A real number is written in half bytes: digits, a point, an exponent, a sign and an end.
fn skip_real(rest: &mut Reader) -> Result<()> {
    const MAX_EXPONENT: u32 = 119;
    let (mut has_point, mut exponent, mut is_first) = (false, None::<u32>, true);
    loop {
        let byte = rest.u8()?;
        for half in [byte >> 4, byte & 0xF] {
            match (half, &mut exponent) {
                (0..=9, None) => {}
                (0..=9, Some(value)) if *value * 10 + u32::from(half) <= MAX_EXPONENT => {
                    *value = *value * 10 + u32::from(half);
                }
                (0xA, None) if !has_point => has_point = true,
                (0xB | 0xC, None) => exponent = Some(0),
                (0xE, _) if is_first => {}
                (0xF, _) if byte & 0xF == 0xF => return Ok(()),
                _ => return Err(Error::Invalid("a DICT has a malformed number")),
            }
            is_first = false;
        }
    }
}
