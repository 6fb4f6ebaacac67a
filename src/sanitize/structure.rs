//! Walks the tables that are trees of structures, each a list of fields with offsets to its children.
//!
//! A check reads the fields of one structure, and names the check for each offset. The walk then
//! makes sure that the offsets lead past those fields and stay within the table, and follows them.

use std::collections::HashSet;

use super::table::{Facts, NO_SUCH_GLYPH, Place, Table, fields};
use crate::font::{Error, Limit, Reader, Result};
use crate::work::WorkCounter;

/// Structures may overlap, so a small table can ask for many.
const MAX_WORK: Limit = Limit::new(1 << 28, "bytes of structures to check");
const MAX_DEPTH: Limit = Limit::new(256, "nested structures");
/// What a structure costs to visit, in bytes that could be read instead.
const VISIT_WORK: usize = 32;

pub(super) type Check = fn(&mut Structure) -> Result<()>;

/// What may become of an offset that is null or leads to something damaged.
#[derive(Clone, Copy)]
pub(super) enum Need {
    Required,
    /// It may be null.
    Optional,
    /// Shapers pass over such a structure if it is damaged, so the offset is then made null.
    Dispensable,
    /// Shapers take a null offset for these bytes, so it is made to lead to a copy of them.
    Or(&'static [u8]),
}

pub(super) struct Link {
    check: Check,
    need: Need,
    /// Where the offset is in the table, and its value.
    field: std::ops::Range<usize>,
    offset: usize,
    /// What the child must know of its parent.
    pub argument: usize,
    pub place: Option<Place>,
}

pub(super) struct Structure<'t, 'a> {
    pub table: &'t mut Table<'a>,
    pub fields: Reader<'a>,
    pub argument: usize,
    links: Vec<Link>,
}

impl<'a> Structure<'_, 'a> {
    pub fn facts(&self) -> &Facts {
        self.table.facts
    }

    pub fn field(&mut self) -> Result<usize> {
        self.fields.size(2)
    }

    pub fn skip(&mut self, count: usize, size: usize) -> Result<()> {
        self.fields.records(count, size).map(drop)
    }

    /// Reads fields that must each be below a bound.
    pub fn below(&mut self, count: usize, bound: usize, fault: &'static str) -> Result<()> {
        let mut values = fields(self.fields.records(count, 2)?);
        Error::unless(values.all(|value| value < bound), fault)
    }

    pub fn glyphs(&mut self, count: usize) -> Result<()> {
        self.below(count, self.facts().glyph_count, NO_SUCH_GLYPH)
    }

    /// A count, and that many glyph ids.
    pub fn glyph_list(&mut self) -> Result<()> {
        let count = self.field()?;
        self.glyphs(count)
    }

    /// Reads an offset of `width` bytes from the start of this structure.
    pub fn wide_link(&mut self, width: usize, need: Need, check: Check) -> Result<&mut Link> {
        let start = self.fields.position();
        self.links.push(Link {
            check,
            need,
            field: start..start + width,
            offset: self.fields.size(width)?,
            argument: 0,
            place: None,
        });
        let last = self.links.len() - 1;
        Ok(&mut self.links[last])
    }

    pub fn link(&mut self, need: Need, check: Check) -> Result<&mut Link> {
        self.wide_link(2, need, check)
    }

    /// A count, and that many offsets to children that all get one argument.
    pub fn links(&mut self, need: Need, check: Check, argument: usize) -> Result<()> {
        for _ in 0..self.field()? {
            self.link(need, check)?.argument = argument;
        }
        Ok(())
    }
}

/// Checks the structure at a position of a table, and all that it leads to.
pub(super) fn walk(table: &mut Table, start: usize, check: Check) -> Result<()> {
    let mut walk = Walk {
        sound: HashSet::new(),
        work: WorkCounter::new(MAX_WORK),
    };
    walk.visit(table, start, check, 0, 0)
}

struct Walk {
    /// The position, check and argument of each structure that has passed. Many share children.
    sound: HashSet<(usize, usize, usize)>,
    work: WorkCounter,
}

impl Walk {
    fn visit(
        &mut self,
        table: &mut Table,
        start: usize,
        check: Check,
        argument: usize,
        depth: usize,
    ) -> Result<()> {
        let key = (start, check as usize, argument);
        if self.sound.contains(&key) {
            return Ok(());
        }
        MAX_DEPTH.check(depth)?;
        let mut structure = Structure {
            fields: table.at(start),
            table,
            argument,
            links: Vec::new(),
        };
        let outcome = check(&mut structure);
        let (size, links) = (structure.fields.position() - start, structure.links);
        self.work.spend(VISIT_WORK + size)?;
        outcome?;
        for link in links {
            let outer = table.place;
            table.place = link.place.or(outer);
            self.follow(table, start, size, &link, depth)?;
            table.place = outer;
        }
        self.sound.insert(key);
        Ok(())
    }

    /// Follows an offset of the structure that has `size` bytes of fields at `start`.
    fn follow(
        &mut self,
        table: &mut Table,
        start: usize,
        size: usize,
        link: &Link,
        depth: usize,
    ) -> Result<()> {
        const MISSING: &str = "an offset is null where a structure must be";
        let child = start.saturating_add(link.offset);
        let outcome = match (link.offset, link.need) {
            (0, Need::Optional | Need::Dispensable) => return Ok(()),
            (0, Need::Required) => Err(Error::Invalid(MISSING)),
            (0, Need::Or(empty)) => {
                let bytes = table.mend(MISSING, "it now leads to an empty one");
                if !bytes.ends_with(empty) {
                    bytes.extend(empty);
                }
                let offset = u16::try_from(bytes.len() - empty.len() - start);
                let offset = offset.map_err(|_| Error::Invalid(MISSING))?;
                bytes[link.field.clone()].copy_from_slice(&offset.to_be_bytes());
                return Ok(());
            }
            _ if link.offset < size || child >= table.data.len() => {
                Err(Error::Invalid("an offset leads out of bounds"))
            }
            _ => self.visit(table, child, link.check, link.argument, depth + 1),
        };
        match (outcome, link.need) {
            (Err(Error::Invalid(_) | Error::Truncated(_)), Need::Dispensable) => {
                let fault = "a device table, a feature's parameters, or a list of carets or \
                             attachment points is damaged";
                table.mend(fault, "it was left out")[link.field.clone()].fill(0);
                Ok(())
            }
            (outcome, _) => outcome,
        }
    }
}
