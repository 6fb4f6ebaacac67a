//! Where the subtables of GSUB or GPOS are, whatever their types.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/chapter2#lookup-list-table>

use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

use super::GSUB;
use crate::cut::{Attempt, table};
use crate::font::{Limit, Reader};
use crate::layout::complex_chain::RawLookups;

/// The position in the header of the lookup list's offset.
const LOOKUP_LIST_FIELD: usize = 8;
pub(super) const NO_LOOKUPS: &[u8] = &[0, 0];

const MAX_SUBTABLES: Limit = Limit::new(1 << 16, "lookup subtables");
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
        0 => NO_LOOKUPS,
        offset => header.at(offset).rest(),
    })
}

impl Lookups {
    pub fn read(font: &FontRef, tag: Tag) -> Attempt<Self> {
        let table = table(font, tag)?;
        let mut this = Self {
            tag,
            lookups: Vec::new(),
            uses_mark_sets: false,
        };
        if lookup_list(table)?.starts_with(NO_LOOKUPS) {
            return Ok(this);
        }
        let malformed = || format!("{tag} has a malformed lookup");
        let list = match tag {
            GSUB => RawLookups::gsub(&font.gsub()?),
            _ => RawLookups::gpos(&font.gpos()?),
        };
        let list = list.ok_or_else(malformed)?;
        let mut total = 0;
        for index in 0..list.count() {
            let lookup = list.get(index).ok_or_else(malformed)?;
            this.uses_mark_sets |= lookup.mark_filtering_set.is_some();
            total += lookup.subtables().len();
            MAX_SUBTABLES.check(total)?;
            let subtables = lookup.subtables().map(|data| {
                Some(Subtable {
                    kind: lookup.kind,
                    position: table.len() - data?.len(),
                })
            });
            this.lookups
                .push(subtables.collect::<Option<_>>().ok_or_else(malformed)?);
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
