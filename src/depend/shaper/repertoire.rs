//! The marks and syllabic letters that texts set in a font are likely to have.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use harfrust::{Buffer, Direction, ShapeOptions, ShapePlan, ShaperFont};
use read_fonts::model::Font;
use read_fonts::types::Tag;
use unicode_normalization::char::is_combining_mark;
use unicode_script::{Script, UnicodeScript};

use super::DOTTED_CIRCLE;
use crate::depend::characters::Characters;

/// The two planes that hold every script but Han, and every mark but the variation selectors.
const SCRIPT_PLANES: RangeInclusive<char> = '\0'..='\u{1FFFF}';
static MARKS: LazyLock<Vec<char>> =
    LazyLock::new(|| SCRIPT_PLANES.filter(|&it| is_combining_mark(it)).collect());
/// The accents that any script may borrow.
pub(super) const COMMON_ACCENTS: RangeInclusive<u32> = 0x300..=0x36F;
/// Marks that stop normalisation, and that a font need not have.
const VARIATION_SELECTORS: [RangeInclusive<u32>; 2] = [0xFE00..=0xFE0F, 0xE0100..=0xE01EF];
/// Other marks that a font need not have, since shapers hide them.
const HIDDEN_MARKS: [RangeInclusive<u32>; 2] = [0x17B4..=0x17B5, 0x180B..=0x180F];

/// Characters of no one script that syllabic shapers give a role: superscript digits, Vedic signs
/// and joiners.
const SHARED_SIGNS: [RangeInclusive<char>; 5] = [
    '\u{B2}'..='\u{B3}',
    '\u{1CD0}'..='\u{1CFF}',
    '\u{200C}'..='\u{200D}',
    '\u{2060}'..='\u{2060}',
    '\u{2074}'..='\u{2084}',
];

/// Whether a script may be shaped in syllables. Such shapers decompose every character, and give
/// a broken syllable a dotted circle. A script that we do not know is taken to be syllabic.
pub(super) fn is_syllabic(script: Script) -> bool {
    use Script::*;
    ![
        Common,
        Inherited,
        Unknown,
        Latin,
        Greek,
        Cyrillic,
        Armenian,
        Georgian,
        Hebrew,
        Arabic,
        Syriac,
        Thaana,
        Thai,
        Lao,
        Ethiopic,
        Cherokee,
        Canadian_Aboriginal,
        Coptic,
        Braille,
        Han,
        Hangul,
        Hiragana,
        Katakana,
        Bopomofo,
        Yi,
    ]
    .contains(&script)
}

/// Characters of the font's scripts, including those that it lacks.
///
/// A mark of some other script changes how a shaper treats its base too, but the font cannot draw
/// it, so a browser sets that whole cluster in another font.
pub(super) struct Repertoire {
    pub marks: BTreeSet<u32>,
    /// The characters of each syllabic script, by its ISO 15924 tag.
    syllabic: BTreeMap<u32, Vec<char>>,
}

impl Repertoire {
    pub fn new(characters: &Characters) -> Self {
        let mut scripts = Vec::new();
        for (mapped, _) in characters.between(*SCRIPT_PLANES.start(), *SCRIPT_PLANES.end()) {
            let script = mapped.script();
            let specific = ![Script::Common, Script::Inherited, Script::Unknown].contains(&script);
            if specific && !scripts.contains(&script) {
                scripts.push(script);
            }
        }

        let is_likely = |mark: char| {
            characters.has(mark.into())
                || COMMON_ACCENTS.contains(&mark.into())
                || HIDDEN_MARKS.iter().any(|it| it.contains(&mark.into()))
                || mark
                    .script_extension()
                    .iter()
                    .any(|it| scripts.contains(&it))
        };
        let marks = (MARKS.iter().copied())
            .filter(|&it| is_likely(it))
            .map(u32::from)
            .filter(|mark| !VARIATION_SELECTORS.iter().any(|it| it.contains(mark)))
            .collect();

        scripts.retain(|&script| is_syllabic(script));
        let mut syllabic = BTreeMap::<u32, Vec<char>>::new();
        for character in SCRIPT_PLANES.take_while(|_| !scripts.is_empty()) {
            let script = character.script();
            if scripts.contains(&script) {
                syllabic
                    .entry(script.as_iso15924_tag())
                    .or_default()
                    .push(character);
            }
        }
        Self { marks, syllabic }
    }

    /// The characters that make a shaper treat their run in syllables.
    pub fn syllabic(&self) -> impl Iterator<Item = u32> {
        self.syllabic.values().flatten().map(|&it| it.into())
    }

    /// The characters that can be given a dotted circle, whose glyph is `circle`.
    ///
    /// Any mark can, at the start of a text, and every forbidden vowel sequence has a mark. Which
    /// other characters break a syllable, such as a lone repha, is best known to the shaper.
    pub fn needing_a_base(&self, bare_font: &Font, circle: u32) -> BTreeSet<u32> {
        let mut needy = self.marks.clone();
        needy.extend(VARIATION_SELECTORS.into_iter().flatten());
        let font = ShaperFont::new(bare_font);
        let mut buffer = Buffer::new();
        for (&tag, letters) in &self.syllabic {
            let script = harfrust::Script::from_iso15924_tag(Tag::from_u32(tag));
            let plan = ShapePlan::new(bare_font, Direction::LeftToRight, script, None, &[]);
            let shared = SHARED_SIGNS.into_iter().flatten();
            for letter in letters.iter().copied().chain(shared) {
                // One superscript digit may follow a syllable, but a second one breaks it.
                let is_needy = |count| {
                    buffer.clear();
                    buffer.push_codepoints(&vec![letter.into(); count]);
                    buffer.set_direction(Direction::LeftToRight);
                    buffer.set_script(script);
                    let options = ShapeOptions::new().plan(Some(&plan));
                    let failed = harfrust::shape(&font, &mut buffer, options).is_err();
                    failed || buffer.glyph_infos().iter().any(|it| it.glyph_id == circle)
                };
                if !is_combining_mark(letter) && (1..=2).any(is_needy) {
                    needy.insert(letter.into());
                }
            }
        }
        needy.remove(&DOTTED_CIRCLE);
        needy
    }
}
