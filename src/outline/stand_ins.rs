//! Invisible stand-ins for the ideographs that autohinters measure.
//!
//! An autohinter takes the zones of ideographs from the highest and lowest points of some seventy
//! characters, most of them rare in any one language. A vertical line of the same extent gives the
//! same zones for a tenth of the bytes, until a patch brings the glyph itself.

use std::collections::BTreeMap;

use read_fonts::collections::IntSet;
use read_fonts::tables::glyf::{Glyph, SimpleGlyphFlags as Point};
use read_fonts::types::GlyphId;
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::outline::autohint::{BlueZones, SCRIPT_CLASSES, ScriptClass, ScriptGroup};

use crate::font::GVAR;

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
pub(crate) struct StandIns {
    glyphs: BTreeMap<GlyphId, Vec<u8>>,
    /// The glyphs that give stem widths. A font that lacks them is hinted differently anyway.
    stems: Vec<GlyphId>,
}

impl StandIns {
    /// A variable font has none, since its extents move with its axes.
    pub fn new(font: &FontRef) -> Self {
        let class = SCRIPT_CLASSES.iter().find(|c| c.group == ScriptGroup::Cjk);
        let (Some(class), None) = (class, font.table_data(GVAR)) else {
            return Self::default();
        };
        let charmap = font.charmap();
        let measured = zone_characters(class).filter_map(|c| charmap.map(c));
        Self {
            glyphs: measured
                .filter_map(|id| Some((id, line(font, id)?)))
                .collect(),
            stems: stem_characters(class)
                .filter_map(|c| charmap.map(c))
                .collect(),
        }
    }

    pub fn has(&self, glyph: GlyphId) -> bool {
        self.glyphs.contains_key(&glyph)
    }

    /// Fills the places of glyphs that a font does not keep, if it keeps those for stem widths.
    pub(super) fn fill<'a>(&'a self, glyphs: &mut [&'a [u8]], keep: &IntSet<GlyphId>) {
        if !self.stems.iter().all(|stem| keep.contains(*stem)) {
            return;
        }
        for (id, stand_in) in self.glyphs.iter().filter(|(id, _)| !keep.contains(**id)) {
            if let Some(place) = glyphs.get_mut(id.to_u32() as usize) {
                *place = stand_in;
            }
        }
    }
}

/// A contour without area that spans a simple glyph's height. It takes three points to count.
fn line(font: &FontRef, id: GlyphId) -> Option<Vec<u8>> {
    let (loca, glyf) = (font.loca(None).ok()?, font.glyf().ok()?);
    let Glyph::Simple(glyph) = loca.get(id, &glyf)?.into_glyph()? else {
        return None;
    };
    let heights: Vec<i16> = glyph.points().map(|point| point.y).collect();
    let (bottom, top) = (*heights.iter().min()?, *heights.iter().max()?);
    let rise = top.checked_sub(bottom).filter(|_| heights.len() >= 3)?;

    let (contours, last_point, instruction_bytes) = (1, 2, 0);
    let header = [contours, 0, bottom, 0, top, last_point, instruction_bytes];
    let upright = Point::ON_CURVE_POINT | Point::X_IS_SAME_OR_POSITIVE_X_SHORT_VECTOR;
    let mut data: Vec<u8> = header.into_iter().flat_map(i16::to_be_bytes).collect();
    data.extend([upright.bits(); 3]);
    data.extend([bottom, rise, 0].into_iter().flat_map(i16::to_be_bytes));
    Some(data)
}
