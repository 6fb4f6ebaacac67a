//! The texts of a subset definition, which say more than their code points where icons have names
//! and where Korean is spelt in jamo.

use super::SubsetDefinition;
use crate::font::hangul;
use crate::font::icon_names::{Letters, Names};
use crate::font::{RangeSet, Sfnt};

/// Stands between two texts. Like any character beyond ASCII, it may or may not end a name, so the
/// texts can be drawn apart or as one.
const SEAM: char = '\u{200B}';

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Texts {
    /// The ASCII of all texts, with a seam for each stretch of other characters.
    joined: String,
    /// Letters that were added as code points, and so may stand in any order.
    loose: Letters,
}

impl Texts {
    /// For a subset definition that has every code point, whatever texts are added to it.
    pub fn of_everything() -> Self {
        let mut texts = Self::default();
        (0..0x80).for_each(|letter| texts.loose.insert(letter));
        texts
    }

    pub fn add(&mut self, text: &str) {
        for character in text.chars().chain([SEAM]) {
            if character.is_ascii() {
                self.joined.push(character);
            } else if self.joined.ends_with(|last: char| last.is_ascii()) {
                self.joined.push(SEAM);
            }
        }
    }

    /// Passes code points on, and takes note of the letters among them.
    pub fn noting_loose(
        &mut self,
        all: impl IntoIterator<Item = u32>,
    ) -> impl Iterator<Item = u32> {
        all.into_iter().inspect(|&it| self.loose.insert(it))
    }
}

/// The code points of a text, with each Hangul syllable in place of the jamo that spell it.
///
/// A condition sees only which jamo a text has, and a sentence has those of most syllables.
pub(super) fn codepoints(text: &str) -> impl Iterator<Item = u32> {
    let mut rest = text.chars().map(u32::from).peekable();
    std::iter::from_fn(move || {
        let mut codepoint = rest.next()?;
        while let Some(syllable) = rest.peek().and_then(|&it| hangul::compose(codepoint, it)) {
            codepoint = syllable;
            rest.next();
        }
        Some(codepoint)
    })
}

/// The target with the keys of its texts' icons in place of their letters, if the font allows that.
///
/// Without it the letters load every icon that they could spell, which is slower but still right.
pub(super) fn by_name(font: &Sfnt, target: &SubsetDefinition) -> Option<SubsetDefinition> {
    let Texts { joined, loose } = &target.texts;
    let letters = Letters::of_font(font)?;
    if joined.is_empty() || loose.overlaps(letters) {
        return None;
    }
    let keys = Names::read(font, letters).ok()?.keys(joined);
    let codepoints = target.codepoints.iter().chain(keys);
    let mut resolved = target.clone();
    resolved.texts = Texts::default();
    resolved.codepoints = RangeSet::default();
    resolved.add_codepoints(codepoints.filter(|&codepoint| !letters.contains(codepoint)));
    Some(resolved)
}
