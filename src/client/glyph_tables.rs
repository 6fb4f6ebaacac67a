//! The glyph tables of a font subset, as its glyph-keyed patches make them.
//!
//! <https://w3c.github.io/IFT/Overview.html#apply-glyph-keyed>
//!
//! An applied patch is kept as it is, and its glyphs are put in their places when the font is
//! written. A table rebuilt for each patch would stand beside the old one for a moment, and wasm
//! never gives memory back, so a page would pay several times for the font's growth.

use read_fonts::types::Tag;

use super::Error;
use super::font_subset::FontSubset;
use crate::font::{self, CFF, CFF2, GLYF, GVAR, LOCA, MAX_DECODED_SIZE, Pieces};
use crate::font::{charstrings::Charstrings, glyf::Glyf, gvar::Gvar};
use crate::format::GlyphKeyedPatch;

/// Data for any other table is ignored.
const GLYPH_TABLES: [Tag; 4] = [CFF, CFF2, GLYF, GVAR];
/// Patches are merged once they are this many times the font, since most of them is then replaced.
const MAX_PATCHES_OVER_FONT: usize = 2;

/// Tables that take the place of those in the font subset's sfnt.
pub(super) type Replacements<'a> = Vec<(Tag, Pieces<'a>)>;

impl FontSubset {
    /// Applies all of the patches, or none of them. `url` names one by its index.
    pub fn apply_glyph_keyed<'a>(
        &mut self,
        patches: Vec<GlyphKeyedPatch>,
        url: &dyn Fn(usize) -> &'a str,
    ) -> Result<(), Error> {
        let earlier = self.glyph_patches.len();
        self.glyph_patches.extend(patches);
        let mut blamed = 0;
        let size = match self.lay_out(&mut blamed) {
            Ok(tables) => Ok(self.sfnt.size_with(&tables)),
            Err(fault) => Err(Error::in_patch(url(blamed.saturating_sub(earlier)), fault)),
        };
        let size = size.and_then(|size| {
            MAX_DECODED_SIZE.check(size).map_err(Error::in_font)?;
            Ok(size)
        });
        let size = size.inspect_err(|_| self.glyph_patches.truncate(earlier))?;
        let kept = self.glyph_patches.iter().map(GlyphKeyedPatch::decoded_size);
        if kept.sum::<usize>() > MAX_PATCHES_OVER_FONT * size {
            self.merge_glyph_patches();
        }
        Ok(())
    }

    /// The tables that the applied patches have changed.
    pub fn replacements(&self) -> Replacements<'_> {
        let Ok(tables) = self.lay_out(&mut 0) else {
            unreachable!("patches are laid out before they are kept");
        };
        tables
    }

    /// Writes the applied patches into the tables, which leaves the font as it is.
    pub fn merge_glyph_patches(&mut self) {
        let mut changes = Vec::new();
        for (tag, pieces) in self.replacements() {
            changes.push((tag, Some(pieces.to_bytes())));
        }
        self.sfnt.exchange(&mut changes);
        self.glyph_patches = Vec::new();
    }

    /// After an error, `blamed` is the index of the patch at fault.
    fn lay_out(&self, blamed: &mut usize) -> font::Result<Replacements<'_>> {
        let mut tables = Vec::new();
        for tag in GLYPH_TABLES {
            let mut patches = self.glyph_patches.iter();
            if let Some(first) = patches.position(|patch| patch.tables.contains(&tag)) {
                *blamed = first;
                self.lay_out_table(tag, blamed, &mut tables)?;
            }
        }
        Ok(tables)
    }

    /// Adds a glyph table to `tables`, after its loca if it has one.
    pub fn lay_out_table<'a>(
        &'a self,
        tag: Tag,
        blamed: &mut usize,
        tables: &mut Replacements<'a>,
    ) -> font::Result<()> {
        let mut replace = |glyphs: &mut [&'a [u8]]| {
            for (index, patch) in self.glyph_patches.iter().enumerate() {
                for (id, data) in patch.glyphs(tag) {
                    *blamed = index;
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
                let (glyf, loca) = glyf.lay_out()?;
                tables.push((LOCA, Pieces::whole(loca)));
                glyf
            }
            GVAR => {
                let mut gvar = Gvar::read(self.sfnt.require(GVAR)?)?;
                replace(&mut gvar.glyphs)?;
                gvar.lay_out()?
            }
            _ => {
                let mut charstrings = self.charstrings(tag)?;
                replace(&mut charstrings.glyphs)?;
                charstrings.lay_out()?
            }
        };
        tables.push((tag, table));
        Ok(())
    }

    /// The CFF or CFF2 table, by way of the offset that 'IFT ' gives.
    fn charstrings(&self, tag: Tag) -> font::Result<Charstrings<'_>> {
        let table = self.sfnt.require(tag)?;
        let offset = self.maps.first().and_then(|table| match tag {
            CFF => table.map.cff_charstrings_offset,
            _ => table.map.cff2_charstrings_offset,
        });
        let offset = offset.ok_or(font::Error::Invalid(
            "'IFT ' lacks the offset of the CharStrings",
        ))?;
        Charstrings::read(tag, table, offset as usize, self.sfnt.glyph_count()?)
    }
}
