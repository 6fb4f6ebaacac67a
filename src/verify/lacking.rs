//! Finds the characters of a user's text that a font has no way to draw.

use std::collections::BTreeSet;

use read_fonts::FontRef;
use skrifa::MetadataProvider;
use unicode_normalization::UnicodeNormalization;

use crate::shape::{Options, Shaper};

const LISTED_CHARACTERS: usize = 20;

/// A warning that names them, if there are any. `font` is a plain font.
///
/// A character that cmap lacks may still be drawn, from its parts or as nothing, so the shaper is
/// asked.
pub(crate) fn warning(font: &[u8], texts: &[String]) -> Option<String> {
    let charmap = FontRef::new(font).ok()?.charmap();
    let is_unmapped = |it: &char| !it.is_control() && charmap.map(*it).is_none();
    let texts = texts
        .iter()
        .filter(|it| it.chars().any(|it| is_unmapped(&it)));
    let unmapped = BTreeSet::from_iter(texts.flat_map(|it| it.nfc()).filter(is_unmapped));
    unmapped.first()?;
    let shaper = Shaper::new(font.to_vec()).ok()?;
    let lacking = Vec::from_iter(unmapped.into_iter().filter(|character| {
        let shaped = shaper.shape(&character.to_string(), &Options::default());
        shaped.is_ok_and(|it| it.glyphs.iter().any(|glyph| glyph.glyph == 0))
    }));
    let listed = lacking.iter().take(LISTED_CHARACTERS);
    let listed = Vec::from_iter(listed.map(|&it| format!("{it} (U+{:04X})", u32::from(it))));
    let more = match lacking.len() - listed.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    (!listed.is_empty()).then(|| {
        format!(
            "the font lacks {}{more} of your text, which a browser draws from another font",
            listed.join(", ")
        )
    })
}
