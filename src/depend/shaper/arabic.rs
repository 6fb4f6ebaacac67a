//! Edges for Arabic in fonts whose GSUB has no joining forms. Shapers then make up lookups from
//! the presentation forms in cmap.

use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;

use super::Shaper;
use crate::depend::Error;
use crate::depend::link::{Node, Rule};

/// A language system with any of these does its own joining.
pub(super) const FORM_FEATURES: [&[u8; 4]; 4] = [b"fina", b"init", b"isol", b"medi"];

/// The forms that HarfBuzz makes ligatures of, and the marks that it joins with a shadda.
const COMPONENTS: [RangeInclusive<char>; 2] = ['\u{64B}'..='\u{651}', '\u{FE70}'..='\u{FEFC}'];
/// Its ligatures, apart from those of lam and alef, which are among the components.
const LIGATURES: [u32; 58] = [
    0xF201, 0xF211, 0xF2EE, 0xFC08, 0xFC0E, 0xFC12, 0xFC32, 0xFC3F, 0xFC40, 0xFC41, 0xFC42, 0xFC43,
    0xFC44, 0xFC4E, 0xFC5E, 0xFC60, 0xFC61, 0xFC62, 0xFC6A, 0xFC6D, 0xFC6F, 0xFC70, 0xFC73, 0xFC75,
    0xFC86, 0xFC8F, 0xFC91, 0xFC94, 0xFC9C, 0xFC9D, 0xFC9E, 0xFC9F, 0xFCA1, 0xFCA2, 0xFCA3, 0xFCA4,
    0xFCA8, 0xFCAA, 0xFCAC, 0xFCB0, 0xFCC9, 0xFCCA, 0xFCCB, 0xFCCC, 0xFCCD, 0xFCCE, 0xFCCF, 0xFCD0,
    0xFCD1, 0xFCD2, 0xFCD3, 0xFCD5, 0xFCDA, 0xFCDB, 0xFCDC, 0xFCDD, 0xFD30, 0xFD88,
];
/// A form that shapers give a letter, although Unicode spells it as two.
const U_WITH_HAMZA: (u32, u32) = (0x677, 0xFBDD);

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
        let forms = (characters.between('\u{FB50}', '\u{FDFF}'))
            .chain(characters.between('\u{FE70}', '\u{FEFC}'));
        for (form, glyph) in forms {
            // The isolated forms of marks are spelt with a space for their base.
            let letters = Vec::from_iter(form.nfkc().filter(|&it| it != ' '));
            let letter = match letters[..] {
                [letter] => Some(letter.into()),
                _ => (u32::from(form) == U_WITH_HAMZA.1).then_some(U_WITH_HAMZA.0),
            };
            if let Some(letter) = letter.and_then(|letter| characters.glyph(letter)) {
                self.form(letter, glyph)?;
            }
        }
        self.arabic_ligatures()?;
        self.windows_1256_forms()
    }

    /// Any component brings in all the others, and every ligature. HarfBuzz 6, for one, garbles its
    /// lookup where it finds a ligature without its components, and then changes even a lone form.
    fn arabic_ligatures(&mut self) -> Result<(), Error> {
        let characters = self.characters;
        let components = COMPONENTS
            .iter()
            .flat_map(|range| characters.between(*range.start(), *range.end()));
        let components = Vec::from_iter(components.map(|(_, glyph)| glyph));
        let Some(&first) = components.first() else {
            return Ok(());
        };
        for &component in &components {
            self.form(component, first)?;
            self.form(first, component)?;
        }
        let mut ligatures = LIGATURES.into_iter().filter_map(|it| characters.glyph(it));
        ligatures.try_for_each(|ligature| self.form(first, ligature))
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
            self.form(letter, alef)?;
        }
        (0..=u8::MAX).try_for_each(|glyph| self.form(alef, glyph.into()))
    }

    fn form(&mut self, glyph: u32, form: u32) -> Result<(), Error> {
        let (glyph, form) = (Node::Glyph(glyph), Node::Glyph(form));
        self.builder.link(glyph, form, Rule::PresentationForm)
    }
}
