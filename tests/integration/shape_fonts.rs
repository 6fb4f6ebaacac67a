//! Fonts for the shaping tests: real ones with tables swapped, and a tiny one whose glyphs spell.

use std::fs;

use iftkit::shape::{Engine, Options, Shaped, add_rules, shape};
use read_fonts::FontRef;
use write_fonts::FontBuilder;
use write_fonts::tables::{cmap::Cmap, gdef::Gdef, maxp::Maxp};
use write_fonts::types::{GlyphId, GlyphId16, Tag};

use crate::common::package;

pub const ROBOTO: &str = "@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf";
pub const FIRA_CODE: &str = "@expo-google-fonts/fira-code/400Regular/FiraCode_400Regular.ttf";
pub const SOURCE_SANS: &str = "source-sans/TTF/SourceSans3-Regular.ttf";
pub const REORDER: &str = include_str!("../../docs/reorder.fea");

/// The glyphs of the tiny font, by id. Digits are marks, and L to N are ligatures.
const ALPHABET: &str = "?abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

pub fn font(path: &str) -> Vec<u8> {
    fs::read(package(path)).unwrap()
}

pub fn id(letter: char) -> u16 {
    ALPHABET.find(letter).unwrap() as u16
}

/// A font with no outlines and no lookups.
pub fn tiny_font() -> Vec<u8> {
    let letters = || ALPHABET.chars().skip(1);
    let cmap = Cmap::from_mappings(letters().map(|it| (it, GlyphId::from(id(it))))).unwrap();
    let class = |letter: char| match letter {
        '0'..='9' => 3u16,
        'L'..='N' => 2,
        _ => 1,
    };
    let classes = letters().map(|it| (GlyphId16::new(id(it)), class(it)));
    let gdef = Gdef {
        glyph_class_def: Some(classes.collect()).into(),
        ..Gdef::default()
    };
    let mut builder = FontBuilder::new();
    builder
        .add_table(&Maxp::new(ALPHABET.len() as u16))
        .unwrap();
    builder.add_table(&cmap).unwrap();
    builder.add_table(&gdef).unwrap();
    builder.build()
}

pub fn tiny_font_with(rules: &str) -> Vec<u8> {
    let added = add_rules(&tiny_font(), 0, rules.as_bytes());
    added
        .unwrap_or_else(|error| panic!("{error}\n{rules}"))
        .font
}

/// A font with some tables replaced, or removed where the data is empty.
pub fn with_tables(font: &[u8], changes: &[(&str, &[u8])]) -> Vec<u8> {
    let font = FontRef::new(font).unwrap();
    let mut builder = FontBuilder::new();
    for (tag, data) in changes.iter().filter(|(_, data)| !data.is_empty()) {
        builder.add_raw(tag.parse::<Tag>().unwrap(), *data);
    }
    for record in font.table_directory().table_records() {
        if !changes.iter().any(|(tag, _)| record.tag() == *tag) {
            builder.add_raw(record.tag(), font.table_data(record.tag()).unwrap());
        }
    }
    builder.build()
}

pub fn shorts(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|it| it.to_be_bytes()).collect()
}

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub fn trace(font: &[u8], text: &str) -> Shaped {
    shape(font, text, &options(|it| it.engine = Some(Engine::Trace))).unwrap()
}

/// A result in the tiny font, as text.
pub fn spell(shaped: &Shaped) -> String {
    let letter = |id: u32| char::from(ALPHABET.as_bytes()[id as usize]);
    shaped.glyphs.iter().map(|it| letter(it.glyph)).collect()
}

pub fn random_text(random: &mut fastrand::Rng, letters: &str, longest: usize) -> String {
    let letters: Vec<_> = letters.chars().collect();
    let length = random.usize(..=longest);
    (0..length)
        .map(|_| letters[random.usize(..letters.len())])
        .collect()
}
