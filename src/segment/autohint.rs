//! The characters that autohinters measure.
//!
//! FreeType and Skrifa, and so browsers on Linux, snap a TrueType glyph to zones that they take
//! from fixed characters of its script. Where those are not loaded, strokes land on other pixel
//! rows than in the whole font.

use std::collections::BTreeSet;

use read_fonts::FontRef;
use read_fonts::types::GlyphId;
use skrifa::outline::autohint::{SCRIPT_CLASSES, ScriptClass};
use unicode_script::Script;

use super::frequency::script;
use crate::depend::Graph;
use crate::font::GLYF;
use crate::outline::{Outlines, stem_characters, zone_characters};

/// What one script is hinted by.
pub(super) struct References {
    /// The characters that are measured.
    pub measured: BTreeSet<u32>,
    /// Those of their glyphs that have no stand-in, with their components.
    pub glyphs: Vec<u32>,
    /// The characters whose hinting depends on them.
    pub dependants: BTreeSet<u32>,
}

pub(super) fn references(font: &FontRef, graph: &Graph, outlines: &Outlines) -> Vec<References> {
    if font.table_data(GLYF).is_none() {
        return Vec::new();
    }
    let mapped = graph.nominal_glyphs();
    let classes = Vec::from_iter(mapped.keys().map(|c| (class_tag(*c), *c)));
    let of_class = |class: &ScriptClass| {
        let measured = zone_characters(class)
            .chain(stem_characters(class))
            .map(u32::from);
        let measured = BTreeSet::from_iter(measured.filter(|c| mapped.contains_key(c)));
        if measured.is_empty() {
            return None;
        }
        let needs_outline = |c: &u32| !outlines.has_stand_in(GlyphId::new(mapped[c]));
        let outlined = measured.iter().copied().filter(needs_outline).collect();
        let closure = graph.closure_of(&outlined, &BTreeSet::new());
        let dependants = classes.iter().filter(|(tag, _)| class.tag == *tag);
        Some(References {
            glyphs: closure.glyphs.iter().map(|glyph| glyph.to_u32()).collect(),
            dependants: dependants.map(|(_, codepoint)| *codepoint).collect(),
            measured,
        })
    };
    SCRIPT_CLASSES.iter().filter_map(of_class).collect()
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
