//! Finds the glyphs that have runs of bytes in common, as ideographs with the same parts do.
//!
//! Brotli writes such a run only once in a patch, so a patch of glyphs that are alike is smaller.
//! The constants are the best of a sweep over Noto Sans JP, with the articles of JaQuAD as pages.

use std::cmp::Reverse;

use read_fonts::types::GlyphId;

use crate::outline::Outlines;

const RUN_LENGTH: usize = 5;
/// The compressed bytes that a patch saves for each run that two of its glyphs share.
const SAVING_A_RUN: f32 = 0.8;
/// A run that more glyphs have is most likely in any patch, whichever glyphs come together.
const MAX_SHARERS: usize = 30;
/// How many of its closest matches are kept for a glyph.
const MAX_MATCHES: usize = 6;
/// Only this many glyphs are compared, by this many of their bytes, which bounds the work.
const MAX_GLYPHS: usize = 6_000;
const MAX_BYTES: usize = 1_000;

/// Pairs of glyphs that are alike, by their places in `glyphs`, and the bytes that each pair saves.
/// Only pairs for which `may_meet` holds are considered.
pub(super) fn pairs(
    glyphs: &[u32],
    outlines: &Outlines,
    may_meet: impl Fn(usize, usize) -> bool,
) -> Vec<(usize, usize, f32)> {
    let Some(&table) = outlines.tags().first() else {
        return Vec::new();
    };
    let data = glyphs.iter().take(MAX_GLYPHS).map(|&glyph| {
        let data = outlines.glyph(table, GlyphId::new(glyph));
        &data[..data.len().min(MAX_BYTES)]
    });
    closest(&Vec::from_iter(data), may_meet)
}

fn closest(glyphs: &[&[u8]], may_meet: impl Fn(usize, usize) -> bool) -> Vec<(usize, usize, f32)> {
    // Each number has a run's bytes, and below them the place of a glyph that has it.
    let mut runs = Vec::new();
    for (place, data) in (0..=u16::MAX).zip(glyphs) {
        runs.extend(data.windows(RUN_LENGTH).map(|run| {
            let bytes = run.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
            bytes << u16::BITS | u64::from(place)
        }));
    }
    runs.sort_unstable();
    runs.dedup();
    let place_of = |run: &u64| usize::from(*run as u16);
    let mut shared = vec![Vec::new(); glyphs.len()];
    for sharers in runs.chunk_by(|a, b| a >> u16::BITS == b >> u16::BITS) {
        if (2..=MAX_SHARERS).contains(&sharers.len()) {
            (sharers.iter()).for_each(|run| shared[place_of(run)].push(sharers));
        }
    }

    let (mut pairs, mut counts) = (Vec::new(), vec![0u16; glyphs.len()]);
    for (place, shared) in shared.iter().enumerate() {
        let mut others = Vec::new();
        for other in shared.iter().copied().flatten().map(place_of) {
            others.extend((counts[other] == 0).then_some(other));
            counts[other] += 1;
        }
        let counted = (others.into_iter()).map(|it| (Reverse(std::mem::take(&mut counts[it])), it));
        let mut matches = Vec::from_iter(counted.filter(|&(Reverse(count), other)| {
            count > 1 && other != place && may_meet(place, other)
        }));
        matches.sort_unstable();
        let best = matches.into_iter().take(MAX_MATCHES);
        pairs.extend(best.map(|(count, other)| (place, other, SAVING_A_RUN * f32::from(count.0))));
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn glyphs_that_share_more_save_more() {
        let glyphs: [&[u8]; 4] = [
            b"water, and a sheep",
            b"a tree",
            b"water, and an eye",
            b"fish and a sheep",
        ];
        let pairs = closest(&glyphs, |_, _| true);
        let saving = |one, other| {
            let pair = pairs.iter().find(|pair| (pair.0, pair.1) == (one, other));
            pair.map_or(0.0, |pair| pair.2)
        };
        assert!(saving(0, 2) > saving(2, 3) && saving(2, 3) > 0.0);
        assert_eq!(saving(0, 3), saving(3, 0));
        assert_eq!(saving(0, 1), 0.0);
        assert!(closest(&glyphs, |_, _| false).is_empty());
    }
}
