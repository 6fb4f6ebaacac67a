//! A font subset: the tables of a font as far as it has been extended, and its patch maps.

use read_fonts::types::Tag;

use super::SubsetDefinition;
use crate::font::{self, Sfnt, TableChange};
use crate::format::{Entry, GlyphKeyedPatch, IFT, IFTX, PatchMap, TableKeyedPatch};

#[derive(Clone, Debug)]
pub(super) struct FontSubset {
    /// The tables, without the glyphs of `glyph_patches`.
    pub sfnt: Sfnt,
    /// The glyph-keyed patches that are applied and not yet merged, in their order.
    pub glyph_patches: Vec<GlyphKeyedPatch>,
    /// 'IFT ' and then 'IFTX', kept in step with their tables.
    pub maps: Vec<MapTable>,
}

#[derive(Clone, Debug)]
pub(super) struct MapTable {
    tag: Tag,
    pub map: PatchMap,
    entry_offsets: Vec<usize>,
}

impl MapTable {
    fn read(tag: Tag, table: &[u8]) -> font::Result<Self> {
        let (map, entry_offsets) = PatchMap::read_with_offsets(table)?;
        Ok(Self {
            tag,
            map,
            entry_offsets,
        })
    }

    /// The entries that match a target and are not ignored, with their indices.
    pub fn matching(&self, target: &SubsetDefinition) -> impl Iterator<Item = (usize, &Entry)> {
        let matches = target.matches(&self.map.entries);
        let entries = self.map.entries.iter().enumerate();
        entries.filter(move |(index, entry)| matches[*index] && !entry.ignored)
    }
}

impl FontSubset {
    pub fn new(sfnt: Sfnt) -> font::Result<Self> {
        let mut subset = Self {
            sfnt,
            glyph_patches: Vec::new(),
            maps: Vec::new(),
        };
        subset.read_maps(&[])?;
        Ok(subset)
    }

    /// Reads the patch maps that are new or among the changed tables, or fails and keeps the old.
    fn read_maps(&mut self, changes: &[TableChange]) -> font::Result<()> {
        let mut fresh = [None, None];
        let mut ids = Vec::new();
        // Without 'IFT ' a font is not incremental, whatever else it has.
        for (index, tag) in [IFT, IFTX].into_iter().enumerate() {
            let Some(table) = self.sfnt.get(tag) else {
                break;
            };
            let current = match self.maps.get(index) {
                Some(kept) if changes.iter().all(|change| change.0 != tag) => kept,
                _ => &*fresh[index].insert(MapTable::read(tag, table)?),
            };
            font::Error::unless(
                !ids.contains(&current.map.compatibility_id),
                "'IFT ' and 'IFTX' have the same compatibility id",
            )?;
            ids.push(current.map.compatibility_id);
        }
        let mut kept = std::mem::take(&mut self.maps).into_iter();
        for map in fresh.into_iter().take(ids.len()) {
            self.maps.extend(map.or(kept.next()));
        }
        Ok(())
    }

    /// Applies a patch, unless it or a patch map that it brings is invalid.
    ///
    /// <https://w3c.github.io/IFT/Overview.html#apply-table-keyed>
    pub fn apply_table_keyed(&mut self, patch: &TableKeyedPatch) -> font::Result<()> {
        self.merge_glyph_patches();
        let mut changes = patch.decode(&self.sfnt)?;
        self.sfnt.exchange(&mut changes);
        let outcome = self
            .sfnt
            .check_limits()
            .and_then(|()| self.read_maps(&changes));
        if outcome.is_err() {
            self.sfnt.exchange(&mut changes);
        }
        outcome
    }

    /// Marks an entry as ignored, in its table too, so that the font's bytes hold all its state.
    ///
    /// <https://w3c.github.io/IFT/Overview.html#remove-entries-format-2>
    pub fn remove_entry(&mut self, map: usize, entry: usize) {
        let MapTable {
            tag,
            map,
            entry_offsets,
        } = &mut self.maps[map];
        if let Some(table) = self.sfnt.get_mut(*tag) {
            map.entries[entry].ignore(&mut table[entry_offsets[entry]]);
        }
    }
}
