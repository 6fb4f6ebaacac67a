//! Table-keyed patches, which change, replace and remove whole tables.
//!
//! <https://w3c.github.io/IFT/Overview.html#table-keyed>

use std::borrow::Cow;

use read_fonts::types::Tag;

use super::{CompatibilityId, Error, Result, open_patch};
use crate::brotli;
use crate::font::{Limit, MAX_DECODED_SIZE, Reader, Sfnt, TableChange};

const REPLACE: u8 = 1;
const REMOVE: u8 = 1 << 1;
const OFFSET_SIZE: usize = 4;
/// The tag, flags and length before each stream.
const TABLE_HEADER_SIZE: usize = 9;
const MAX_TABLE_PATCHES: Limit = Limit::new(2048, "tables in a patch");

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TableKeyedPatch<'a> {
    pub compatibility_id: CompatibilityId,
    pub tables: Vec<TablePatch<'a>>,
}

/// The change to one table, still compressed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TablePatch<'a> {
    pub tag: Tag,
    pub action: TableAction,
    pub max_length: usize,
    pub stream: Cow<'a, [u8]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableAction {
    /// The stream has the old table as its dictionary.
    Diff,
    /// The stream stands alone.
    Replace,
    Remove,
}

impl<'a> TableKeyedPatch<'a> {
    /// The first bytes of the file.
    pub const TAG: Tag = Tag::new(b"iftk");
    /// Where the file has its compatibility id.
    pub const ID_OFFSET: usize = 8;

    pub fn read(file: &'a [u8]) -> Result<Self> {
        let mut header = open_patch(file, Self::TAG, "a table-keyed patch")?;
        let compatibility_id = header.array()?;
        let count = header.size(2)?;
        MAX_TABLE_PATCHES.check(count)?;
        let mut tables = Vec::new();
        let mut start = header.size(OFFSET_SIZE)?;
        for _ in 0..count {
            let end = header.size(OFFSET_SIZE)?;
            Error::unless(
                start.saturating_add(TABLE_HEADER_SIZE) <= end,
                "its table offsets are not in ascending order",
            )?;
            tables.push(TablePatch::read(header.at(start), end - start)?);
            start = end;
        }
        if start.max(header.position()) < file.len() {
            return Err(Error::StrayBytes);
        }
        Ok(Self {
            compatibility_id,
            tables,
        })
    }

    /// The tables that this patch changes in `base`. The caller checks the compatibility id.
    pub fn decode(&self, base: &Sfnt) -> Result<Vec<TableChange>> {
        let mut changes: Vec<TableChange> = Vec::new();
        let mut decoded_size = 0;
        for patch in &self.tables {
            // Only the first patch of a table counts.
            if changes.iter().any(|earlier| earlier.0 == patch.tag) {
                continue;
            }
            let dictionary = match patch.action {
                TableAction::Diff => base.require(patch.tag)?,
                TableAction::Replace => &[],
                TableAction::Remove => {
                    changes.push((patch.tag, None));
                    continue;
                }
            };
            let table = brotli::decode(&patch.stream, dictionary, patch.max_length)?;
            decoded_size += table.len();
            MAX_DECODED_SIZE.check(decoded_size)?;
            changes.push((patch.tag, Some(table)));
        }
        Ok(changes)
    }

    /// The font that this patch makes of `base`.
    #[cfg(feature = "encoder")]
    pub fn apply(&self, base: &Sfnt) -> Result<Sfnt> {
        let mut font = base.clone();
        font.exchange(&mut self.decode(base)?);
        font.check_limits()?;
        Ok(font)
    }

    #[cfg(feature = "encoder")]
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        use crate::font::{MAX_FILE_SIZE, push_uint};

        MAX_TABLE_PATCHES.check(self.tables.len())?;
        let mut file = Self::TAG.to_be_bytes().to_vec();
        file.extend([0; 4]);
        file.extend(self.compatibility_id);
        push_uint(&mut file, self.tables.len(), 2);
        let mut offset = file.len() + (self.tables.len() + 1) * OFFSET_SIZE;
        push_uint(&mut file, offset, OFFSET_SIZE);
        for table in &self.tables {
            offset += TABLE_HEADER_SIZE + table.stream.len();
            MAX_FILE_SIZE.check(offset)?;
            push_uint(&mut file, offset, OFFSET_SIZE);
        }
        for table in &self.tables {
            file.extend(table.tag.to_be_bytes());
            file.push(match table.action {
                TableAction::Diff => 0,
                TableAction::Replace => REPLACE,
                TableAction::Remove => REMOVE,
            });
            push_uint(&mut file, table.max_length, 4);
            file.extend_from_slice(&table.stream);
        }
        Ok(file)
    }
}

impl<'a> TablePatch<'a> {
    fn read(mut data: Reader<'a>, size: usize) -> Result<Self> {
        let tag = data.tag()?;
        let action = match data.u8()? {
            flags if flags & REMOVE != 0 => TableAction::Remove,
            flags if flags & REPLACE != 0 => TableAction::Replace,
            _ => TableAction::Diff,
        };
        let max_length = data.size(4)?;
        let stream = data.bytes(size - TABLE_HEADER_SIZE)?.into();
        Ok(Self {
            tag,
            action,
            max_length,
            stream,
        })
    }

    /// The patch that turns the table `old` into `new`, where `None` is no table. Without `old`
    /// it replaces whatever the font has. `quality` is Brotli's.
    #[cfg(feature = "encoder")]
    pub fn new(tag: Tag, old: Option<&[u8]>, new: Option<&[u8]>, quality: u32) -> Self {
        // The fontations client refuses an empty dictionary.
        let dictionary = old.unwrap_or_default();
        let action = match new {
            None => TableAction::Remove,
            Some(_) if dictionary.is_empty() => TableAction::Replace,
            Some(_) => TableAction::Diff,
        };
        let stream = new.map(|table| super::compress(table, dictionary, quality));
        Self {
            tag,
            action,
            max_length: new.map_or(0, <[u8]>::len),
            stream: stream.unwrap_or_default().into(),
        }
    }
}
