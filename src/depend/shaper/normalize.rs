//! Edges for Unicode composition and decomposition.
//!
//! A shaper keeps a character that the font has, unless a mark follows it or the script is
//! syllabic. Then it takes the character apart as far as the font allows, sorts the marks, and puts
//! together what the font has. The edges lead from what is typed straight to glyphs, so that the
//! accent of one letter is not taken for a mark that could land on another.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use harfrust::unicode::{Decomposed, combining_class, compose, decompose};
use unicode_normalization::char::is_combining_mark;
use unicode_script::UnicodeScript;

use super::Shaper;
use super::repertoire::{COMMON_ACCENTS, Repertoire, is_syllabic};
use crate::depend::Error;
use crate::depend::link::Rule;
use crate::depend::lists::ListId;
use crate::font::hangul::SYLLABLES;

/// Every character that has a canonical decomposition is in this range.
const DECOMPOSABLE: RangeInclusive<u32> = 0xC0..=0x2FA1D;
/// Unicode does not compose these, but the Hebrew shaper does where GPOS cannot place the points.
const HEBREW_FORMS: RangeInclusive<u32> = 0xFB1D..=0xFB4E;
/// harfrust composes U+FB1F from a single yod and patah, where Unicode has a double yod.
const YOD_PATAH: (u32, u32, u32) = (0x05D9, 0x05B7, 0xFB1F);
/// Nor does Unicode compose this, but the Indic shaper does.
const BENGALI_YYA: u32 = 0x09DF;
/// The combining class of accents above the base.
const ABOVE: u8 = 230;

/// A character, and the marks that it adds to its base when it is taken apart in full.
struct Spelling {
    character: u32,
    marks: Vec<u32>,
}

impl Shaper<'_> {
    pub(super) fn normalization(
        &mut self,
        repertoire: &Repertoire,
        hebrew_forms: bool,
    ) -> Result<(), Error> {
        let is_composable = |character: u32| {
            is_primary_composite(character)
                || character == BENGALI_YYA
                || (hebrew_forms && HEBREW_FORMS.contains(&character))
        };
        static FAMILIES: LazyLock<Vec<Vec<Spelling>>> = LazyLock::new(families);
        let families = &*FAMILIES;
        let composites: Vec<Vec<&Spelling>> = (families.iter())
            .map(|family| {
                let mapped = family.iter().filter(|it| self.characters.has(it.character));
                mapped.filter(|it| is_composable(it.character)).collect()
            })
            .collect();
        let mut openers = Openers {
            any_mark: self.builder.codepoints(repertoire.marks.iter().copied()),
            any_syllabic: self.builder.codepoints(repertoire.syllabic()),
            accents: BTreeSet::new(),
        };
        let marks = composites.iter().flatten().flat_map(|it| &it.marks);
        openers
            .accents
            .extend(marks.filter(|it| COMMON_ACCENTS.contains(it)));

        for (family, composites) in families.iter().zip(&composites) {
            for spelling in family {
                let pieces = self.pieces(spelling.character);
                for composite in composites {
                    self.compose(spelling, !pieces.is_empty(), composite)?;
                }
                if self.comes_back_whole(spelling.character) {
                    self.open(spelling, &pieces, composites, &openers)?;
                } else {
                    self.split(spelling, &pieces, composites)?;
                }
            }
        }
        if hebrew_forms {
            let (yod, patah, form) = YOD_PATAH;
            let patah = self.builder.codepoints([patah]);
            self.draw_if(yod, &[patah], form, Rule::Composition)?;
        }
        Ok(())
    }

    /// Adds the edges to the pieces of a character that is only taken apart in some company.
    fn open(
        &mut self,
        spelling: &Spelling,
        pieces: &[u32],
        composites: &[&Spelling],
        openers: &Openers,
    ) -> Result<(), Error> {
        let intruders = openers.intruders(spelling, composites);
        let intruders = intruders.map_or(openers.any_mark, |it| self.builder.codepoints(it));
        for &piece in pieces {
            // A subset may have the smallest pieces for other reasons. It then needs the partial
            // composites too, or the shaper could not put the character back together.
            let is_partial = decompose(piece).is_some();
            let marks = if is_partial {
                openers.any_mark
            } else {
                intruders
            };
            for company in [marks, openers.any_syllabic] {
                self.draw_if(spelling.character, &[company], piece, Rule::Decomposition)?;
            }
        }
        Ok(())
    }

    /// Adds the edges to all that a character can end up as, if it may not come back whole.
    fn split(
        &mut self,
        spelling: &Spelling,
        pieces: &[u32],
        composites: &[&Spelling],
    ) -> Result<(), Error> {
        let character = spelling.character;
        // The pieces of a mark go on to act on a base, and those of a syllable on its grammar.
        if char::from_u32(character)
            .is_some_and(|it| is_combining_mark(it) || is_syllabic(it.script()))
        {
            for &piece in pieces {
                self.rewrite(character, piece, Rule::Decomposition)?;
            }
        } else if !pieces.is_empty() {
            let is_within = |it: &&&Spelling| without(&it.marks, &spelling.marks).is_empty();
            let partial = composites.iter().filter(is_within).map(|it| &it.character);
            for &piece in pieces.iter().chain(partial).filter(|&&it| it != character) {
                self.draw(character, piece, Rule::Decomposition)?;
            }
        }
        Ok(())
    }

    /// Adds the edge from a character, and the marks that it lacks, to a composite of its family.
    fn compose(&mut self, from: &Spelling, comes_apart: bool, to: &Spelling) -> Result<(), Error> {
        let missing = without(&to.marks, &from.marks);
        let surplus = without(&from.marks, &to.marks);
        // Marks of one class keep their order, so the character's own come first and block the rest.
        let blocks = |own: &u32| {
            let mut classes = missing.iter().map(|&mark| combining_class(mark));
            COMMON_ACCENTS.contains(own) && classes.any(|class| class == combining_class(*own))
        };
        if missing.is_empty() || (!surplus.is_empty() && !comes_apart) || surplus.iter().any(blocks)
        {
            return Ok(());
        }
        let sets: Vec<u32> = (missing.iter())
            .map(|&mark| self.builder.codepoints([mark]))
            .collect();
        self.draw_if(from.character, &sets, to.character, Rule::Composition)
    }

    /// The characters of the font that a shaper finds as it takes one apart.
    fn pieces(&self, character: u32) -> Vec<u32> {
        let Some((first, mark)) = parts(character) else {
            return Vec::new();
        };
        if mark.is_some_and(|mark| !self.characters.has(mark)) {
            return Vec::new();
        }
        let mut pieces = self.pieces(first);
        if self.characters.has(first) {
            pieces.push(first);
        }
        if !pieces.is_empty() {
            pieces.extend(mark);
        }
        pieces
    }

    /// Whether a character is left as it was if it is taken apart and put together again.
    fn comes_back_whole(&self, character: u32) -> bool {
        let syllabic = char::from_u32(character).is_some_and(|it| is_syllabic(it.script()));
        self.characters.has(character)
            && parts(character).is_none_or(|(first, _)| {
                !syllabic && is_primary_composite(character) && self.comes_back_whole(first)
            })
    }
}

/// What can make a shaper take apart a character that the font has.
struct Openers {
    any_mark: ListId,
    any_syllabic: ListId,
    /// The accents of all the font's composites.
    accents: BTreeSet<u32>,
}

impl Openers {
    /// The marks that can come between a character's base and its own marks, and be composed first.
    /// `None` stands for any mark: the Arabic and Hebrew shapers have their own order.
    fn intruders(&self, spelling: &Spelling, composites: &[&Spelling]) -> Option<Vec<u32>> {
        if !spelling.marks.iter().all(|it| COMMON_ACCENTS.contains(it)) {
            return None;
        }
        let last = spelling.marks.iter().map(|&it| combining_class(it)).max()?;
        let mut marks = composites.iter().flat_map(|it| &it.marks);
        if !marks.any(|&it| combining_class(it) < last) {
            return Some(Vec::new());
        }
        // Nearly all letters then share one set, so an accent's condition has one alternative for
        // them and not one for each base.
        let accents = self.accents.iter().copied();
        Some(
            accents
                .filter(|&it| combining_class(it) < last.max(ABOVE))
                .collect(),
        )
    }
}

/// Each base character, with all the characters that decompose to it and marks.
fn families() -> Vec<Vec<Spelling>> {
    let mut families = BTreeMap::<u32, Vec<Spelling>>::new();
    for character in DECOMPOSABLE.filter(|it| !SYLLABLES.contains(it)) {
        let (mut base, mut marks) = (character, Vec::new());
        while let Some((first, mark)) = parts(base) {
            base = first;
            marks.extend(mark);
        }
        if base != character {
            let bare = Spelling {
                character: base,
                marks: Vec::new(),
            };
            let family = families.entry(base).or_insert_with(|| vec![bare]);
            family.push(Spelling { character, marks });
        }
    }
    families.into_values().collect()
}

/// One step of canonical decomposition.
fn parts(character: u32) -> Option<(u32, Option<u32>)> {
    decompose(character).map(|parts| match parts {
        Decomposed::Singleton(only) => (only, None),
        Decomposed::Pair(first, mark) => (first, Some(mark)),
    })
}

fn is_primary_composite(character: u32) -> bool {
    matches!(parts(character), Some((first, Some(mark))) if compose(first, mark) == Some(character))
}

/// `marks`, less one copy of each of `others`.
fn without(marks: &[u32], others: &[u32]) -> Vec<u32> {
    let mut rest = marks.to_vec();
    for other in others {
        if let Some(index) = rest.iter().position(|mark| mark == other) {
            rest.remove(index);
        }
    }
    rest
}
