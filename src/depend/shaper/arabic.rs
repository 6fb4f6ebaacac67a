//! Edges for Arabic in fonts whose GSUB has no joining forms. Shapers then make up lookups from
//! the presentation forms in cmap.

use std::collections::BTreeMap;

use unicode_normalization::UnicodeNormalization;

use super::Shaper;
use crate::depend::Error;
use crate::depend::link::{Node, Rule};

/// A language system with any of these does its own joining.
pub(super) const FORM_FEATURES: [&[u8; 4]; 4] = [b"fina", b"init", b"isol", b"medi"];

/// The most letters in a ligature that shapers make up.
const MAX_COMPONENTS: usize = 3;

/// Forms that shapers know, and that Unicode spells otherwise or not at all.
const EXTRA_FORMS: [(u32, &str); 4] = [
    (0xF201, "\u{644}\u{644}\u{647}"),
    (0xF211, "\u{644}\u{645}\u{62C}"),
    (0xF2EE, "\u{651}\u{64B}"),
    (0xFBDD, "\u{677}"),
];

/// A font with these mappings has its glyphs in the order of Windows code page 1256, and shapers
/// know where among the first 256 its joining forms are.
const WINDOWS_1256: [(u32, u32); 5] = [
    (0x627, 199),
    (0x644, 225),
    (0x649, 236),
    (0x64A, 237),
    (0x652, 250),
];

impl Shaper<'_> {
    pub(super) fn arabic_forms(&mut self) -> Result<(), Error> {
        let characters = self.characters;
        let mut forms: Vec<(u32, Vec<char>)> = (characters.between('\u{FB50}', '\u{FDFF}'))
            .chain(characters.between('\u{FE70}', '\u{FEFC}'))
            // The isolated forms of marks are spelt with a space for their base.
            .map(|(form, glyph)| (glyph, form.nfkc().filter(|&it| it != ' ').collect()))
            .collect();
        for (form, letters) in EXTRA_FORMS {
            forms.extend(
                characters
                    .glyph(form)
                    .map(|it| (it, letters.chars().collect())),
            );
        }

        // The glyphs of each letter, in any form. A text may spell the forms out.
        let mut shapes = BTreeMap::<char, Vec<u32>>::new();
        for (letter, glyph) in characters.between('\u{600}', '\u{6FF}') {
            shapes.insert(letter, vec![glyph]);
        }
        for (form, letters) in &forms {
            if let &[letter] = letters.as_slice() {
                shapes.entry(letter).or_default().push(*form);
                if let Some(glyph) = characters.glyph(letter.into()) {
                    self.form(glyph, &[], *form)?;
                }
            }
        }

        let shapes_of = |letter| shapes.get(letter).into_iter().flatten().copied();
        for (ligature, letters) in &forms {
            if (2..=MAX_COMPONENTS).contains(&letters.len()) {
                let rest: Vec<u32> = (letters[1..].iter())
                    .map(|letter| self.builder.lists.intern(shapes_of(letter)))
                    .collect();
                for first in shapes_of(&letters[0]) {
                    self.form(first, &rest, *ligature)?;
                }
            }
        }
        self.windows_1256_forms()
    }

    /// Such fonts are small and rare, so any Arabic letter brings in the whole code page.
    fn windows_1256_forms(&mut self) -> Result<(), Error> {
        let is_mapped =
            |&(letter, glyph): &(u32, u32)| self.characters.glyph(letter) == Some(glyph);
        if !WINDOWS_1256.iter().all(is_mapped) {
            return Ok(());
        }
        let (_, alef) = WINDOWS_1256[0];
        for (_, letter) in self.characters.between('\u{600}', '\u{6FF}') {
            self.form(letter, &[], alef)?;
        }
        (0..=u8::MAX).try_for_each(|glyph| self.form(alef, &[], glyph.into()))
    }

    fn form(&mut self, glyph: u32, sets: &[u32], form: u32) -> Result<(), Error> {
        let (glyph, form) = (Node::Glyph(glyph), Node::Glyph(form));
        self.builder
            .link_if(glyph, sets, form, Rule::PresentationForm)
    }
}
