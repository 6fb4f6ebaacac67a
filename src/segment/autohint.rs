//! The characters that autohinters measure.
//!
//! FreeType and Skrifa, and so browsers on Linux, snap a TrueType glyph to zones that they take
//! from fixed characters of its script. Where those are not loaded, strokes land on other pixel
//! rows than in the whole font.

use std::collections::BTreeSet;

use read_fonts::FontRef;
use skrifa::outline::autohint::{BlueZones, SCRIPT_CLASSES, ScriptClass};
use unicode_script::Script;

use super::frequency::script;
use crate::depend::Graph;
use crate::font::GLYF;

/// What one script is hinted by.
pub(super) struct References {
    /// The characters that are measured.
    pub measured: BTreeSet<u32>,
    /// Their glyphs, with the components of those.
    pub glyphs: Vec<u32>,
    /// The characters whose hinting depends on them.
    pub dependants: BTreeSet<u32>,
}

pub(super) fn references(font: &FontRef, graph: &Graph) -> Vec<References> {
    if font.table_data(GLYF).is_none() {
        return Vec::new();
    }
    let mapped = graph.nominal_glyphs();
    let classes = Vec::from_iter(mapped.keys().map(|c| (class_tag(*c), *c)));
    let of_class = |class: &ScriptClass| {
        let measured = measured(class).map(u32::from);
        let measured = BTreeSet::from_iter(measured.filter(|c| mapped.contains_key(c)));
        if measured.is_empty() {
            return None;
        }
        let closure = graph.closure_of(&measured.iter().copied().collect(), &BTreeSet::new());
        let dependants = classes.iter().filter(|(tag, _)| class.tag == *tag);
        Some(References {
            glyphs: closure.glyphs.iter().map(|glyph| glyph.to_u32()).collect(),
            dependants: dependants.map(|(_, codepoint)| *codepoint).collect(),
            measured,
        })
    };
    SCRIPT_CLASSES.iter().filter_map(of_class).collect()
}

/// Zones along the horizontal axis are listed too, but no autohinter uses them.
fn measured(class: &ScriptClass) -> impl Iterator<Item = char> {
    let blues = class.blues.iter();
    let vertical = blues.filter(|(_, zones)| !zones.contains(BlueZones::HORIZONTAL));
    let lists = vertical.map(|(list, _)| *list).chain([class.std_chars]);
    lists.flat_map(str::chars).filter(|c| !" |".contains(*c))
}

/// The autohinter's class for a code point. Most classes are Unicode scripts.
fn class_tag(codepoint: u32) -> &'static str {
    match (codepoint, script(codepoint)) {
        (0x1D62..=0x1D6A | 0x2080..=0x209C | 0x2C7C, _) => "Latb",
        (0xAA | 0xB2 | 0xB3 | 0xB9 | 0xBA | 0x2B0..=0x2B8 | 0x2E0..=0x2E4, _) => "Latp",
        (0x1D2C..=0x1D61 | 0x1D9B..=0x1DBF | 0x2070..=0x207F, _) => "Latp",
        (0x10A0..=0x10CD | 0x2D00..=0x2D2D, _) => "Geok",
        (0x19E0..=0x19FF, _) => "Khms",
        (..0x20D0 | 0x2150..=0x218F, Script::Common | Script::Inherited) => "Latn",
        // What no class claims is hinted like ideographs.
        (_, Script::Common | Script::Inherited | Script::Unknown) => "Hani",
        (_, Script::Hiragana | Script::Katakana | Script::Bopomofo | Script::Hangul) => "Hani",
        (0xFF00..=0xFFEF, _) => "Hani",
        (_, script) => script.short_name(),
    }
}
