//! The character map as a shaper sees it, and its edges.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/cmap>

use std::collections::BTreeMap;
use std::sync::Arc;

use harfrust::ShaperFont;
use read_fonts::FontRef;
use read_fonts::model::{Blob, Font, TableFunction};
use read_fonts::types::Tag;

use super::builder::Builder;
use super::link::{Node, Rule};
use super::{Error, unreadable};

/// What a shaper reads to find a character's glyph. OS/2 names the legacy Arabic encodings.
const MAPPING_TABLES: [&[u8; 4]; 5] = [b"cmap", b"DMAP", b"OS/2", b"head", b"maxp"];

/// Which glyph each code point has.
pub(super) struct Characters {
    pub glyphs: BTreeMap<u32, u32>,
    /// The font without its layout tables, to ask a shaper what it does by itself.
    pub bare_font: Font,
}

impl Characters {
    /// Reads cmap and adds its edges.
    pub fn read(font: &FontRef, builder: &mut Builder) -> Result<Self, Error> {
        let bare_font = bare_font(font).ok_or_else(|| unreadable("cannot read cmap"))?;
        let charmap = bare_font.charmap();
        let shaper = ShaperFont::new(&bare_font);
        // Shapers reach a symbol subtable from other code points than those that it lists.
        let remapped = (0..=u32::from(u16::MAX)).filter(|_| charmap.unicode_is_symbol());

        let mut glyphs = BTreeMap::new();
        for codepoint in charmap.unicodes().map(|(it, _)| it).chain(remapped) {
            builder.spend(1)?;
            if let Some(glyph) = shaper.nominal_glyph(codepoint).map(|it| it.to_u32())
                && builder.has(Node::Glyph(glyph))
                && glyphs.insert(codepoint, glyph).is_none()
            {
                builder.link(
                    Node::Codepoint(codepoint),
                    Node::Glyph(glyph),
                    Rule::Mapping,
                )?;
            }
        }

        // A sequence that takes the default glyph needs an edge too: the shaper swallows its
        // selector, so the selector is among the code points that the font knows.
        for (base, selector, glyph) in charmap.unicode_variants() {
            if builder.has(Node::Codepoint(selector)) {
                let selector = builder.codepoints([selector]);
                let (base, glyph) = (Node::Codepoint(base), Node::Glyph(glyph.to_u32()));
                builder.link_if(base, &[selector], glyph, Rule::VariationSequence)?;
            }
        }
        drop(shaper);
        Ok(Self { glyphs, bare_font })
    }

    pub fn has(&self, codepoint: u32) -> bool {
        self.glyphs.contains_key(&codepoint)
    }

    pub fn glyph(&self, codepoint: u32) -> Option<u32> {
        self.glyphs.get(&codepoint).copied()
    }

    /// The mapped characters from `first` to `last`, with their glyphs.
    pub fn between(&self, first: char, last: char) -> impl Iterator<Item = (char, u32)> {
        self.glyphs
            .range(u32::from(first)..=u32::from(last))
            .filter_map(|(&codepoint, &glyph)| Some((char::from_u32(codepoint)?, glyph)))
    }
}

fn bare_font(font: &FontRef) -> Option<Font> {
    let tables: BTreeMap<Tag, Arc<dyn AsRef<[u8]> + Send + Sync>> = MAPPING_TABLES
        .into_iter()
        .map(Tag::new)
        .filter_map(|tag| {
            Some((
                tag,
                Arc::new(font.table_data(tag)?.as_bytes().to_vec()) as _,
            ))
        })
        .collect();
    let table = move |tag| tables.get(&tag).cloned().map(Blob::from);
    Font::new(TableFunction::new(Arc::new(table)), 0)
}
