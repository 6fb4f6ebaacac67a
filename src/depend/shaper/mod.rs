//! Edges for what shapers do outside GSUB.
//!
//! A shaper changes course on whether cmap has a character, and a subset of the font lacks most.
//! So a text must reach every glyph that a shaper would find and act on, drawn or not.

mod arabic;
pub(super) mod hangul;
mod normalize;
mod repertoire;

use read_fonts::tables::layout::{FeatureList, ScriptList};
use read_fonts::types::Tag;
use read_fonts::{FontRef, ReadError, TableProvider};
use unicode_normalization::UnicodeNormalization;

use super::Error;
use super::builder::Builder;
use super::characters::Characters;
use super::gsub::language_systems;
use super::link::{Node, Rule};
use crate::layout::consulted::{self, FOR_TRIMMING};
use crate::layout::mirror::mirrored;
use repertoire::Repertoire;

const SPACE: u32 = 0x20;
const DOTTED_CIRCLE: u32 = 0x25CC;

/// Browsers lay these out as U+0020, whether or not the font has them.
const WHITE_SPACE: [u32; 7] = [0x09, 0x0A, 0x0C, 0x0D, 0x85, 0x2028, 0x2029];

/// Characters, and what is drawn for them where the font lacks them: the first choice that it has.
const STAND_INS: [(&[u32], &[u32]); 2] = [
    (
        &[
            0xA0, 0x2000, 0x2001, 0x2002, 0x2003, 0x2004, 0x2005, 0x2006, 0x2007, 0x2008, 0x2009,
            0x200A, 0x202F, 0x205F, 0x3000,
        ],
        &[SPACE],
    ),
    // HarfBuzz knows only U+2010. Firefox goes on to the hyphen-minus.
    (&[0x2010, 0x2011], &[0x2010, 0x2D]),
];

/// Spaces that, where the font lacks them, are as wide as the first of these that it has.
const SPACE_WIDTHS: [(u32, &str); 2] = [(0x2007, "0123456789"), (0x2008, ".,")];

/// Vowels that shapers split although Unicode does not: SARA AM in Thai and Lao, and Khmer's.
const SPLIT_VOWELS: [(u32, &[u32]); 7] = [
    (0x0E33, &[0x0E4D, 0x0E32]),
    (0x0EB3, &[0x0ECD, 0x0EB2]),
    (0x17BE, &[0x17C1]),
    (0x17BF, &[0x17C1]),
    (0x17C0, &[0x17C1]),
    (0x17C4, &[0x17C1]),
    (0x17C5, &[0x17C1]),
];

/// Consonants that join another without a virama, and the virama of their script. The Indic shaper
/// still tries each of the pair with the virama's glyph, to choose the base.
const STACKING_CONSONANTS: [(u32, u32); 7] = [
    (0x0A75, 0x0A4D),
    (0x0CF1, 0x0CCD),
    (0x0CF2, 0x0CCD),
    (0x1CF5, 0x094D),
    (0x1CF5, 0x09CD),
    (0x1CF6, 0x094D),
    (0x1CF6, 0x09CD),
];

/// Thai characters, and their shifted forms in the private use areas of Windows and Mac OS.
const THAI_FORMS: [(u32, &[u32]); 17] = [
    (0x0E0D, &[0xF70F, 0xF89A]),
    (0x0E10, &[0xF700, 0xF89E]),
    (0x0E31, &[0xF710, 0xF884]),
    (0x0E34, &[0xF701, 0xF885]),
    (0x0E35, &[0xF702, 0xF886]),
    (0x0E36, &[0xF703, 0xF887]),
    (0x0E37, &[0xF704, 0xF888]),
    (0x0E38, &[0xF718, 0xF89B]),
    (0x0E39, &[0xF719, 0xF89C]),
    (0x0E3A, &[0xF71A, 0xF89D]),
    (0x0E47, &[0xF712, 0xF889]),
    (0x0E48, &[0xF705, 0xF70A, 0xF713, 0xF88A, 0xF88B, 0xF88C]),
    (0x0E49, &[0xF706, 0xF70B, 0xF714, 0xF88D, 0xF88E, 0xF88F]),
    (0x0E4A, &[0xF707, 0xF70C, 0xF715, 0xF890, 0xF891, 0xF892]),
    (0x0E4B, &[0xF708, 0xF70D, 0xF716, 0xF893, 0xF894, 0xF895]),
    (0x0E4C, &[0xF709, 0xF70E, 0xF717, 0xF896, 0xF897, 0xF898]),
    (0x0E4D, &[0xF711, 0xF899]),
];

pub(super) fn add_links(
    font: &FontRef,
    characters: &Characters,
    builder: &mut Builder,
) -> Result<(), Error> {
    let gsub = font.gsub().ok();
    let gsub = Layout::new(gsub.map(|it| (it.script_list(), it.feature_list())));
    let gpos = font.gpos().ok();
    let gpos = Layout::new(gpos.map(|it| (it.script_list(), it.feature_list())));
    let repertoire = Repertoire::new(characters);
    let hebrew_forms = !gpos.always_lists(b"hebr", &[b"mark"], builder)?;
    let arabic_forms = !gsub.always_lists(b"arab", &arabic::FORM_FEATURES, builder)?;

    let mut shaper = Shaper {
        characters,
        builder,
    };
    shaper.stand_ins()?;
    shaper.mirrors()?;
    shaper.script_habits(!gsub.has_script(b"thai"))?;
    shaper.normalization(&repertoire, hebrew_forms)?;
    shaper.hangul(&repertoire)?;
    if !gsub.has_feature(b"vert") {
        shaper.vertical_forms()?;
    }
    if consulted::is_trimmed(font, false) || consulted::is_trimmed(font, true) {
        shaper.trimmed_punctuation()?;
    }
    if arabic_forms {
        shaper.arabic_forms()?;
    }
    if let Some(circle) = characters.glyph(DOTTED_CIRCLE) {
        for codepoint in repertoire.needing_a_base(&characters.bare_font, circle) {
            shaper.draw(codepoint, DOTTED_CIRCLE, Rule::DottedCircle)?;
        }
    }
    Ok(())
}

/// Adds edges between characters, where the font has the one that they lead to.
struct Shaper<'a> {
    characters: &'a Characters,
    builder: &'a mut Builder,
}

impl Shaper<'_> {
    /// The shaper puts `to` in the text, where its later steps see it.
    fn rewrite(&mut self, from: u32, to: u32, rule: Rule) -> Result<(), Error> {
        if !self.characters.has(to) {
            return Ok(());
        }
        self.builder
            .link(Node::Codepoint(from), Node::Codepoint(to), rule)
    }

    /// The shaper uses the glyph of `to`.
    fn draw(&mut self, from: u32, to: u32, rule: Rule) -> Result<(), Error> {
        self.draw_if(from, &[], to, rule)
    }

    /// The shaper uses the glyph of `to` if the text also has a member of each set.
    fn draw_if(&mut self, from: u32, sets: &[u32], to: u32, rule: Rule) -> Result<(), Error> {
        let Some(glyph) = self.characters.glyph(to) else {
            return Ok(());
        };
        self.builder
            .link_if(Node::Codepoint(from), sets, Node::Glyph(glyph), rule)
    }

    fn stand_ins(&mut self) -> Result<(), Error> {
        let characters = self.characters;
        // The space hides default ignorables, of which there are thousands, and browsers measure
        // it for every line. That comes after GSUB, and the glyph is empty, so it is always kept.
        if let Some(space) = characters.glyph(SPACE) {
            self.builder
                .link(Node::NOTDEF, Node::Kept(space), Rule::StandIn)?;
        }
        for codepoint in WHITE_SPACE {
            self.draw(codepoint, SPACE, Rule::StandIn)?;
        }
        for (codepoints, choices) in STAND_INS {
            if let Some(&choice) = choices.iter().find(|&&it| characters.has(it)) {
                for &missing in codepoints.iter().filter(|&&it| !characters.has(it)) {
                    self.draw(missing, choice, Rule::StandIn)?;
                }
            }
        }
        for (space, choices) in SPACE_WIDTHS {
            if let Some(glyph) = choices.chars().find_map(|it| characters.glyph(it.into()))
                && !characters.has(space)
            {
                self.builder
                    .link(Node::Codepoint(space), Node::Kept(glyph), Rule::Consulted)?;
            }
        }
        Ok(())
    }

    /// Chromium spaces each of these characters by what it measures of them all.
    fn trimmed_punctuation(&mut self) -> Result<(), Error> {
        let characters = self.characters;
        let mapped = || {
            FOR_TRIMMING
                .chars()
                .map(u32::from)
                .filter(|&it| characters.has(it))
        };
        for from in mapped() {
            for to in mapped().filter(|&to| to != from) {
                self.draw(from, to, Rule::Consulted)?;
            }
        }
        Ok(())
    }

    fn mirrors(&mut self) -> Result<(), Error> {
        // Every mirrored character is in the Basic Multilingual Plane, and mirroring is mutual.
        for (mapped, _) in self.characters.between('\0', '\u{FFFF}') {
            if let Some(mirror) = mirrored(mapped) {
                self.rewrite(mirror.into(), mapped.into(), Rule::Mirror)?;
            }
        }
        Ok(())
    }

    fn script_habits(&mut self, thai_forms: bool) -> Result<(), Error> {
        for (vowel, parts) in SPLIT_VOWELS {
            for &part in parts {
                self.rewrite(vowel, part, Rule::Decomposition)?;
            }
        }
        for (consonant, virama) in STACKING_CONSONANTS {
            if self.characters.has(consonant) {
                self.draw(consonant, virama, Rule::Consulted)?;
            }
        }
        for (character, forms) in THAI_FORMS.into_iter().filter(|_| thai_forms) {
            for &form in forms {
                self.draw(character, form, Rule::PresentationForm)?;
            }
            // SARA AM is split first, even if the font has only a shifted form of its NIKHAHIT.
            let (sara_am, parts) = SPLIT_VOWELS[0];
            for &form in forms.iter().filter(|_| parts.contains(&character)) {
                self.draw(sara_am, form, Rule::PresentationForm)?;
            }
        }
        Ok(())
    }

    /// Punctuation turns into the vertical form that has the same compatibility decomposition.
    fn vertical_forms(&mut self) -> Result<(), Error> {
        let punctuation = ('\u{2013}'..='\u{2026}')
            .chain('\u{3001}'..='\u{3017}')
            .chain(['\u{FE4F}'])
            .chain('\u{FF01}'..='\u{FF5D}');
        let forms = self.characters.between('\u{FE10}', '\u{FE19}');
        for (form, _) in forms.chain(self.characters.between('\u{FE30}', '\u{FE48}')) {
            for upright in punctuation.clone().filter(|it| it.nfkd().eq(form.nfkd())) {
                self.draw(upright.into(), form.into(), Rule::PresentationForm)?;
            }
        }
        Ok(())
    }
}

/// The scripts and features that GSUB or GPOS lists.
struct Layout<'a> {
    lists: Option<(ScriptList<'a>, FeatureList<'a>)>,
}

type Read<T> = Result<T, ReadError>;

impl<'a> Layout<'a> {
    fn new(lists: Option<(Read<ScriptList<'a>>, Read<FeatureList<'a>>)>) -> Self {
        Self {
            lists: lists.and_then(|(scripts, features)| scripts.ok().zip(features.ok())),
        }
    }

    fn has_script(&self, tag: &[u8; 4]) -> bool {
        let scripts = self.lists.as_ref().map(|(scripts, _)| scripts);
        scripts.is_some_and(|it| it.index_for_tag(Tag::new(tag)).is_some())
    }

    fn has_feature(&self, tag: &[u8; 4]) -> bool {
        let mut records = self.lists.iter().flat_map(|(_, it)| it.feature_records());
        records.any(|record| record.feature_tag() == Tag::new(tag))
    }

    /// Whether text in a script finds one of these features, whatever its language.
    fn always_lists(
        &self,
        script: &[u8; 4],
        tags: &[&[u8; 4]],
        builder: &mut Builder,
    ) -> Result<bool, Error> {
        let Some((scripts, features)) = &self.lists else {
            return Ok(false);
        };
        let index = [script, b"DFLT"]
            .into_iter()
            .find_map(|tag| scripts.index_for_tag(Tag::new(tag)));
        let Some(script) = index.and_then(|index| scripts.get(index).ok()) else {
            return Ok(false);
        };
        let is_wanted = |index: u16| {
            let record = features.feature_records().get(usize::from(index));
            record.is_some_and(|it| tags.contains(&&it.feature_tag().to_be_bytes()))
        };
        for language in language_systems(&script) {
            builder.spend(language.feature_indices().len())?;
            if !language
                .feature_indices()
                .iter()
                .any(|it| is_wanted(it.get()))
            {
                return Ok(false);
            }
        }
        Ok(matches!(script.default_lang_sys(), Some(Ok(_))))
    }
}
