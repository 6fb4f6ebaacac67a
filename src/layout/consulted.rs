//! The characters that browsers look at without drawing them.
//!
//! A font that lacks their glyphs is laid out differently, even if it has every glyph of the text.
//! The lists come from the sources of Blink, Gecko and WebKit. Autohinters measure further
//! characters, which `segment::autohint` lists.

use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

/// Measured in every font, whatever the text.
///
/// | Character | Gives |
/// | --- | --- |
/// | Space | The widths of tabs and of missing spaces |
/// | `0` | The `ch` unit, and the width of text fields |
/// | `x` | The `ex` unit and `vertical-align: middle`: always on macOS, and elsewhere if `OS/2` has no x-height |
/// | `H` | The `cap` unit, if `OS/2` has no cap height |
/// | `水` | The `ic` unit, and the space that `text-autospace` adds |
const FOR_METRICS: &str = " 0xH水";
/// Blink takes the radical sign of MathML from the first font, whatever its `unicode-range`.
const RADICAL: char = '√';

/// Blink's `HanKerning` shapes these together, and trims the spaces around them only if all four
/// stops, or both quotes of a kind, have their ink on the same side.
pub(crate) const FOR_TRIMMING: &str = "、。，．：；“‘”’";

/// The characters that a browser may measure in this font, whatever the text.
pub(crate) fn always(font: &FontRef) -> impl Iterator<Item = char> + use<> {
    let has_math = font.table_data(Tag::new(b"MATH")).is_some();
    FOR_METRICS.chars().chain(has_math.then_some(RADICAL))
}

/// Whether Blink trims this font's punctuation, which it does with the half-width features.
pub(crate) fn is_trimmed(font: &FontRef, is_vertical: bool) -> bool {
    let tag = Tag::new(if is_vertical { b"vhal" } else { b"halt" });
    let lists = [
        font.gsub().and_then(|table| table.feature_list()),
        font.gpos().and_then(|table| table.feature_list()),
    ];
    let mut records = lists
        .iter()
        .flatten()
        .flat_map(|list| list.feature_records());
    records.any(|record| record.feature_tag() == tag)
}
