//! Where the subtables of GSUB or GPOS are, whatever their types.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/chapter2#lookup-list-table>

use read_fonts::tables::layout::LookupFlag;
use read_fonts::types::Tag;

use super::GSUB;
use crate::font::{Limit, Reader};
use crate::subset::Attempt;

/// The position in the header of the lookup list's offset.
pub(super) const LOOKUP_LIST_FIELD: usize = 8;

const MAX_SUBTABLES: Limit = Limit::new(1 << 16, "lookup subtables");
const GSUB_EXTENSION: u16 = 7;
const GPOS_EXTENSION: u16 = 9;
/// GSUB's reverse chaining substitution, and GPOS's chained context.
const LAST_TYPE: u16 = 8;

pub(super) struct Lookups {
    tag: Tag,
    /// The subtables of each lookup.
    pub lookups: Vec<Vec<Subtable>>,
    pub uses_mark_sets: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Subtable {
    /// The lookup type, seen through any extension.
    pub kind: u16,
    pub position: usize,
}

/// The lookup list of a table and all that follows it, which holds every lookup.
pub(super) fn lookup_list(table: &[u8]) -> Attempt<&[u8]> {
    let mut header = Reader::new(table, "a layout table").at(LOOKUP_LIST_FIELD);
    Ok(match header.size(2)? {
        0 => &[0, 0],
        offset => header.at(offset).rest(),
    })
}

impl Lookups {
    pub fn read(tag: Tag, table: &[u8]) -> Attempt<Self> {
        let extension = if tag == GSUB {
            GSUB_EXTENSION
        } else {
            GPOS_EXTENSION
        };
        let list = lookup_list(table)?;
        let list_start = table.len().saturating_sub(list.len());
        let mut list = Reader::new(list, "the lookup list");
        let table = Reader::new(table, "a lookup");
        let mut this = Self {
            tag,
            lookups: Vec::new(),
            uses_mark_sets: false,
        };
        let mut total = 0;
        for _ in 0..list.size(2)? {
            let start = list_start + list.size(2)?;
            let mut lookup = table.at(start);
            let (kind, flags, count) = (
                lookup.uint(2)? as u16,
                lookup.uint(2)? as u16,
                lookup.size(2)?,
            );
            this.uses_mark_sets |= flags & LookupFlag::USE_MARK_FILTERING_SET.to_bits() != 0;
            total += count;
            MAX_SUBTABLES.check(total)?;
            let subtables = (0..count).map(|_| {
                let position = start + lookup.size(2)?;
                if kind != extension {
                    return Ok(Subtable { kind, position });
                }
                let mut wrapper = table.at(position);
                let (_format, kind, offset) =
                    (wrapper.uint(2)?, wrapper.uint(2)? as u16, wrapper.size(4)?);
                Ok(Subtable {
                    kind,
                    position: position.saturating_add(offset),
                })
            });
            this.lookups.push(subtables.collect::<Attempt<_>>()?);
        }
        Ok(this)
    }

    /// Fails on a lookup of a type that skera does not know.
    pub fn check_types(&self) -> Attempt<()> {
        match self
            .lookups
            .iter()
            .flatten()
            .find(|subtable| !(1..=LAST_TYPE).contains(&subtable.kind))
        {
            Some(subtable) => {
                Err(format!("{} has a lookup of type {}", self.tag, subtable.kind).into())
            }
            None => Ok(()),
        }
    }
}
