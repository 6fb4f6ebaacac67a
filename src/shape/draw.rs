//! Names and outlines of glyphs.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use harfrust::Font;
use read_fonts::model::glyph::outline::{DrawMemory, DrawOptions, SvgSink};
use read_fonts::types::GlyphId;

use super::Outline;

pub(super) fn outlines(font: &Font, glyphs: impl IntoIterator<Item = u32>) -> Vec<Outline> {
    let names = Names::new(font);
    let outlines = font.outline_glyphs();
    let path = |glyph| {
        let mut sink = SvgSink::new();
        let outline = outlines.get(GlyphId::new(glyph))?;
        let drawn = outline.draw(&DrawOptions::new(), DrawMemory::Scratch, &mut sink);
        drawn.is_ok().then(|| sink.to_string())
    };
    (glyphs.into_iter())
        .map(|glyph| Outline {
            glyph,
            name: names.get(glyph),
            path: path(glyph).unwrap_or_default(),
        })
        .collect()
}

/// Names glyphs as rules do, also in web fonts, most of which have had their names stripped.
pub(super) struct Names<'a> {
    font: &'a Font,
    /// The lowest code point of each glyph.
    codepoints: OnceCell<BTreeMap<GlyphId, u32>>,
}

impl<'a> Names<'a> {
    pub fn new(font: &'a Font) -> Self {
        let codepoints = OnceCell::new();
        Self { font, codepoints }
    }

    pub fn get(&self, glyph: u32) -> String {
        let id = GlyphId::new(glyph);
        if let Some(name) = self.font.glyph_name(id).filter(|it| !it.is_synthesized()) {
            return name.as_str().into();
        }
        let codepoints = self.codepoints.get_or_init(|| {
            let mut lowest = BTreeMap::new();
            let mapped = self.font.charmap().unicodes();
            for (codepoint, glyph) in mapped.take(char::MAX as usize) {
                lowest.entry(glyph).or_insert(codepoint);
            }
            lowest
        });
        match codepoints.get(&id).copied().and_then(char::from_u32) {
            Some(letter) if letter.is_ascii_alphabetic() => letter.into(),
            Some(other) if other.len_utf16() == 1 => format!("uni{:04X}", u32::from(other)),
            Some(other) => format!("u{:X}", u32::from(other)),
            None => format!("gid{glyph}"),
        }
    }
}
