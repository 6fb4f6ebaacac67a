//! The characters that shapers swap in right-to-left text: Bidi_Mirroring_Glyph.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use unicode_bidi_mirroring::get_mirrored;

/// The library finds some pairs only from their lower character, ≤ and ≥ among them, because it
/// bisects a column that is not sorted. Mirroring is mutual, and all pairs are below U+FFFF.
static PAIRS: LazyLock<BTreeMap<char, char>> = LazyLock::new(|| {
    ('\0'..='\u{FFFF}')
        .filter_map(|character| Some((character, get_mirrored(character)?)))
        .flat_map(|(one, other)| [(one, other), (other, one)])
        .collect()
});

/// The mirror image of a character, if Unicode has one.
pub(crate) fn mirrored(character: char) -> Option<char> {
    PAIRS.get(&character).copied()
}
