//! Patches for Korean that is written in conjoining jamo (NFD), as macOS writes file names.
//!
//! A shaper composes two or three jamo into one of 11,172 syllables. A patch of syllables that are
//! alike in frequency has nearly every jamo among them, so it would load for any such text. The
//! syllables therefore get a second set of patches, which are cut by jamo and which only jamo load.
//! Our own clients ask for the syllables instead, and need none of them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::audience::Audience;
use super::needs::Needs;
use crate::font::hangul::{LEADING, SYLLABLES, TRAILING, VOWELS};

/// Smaller groups of jamo would make thousands of patches. Groups of four make 140.
const MIN_GROUP_SIZE: usize = 4;

/// A patch, and the sets of code points that a text must each have one of to need it.
pub(super) struct Patch {
    pub sets: Vec<BTreeSet<u32>>,
    pub glyphs: BTreeSet<u32>,
}

/// Makes at most `most` patches, or two, from the `needs` of texts whose syllables are composed.
pub(super) fn patches(
    needs: &Needs,
    audience: &Audience,
    group_size: usize,
    most: usize,
) -> Vec<Patch> {
    let glyphs = needs.glyphs_by_codepoint(SYLLABLES);
    let mut size = group_size.max(MIN_GROUP_SIZE);
    let count = |jamo: RangeInclusive<u32>, size: usize| (jamo.count() / size).max(1);
    while count(LEADING, size) * count(VOWELS, size) * (1 + count(TRAILING, size)) > most.max(2) {
        size += 1;
    }

    let mut use_of_jamo = BTreeMap::<u32, f32>::new();
    for &syllable in glyphs.keys() {
        let (leading, vowel, trailing) = parts(syllable);
        for jamo in [leading, vowel].into_iter().chain(trailing) {
            *use_of_jamo.entry(jamo).or_default() += audience.chance([syllable]);
        }
    }
    // Common jamo share groups, so that most texts leave the groups of rare ones alone.
    let [leadings, vowels, trailings] = [LEADING, VOWELS, TRAILING].map(|range| {
        let groups = count(range.clone(), size);
        let mut jamo = Vec::from_iter(range);
        let usage = |jamo: &u32| use_of_jamo.get(jamo).copied().unwrap_or_default();
        jamo.sort_by(|a, b| usage(b).total_cmp(&usage(a)));
        let (common, rarest) = jamo.split_at((groups - 1) * size);
        let groups = common.chunks(size).chain([rarest]);
        Vec::from_iter(groups.map(|group| BTreeSet::from_iter(group.iter().copied())))
    });
    let group_of = |groups: &[BTreeSet<u32>], jamo: u32| {
        let position = groups.iter().position(|group| group.contains(&jamo));
        position.unwrap_or_default()
    };

    let mut cells = BTreeMap::<_, BTreeSet<u32>>::new();
    for (&syllable, glyphs) in &glyphs {
        let (leading, vowel, trailing) = parts(syllable);
        let trailing = trailing.map(|jamo| group_of(&trailings, jamo));
        let cell = (
            trailing,
            group_of(&leadings, leading),
            group_of(&vowels, vowel),
        );
        cells.entry(cell).or_default().extend(glyphs);
    }
    // A trailing consonant also closes a composed syllable that has none, so there such a syllable
    // counts as its leading consonant and its vowel.
    let with_open_syllables = |group: &BTreeSet<u32>| {
        let is_made_of_group = |syllable: &u32| match parts(*syllable) {
            (leading, vowel, None) => group.contains(&leading) || group.contains(&vowel),
            _ => false,
        };
        let open = SYLLABLES
            .step_by(1 + TRAILING.count())
            .filter(is_made_of_group);
        open.chain(group.iter().copied()).collect()
    };
    let patches = cells
        .into_iter()
        .map(|((trailing, leading, vowel), glyphs)| {
            let (leading, vowel) = (&leadings[leading], &vowels[vowel]);
            let sets = match trailing {
                None => vec![leading.clone(), vowel.clone()],
                Some(trailing) => vec![
                    with_open_syllables(leading),
                    with_open_syllables(vowel),
                    trailings[trailing].clone(),
                ],
            };
            Patch { sets, glyphs }
        });
    patches.collect()
}

/// The leading consonant, vowel and trailing consonant of a syllable, by section 3.12 of Unicode.
fn parts(syllable: u32) -> (u32, u32, Option<u32>) {
    let (vowels, endings) = (VOWELS.count() as u32, 1 + TRAILING.count() as u32);
    let index = syllable - SYLLABLES.start();
    let (open, ending) = (index / endings, index % endings);
    (
        LEADING.start() + open / vowels,
        VOWELS.start() + open % vowels,
        ending.checked_sub(1).map(|index| TRAILING.start() + index),
    )
}
