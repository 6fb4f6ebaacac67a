//! Emoji fonts: how to know one, and how often a page uses each emoji.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// A font is for emoji if it has this many, and they are this share of its characters. We chose
/// both so that a text font with a few symbols does not count.
const MIN_EMOJI: usize = 16;
const MIN_EMOJI_SHARE: f32 = 0.5;
/// How many times a typical page picks an emoji. This and the next two are our own estimates, since
/// the source of the order gives no counts.
const PICKS_ON_A_PAGE: f32 = 8.0;
/// Use falls with the power 1.5 of the rank plus this, which leaves a sixth of all use to the
/// emoji after the first hundred.
const RANK_OFFSET: f32 = 5.0;
/// The order comes from published text. People who write to each other use faces and gestures far
/// more, so those count as if their rank were this many times lower.
const FACE_BOOST: f32 = 3.0;
const FACES: [RangeInclusive<u32>; 5] = [
    0x2639..=0x263A,
    0x1F600..=0x1F64F,
    0x1F910..=0x1F92F,
    0x1F970..=0x1F97A,
    0x1FAE0..=0x1FAF8,
];
/// The selector that asks for a character as an emoji, which nearly every page with emoji has.
const EMOJI_SELECTOR: u32 = 0xFE0F;

/// The rate of each character, if most of a font's are emoji.
pub(super) fn rates(mapped: &BTreeMap<u32, u32>) -> Option<BTreeMap<u32, f32>> {
    let lines = include_str!("emoji.txt").lines().skip(1);
    let ranked = lines.flat_map(str::split_whitespace);
    let ranked = ranked.filter_map(|hex| u32::from_str_radix(hex, 16).ok());
    let weigh = |(rank, codepoint): (usize, u32)| {
        let is_face = FACES.iter().any(|faces| faces.contains(&codepoint));
        let place = RANK_OFFSET + rank as f32 / if is_face { FACE_BOOST } else { 1.0 };
        (codepoint, 1.0 / (place * place.sqrt()))
    };
    let mut rates = BTreeMap::from_iter(ranked.enumerate().map(weigh));
    let total: f32 = rates.values().sum();
    rates.retain(|codepoint, _| mapped.contains_key(codepoint));
    if rates.len() < MIN_EMOJI || (rates.len() as f32) < MIN_EMOJI_SHARE * mapped.len() as f32 {
        return None;
    }
    rates
        .values_mut()
        .for_each(|rate| *rate *= PICKS_ON_A_PAGE / total);
    rates.insert(EMOJI_SELECTOR, PICKS_ON_A_PAGE);
    Some(rates)
}
