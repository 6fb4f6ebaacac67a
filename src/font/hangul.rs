//! Hangul syllables, and the conjoining jamo that spell them.
//!
//! Section 3.12 of the Unicode Standard gives the arithmetic.

use std::ops::RangeInclusive;

pub(crate) const SYLLABLES: RangeInclusive<u32> = 0xAC00..=0xD7A3;
pub(crate) const LEADING: RangeInclusive<u32> = 0x1100..=0x1112;
pub(crate) const VOWELS: RangeInclusive<u32> = 0x1161..=0x1175;
pub(crate) const TRAILING: RangeInclusive<u32> = 0x11A8..=0x11C2;

/// The syllable of a leading consonant and a vowel, or of such a syllable and a trailing consonant.
pub(crate) fn compose(first: u32, second: u32) -> Option<u32> {
    let index = |range: RangeInclusive<u32>, it| range.contains(&it).then(|| it - range.start());
    let (vowels, endings) = (VOWELS.count() as u32, 1 + TRAILING.count() as u32);
    match index(LEADING, first) {
        Some(leading) => {
            Some(SYLLABLES.start() + (leading * vowels + index(VOWELS, second)?) * endings)
        }
        None if index(SYLLABLES, first)? % endings == 0 => {
            Some(first + 1 + index(TRAILING, second)?)
        }
        None => None,
    }
}
