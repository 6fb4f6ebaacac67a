//! A font subset: the tables of a font as far as it has been extended, and its patch maps.

use read_fonts::types::Tag;

use super::{Error, SubsetDefinition};
use crate::font::{self, CFF, CFF2, GLYF, GVAR, LOCA, Sfnt};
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
            sfnt: Sfnt::new(0),
            maps: Vec::new(),
        };
        subset.replace(sfnt)?;
        Ok(subset)
    }

    /// Takes on new tables if their patch maps are valid. Only maps that changed are read again.
    fn replace(&mut self, sfnt: Sfnt) -> font::Result<()> {
        let mut changed = [None, None];
        let mut ids = Vec::new();
        // Without 'IFT ' a font is not incremental, whatever else it has.
        for (index, tag) in [IFT, IFTX].into_iter().enumerate() {
            let Some(table) = sfnt.get(tag) else { break };
            let current = match self.maps.get(index) {
                Some(kept) if self.sfnt.get(tag) == Some(table) => kept,
                _ => &*changed[index].insert(MapTable::read(tag, table)?),
            };
            font::Error::unless(
                !ids.contains(&current.map.compatibility_id),
                "'IFT ' and 'IFTX' have the same compatibility id",
            )?;
            ids.push(current.map.compatibility_id);
        }
        let mut kept = std::mem::take(&mut self.maps).into_iter();
        for map in changed.into_iter().take(ids.len()) {
            self.maps.extend(map.or(kept.next()));
        }
        self.sfnt = sfnt;
        Ok(())
    }

    pub fn apply_table_keyed(&mut self, patch: &TableKeyedPatch) -> font::Result<()> {
        self.replace(patch.apply(&self.sfnt)?)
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
        for (tag, table) in tables {
            self.sfnt.insert(tag, table);
        }
        Ok(())
    }

    /// Adds to `tables` what the patches make of one table. `blamed` is the patch at fault.
    fn rebuild<'a>(
        &'a self,
        tag: Tag,
        patches: &[NamedPatch<'a>],
        blamed: &mut &'a str,
        tables: &mut Vec<(Tag, Vec<u8>)>,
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
                tables.push((LOCA, loca));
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
        tables.push((tag, table));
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
