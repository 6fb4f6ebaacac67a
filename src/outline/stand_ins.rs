//! Invisible stand-ins for the ideographs that autohinters measure.
//!
//! An autohinter takes the zones of ideographs from the highest and lowest points of some seventy
//! characters, most of them rare in any one language. A vertical line of the same extent gives the
//! same zones for a tenth of the bytes, until a patch brings the glyph itself.

use std::collections::BTreeMap;

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::outline::autohint::{BlueZones, SCRIPT_CLASSES, ScriptClass, ScriptGroup};

use super::{Outlines, extremes};
use crate::font::{GLYF, GVAR};

/// The characters from which an autohinter takes a script's zones.
pub(crate) fn zone_characters(class: &ScriptClass) -> impl Iterator<Item = char> {
    // Zones along the horizontal axis are listed too, but no autohinter uses them.
    let blues = class.blues.iter();
    let vertical = blues.filter(|(_, zones)| !zones.contains(BlueZones::HORIZONTAL));
    vertical.flat_map(|(list, _)| characters(list))
}

/// The characters from which an autohinter takes a script's stem widths.
pub(crate) fn stem_characters(class: &ScriptClass) -> impl Iterator<Item = char> {
    characters(class.std_chars)
}

fn characters(list: &str) -> impl Iterator<Item = char> {
    list.chars().filter(|c| !" |".contains(*c))
}

#[derive(Clone, Default)]
pub(super) struct StandIns {
    /// Their data for glyf and for gvar.
    glyphs: BTreeMap<GlyphId, [Vec<u8>; 2]>,
    /// The glyphs that give stem widths. A font that lacks them is hinted differently anyway.
    stems: Vec<GlyphId>,
}

impl StandIns {
    pub fn new(font: &FontRef, outlines: &Outlines) -> Self {
        let class = SCRIPT_CLASSES.iter().find(|c| c.group == ScriptGroup::Cjk);
        let Some(class) = class else {
            return Self::default();
        };
        let axis_count = font.gvar().map_or(0, |gvar| gvar.axis_count().into());
        let line = |id| {
            extremes::stand_in(
                outlines.glyph(GLYF, id),
                outlines.glyph(GVAR, id),
                axis_count,
            )
        };
        let charmap = font.charmap();
        let measured = zone_characters(class).filter_map(|c| charmap.map(c));
        Self {
            glyphs: measured.filter_map(|id| Some((id, line(id)?))).collect(),
            stems: stem_characters(class)
                .filter_map(|c| charmap.map(c))
                .collect(),
        }
    }

    pub fn has(&self, glyph: GlyphId) -> bool {
        self.glyphs.contains_key(&glyph)
    }

    /// Fills the places of glyphs that a font does not keep, if it keeps those for stem widths.
    pub(super) fn fill<'a>(&'a self, tag: Tag, glyphs: &mut [&'a [u8]], keep: &IntSet<GlyphId>) {
        let Some(table) = [GLYF, GVAR].iter().position(|known| *known == tag) else {
            return;
        };
        if !self.stems.iter().all(|stem| keep.contains(*stem)) {
            return;
        }
        for (id, stand_in) in self.glyphs.iter().filter(|(id, _)| !keep.contains(**id)) {
            if let Some(place) = glyphs.get_mut(id.to_u32() as usize) {
                *place = &stand_in[table];
            }
        }
    }
}
