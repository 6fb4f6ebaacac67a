//! Edges between Hangul syllables and their jamo.

use std::ops::RangeInclusive;

use super::Shaper;
use super::repertoire::Repertoire;
use crate::depend::Error;
use crate::depend::link::{Link, Node, Rule};
use crate::font::hangul::{LEADING, SYLLABLES, TRAILING, VOWELS};

/// Trailing consonants that no precomposed syllable has.
const OLD_TRAILING: [RangeInclusive<u32>; 2] = [0x11C3..=0x11FF, 0xD7CB..=0xD7FB];

/// Whether an edge joins jamo into a syllable.
pub(in crate::depend) fn is_composition(link: &Link) -> bool {
    let starts_syllable =
        |codepoint| LEADING.contains(&codepoint) || SYLLABLES.contains(&codepoint);
    link.rule == Rule::Composition
        && matches!(link.source, Node::Codepoint(it) if starts_syllable(it))
}

impl Shaper<'_> {
    pub(super) fn hangul(&mut self, repertoire: &Repertoire) -> Result<(), Error> {
        // Each open syllable is followed by its closed ones, one for each trailing consonant.
        let open_syllables = SYLLABLES.step_by(1 + TRAILING.count());
        let pairs = LEADING.flat_map(|leading| VOWELS.map(move |vowel| (leading, vowel)));
        for (open, (leading, vowel)) in open_syllables.zip(pairs) {
            self.syllables(open, leading, vowel)?;
        }
        // In a run of another script, normalisation takes apart a syllable that has a mark, and
        // only marks are put back. Naming the syllables too would make every condition huge.
        if SYLLABLES.into_iter().any(|it| self.characters.has(it)) {
            for &mark in &repertoire.marks {
                for jamo in LEADING.chain(VOWELS).chain(TRAILING) {
                    self.draw(mark, jamo, Rule::Decomposition)?;
                }
            }
        }
        Ok(())
    }

    /// Adds the edges of an open syllable and of the closed ones that are built on it.
    fn syllables(&mut self, open: u32, leading: u32, vowel: u32) -> Result<(), Error> {
        let characters = self.characters;
        let jamo: &[u32] = match characters.has(leading) && characters.has(vowel) {
            true => &[leading, vowel],
            false => &[],
        };
        let with_vowel = self.builder.codepoints([vowel]);
        self.draw_if(leading, &[with_vowel], open, Rule::Composition)?;

        let mut uncomposed: Vec<u32> = OLD_TRAILING.into_iter().flatten().collect();
        for (closed, trailing) in (open + 1..).zip(TRAILING) {
            if characters.has(closed) {
                let with_trailing = self.builder.codepoints([trailing]);
                self.draw_if(
                    leading,
                    &[with_vowel, with_trailing],
                    closed,
                    Rule::Composition,
                )?;
                self.draw_if(open, &[with_trailing], closed, Rule::Composition)?;
                continue;
            }
            uncomposed.push(trailing);
            // The Hangul shaper prefers jamo. Failing that, normalisation tries the open syllable.
            let start = if jamo.is_empty() { &[open] } else { jamo };
            if characters.has(trailing) && characters.has(start[0]) {
                for &piece in start.iter().chain([&trailing]) {
                    self.draw(closed, piece, Rule::Decomposition)?;
                }
            }
        }

        // An open syllable comes apart if the font lacks it, or cannot close it with what follows.
        for &piece in jamo {
            if characters.has(open) {
                let uncomposed = self.builder.codepoints(uncomposed.iter().copied());
                self.draw_if(open, &[uncomposed], piece, Rule::Decomposition)?;
            } else {
                self.draw(open, piece, Rule::Decomposition)?;
            }
        }
        Ok(())
    }
}
