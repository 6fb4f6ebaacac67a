//! A font subset: the tables of a font as far as it has been extended, and its patch maps.

use read_fonts::types::Tag;

use super::{Error, SubsetDefinition};
use crate::font::{self, CFF, CFF2, GLYF, GVAR, LOCA, Sfnt, TableChange};
use crate::font::{charstrings::Charstrings, glyf::Glyf, gvar::Gvar};
use crate::format::{Entry, GlyphKeyedPatch, IFT, IFTX, PatchMap, TableKeyedPatch};

#[derive(Clone, Debug)]
pub(super) struct FontSubset {
    pub sfnt: Sfnt,
    /// 'IFT ' and then 'IFTX', kept in step with their tables.
    pub maps: Vec<MapTable>,
}

#[derive(Clone, Debug)]
pub(super) struct MapTable {
    tag: Tag,
    pub map: PatchMap,
    entry_offsets: Vec<usize>,
}

/// A decoded patch and its URL.
pub(super) type NamedPatch<'a> = (&'a str, &'a GlyphKeyedPatch);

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
        self.commit(patch.decode(&self.sfnt)?)
    }

    /// Makes all of the changes, or none if the font that they give is invalid.
    fn commit(&mut self, mut changes: Vec<TableChange>) -> font::Result<()> {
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

    /// Applies all of the patches in one pass over each table, or none of them.
    ///
    /// <https://w3c.github.io/IFT/Overview.html#apply-glyph-keyed>
    pub fn apply_glyph_keyed(&mut self, patches: &[NamedPatch]) -> Result<(), Error> {
        let mut tables = Vec::new();
        // Data for any other table is ignored.
        for tag in [CFF, CFF2, GLYF, GVAR] {
            let Some(&(mut url, _)) = patches
                .iter()
                .find(|(_, patch)| patch.tables.contains(&tag))
            else {
                continue;
            };
            let outcome = self.rebuild(tag, patches, &mut url, &mut tables);
            outcome.map_err(|fault| Error::in_patch(url, fault))?;
        }
        self.commit(tables).map_err(Error::in_font)
    }

    /// Adds to `tables` what the patches make of one table. `blamed` is the patch at fault.
    fn rebuild<'a>(
        &'a self,
        tag: Tag,
        patches: &[NamedPatch<'a>],
        blamed: &mut &'a str,
        tables: &mut Vec<TableChange>,
    ) -> font::Result<()> {
        let mut replace = |glyphs: &mut [&'a [u8]]| {
            for &(url, patch) in patches {
                for (id, data) in patch.glyphs(tag) {
                    *blamed = url;
                    let glyph = glyphs.get_mut(id as usize);
                    *glyph.ok_or(font::Error::Invalid(
                        "it has a glyph id that the font lacks",
                    ))? = data;
                }
            }
            Ok(())
        };
        let table = match tag {
            GLYF => {
                let mut glyf = Glyf::read(&self.sfnt)?;
                replace(&mut glyf.glyphs)?;
                let (glyf, loca) = glyf.to_bytes()?;
                tables.push((LOCA, Some(loca)));
                glyf
            }
            GVAR => {
                let mut gvar = Gvar::read(self.sfnt.require(GVAR)?)?;
                replace(&mut gvar.glyphs)?;
                gvar.to_bytes()?
            }
            _ => {
                let mut charstrings = self.charstrings(tag)?;
                replace(&mut charstrings.glyphs)?;
                charstrings.to_bytes()?
            }
        };
        tables.push((tag, Some(table)));
        Ok(())
    }

    /// The CFF or CFF2 table, by way of the offset that 'IFT ' gives.
    pub fn charstrings(&self, tag: Tag) -> font::Result<Charstrings<'_>> {
        let table = self.sfnt.require(tag)?;
        let offset = self
            .maps
            .first()
            .and_then(|MapTable { map, .. }| match tag {
                CFF => map.cff_charstrings_offset,
                _ => map.cff2_charstrings_offset,
            });
        let offset = offset.ok_or(font::Error::Invalid(
            "'IFT ' lacks the offset of the CharStrings",
        ))?;
        Charstrings::read(tag, table, offset as usize, self.sfnt.glyph_count()?)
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
