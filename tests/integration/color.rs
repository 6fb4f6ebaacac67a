//! Colour fonts, whose paints, SVG documents and bitmaps arrive in steps.

use std::fs;
use std::sync::LazyLock;

use iftkit::client::{IncrementalFont, SubsetDefinition};
use iftkit::encode::{Encoding, Options, encode, plan};
use iftkit::verify;
use read_fonts::FontRef;
use read_fonts::collections::IntSet;
use read_fonts::types::Tag;
use skera::SubsetFlags;
use skrifa::MetadataProvider;
use write_fonts::FontBuilder;

use crate::common::{
    fontations_extend, fontations_target, ots, package, sfnt, system_font, tables,
};

/// A slice of Noto Color Emoji that has SVG documents and no outlines.
static SVG: LazyLock<Case> = LazyLock::new(|| Case::new(noto("2")));

const COMMON: &str = "✅";
const RARE: &str = "🛃";

fn noto(slice: &str) -> Vec<u8> {
    let name = format!("noto-color-emoji-{slice}-400-normal.woff2");
    sfnt(&fs::read(package("@fontsource/noto-color-emoji/files").join(name)).unwrap())
}

/// The COLR glyphs of the whole font for the characters of that slice, and for some sequences.
fn colr() -> Vec<u8> {
    let (whole, slice) = (noto("emoji"), noto("2"));
    let font = FontRef::new(&whole).unwrap();
    let mapped = FontRef::new(&slice).unwrap().charmap();
    let codepoints = mapped
        .mappings()
        .map(|it| it.0)
        .chain("👍🏽🇺🇸".chars().map(u32::from));
    let (glyphs, dropped) = (IntSet::empty(), IntSet::from([Tag::new(b"SVG ")]));
    let (tags, names, languages) = (IntSet::all(), IntSet::all(), IntSet::all());
    let (codepoints, flags) = (codepoints.collect(), SubsetFlags::default());
    let plan = skera::Plan::new(
        &glyphs,
        &codepoints,
        &font,
        flags,
        &dropped,
        &tags,
        &tags,
        &names,
        &languages,
    );
    skera::subset_font(&font, &plan).unwrap()
}

struct Case {
    source: Vec<u8>,
    encoding: Encoding,
}

impl Case {
    fn new(source: Vec<u8>) -> Self {
        let encoding = encode(&source, &Options::default(), &|_| {}).unwrap();
        Self { source, encoding }
    }

    fn patch(&self, url: &str) -> Vec<u8> {
        let found = self.encoding.patches.iter().find(|patch| patch.path == url);
        found.unwrap().bytes.clone()
    }

    fn verdict(&self, source: &[u8]) -> verify::Report {
        let mut options = verify::Options::default();
        options.max_texts = 50;
        let (font, fetch) = (&self.encoding.font.bytes, |url: &str| Ok(self.patch(url)));
        verify::verify(source, 0, font, fetch, &options, |_, _| ()).unwrap()
    }

    /// How much of a table a first visit with this text loads, in our client and in fontations.
    fn share(&self, text: &str, table: &str) -> f32 {
        let initial = &self.encoding.font.bytes;
        let mut font = IncrementalFont::new(initial).unwrap();
        let mut target = SubsetDefinition::new();
        let round_trips = font.extend_with(target.add_text(text), |url| Ok(self.patch(url)));
        assert!(round_trips.unwrap().len() <= 1);
        let ours = tables(&font.to_bytes());
        let target = fontations_target(text, &[], &[]);
        let theirs = fontations_extend(initial, &target, |url| self.patch(url));
        assert!(tables(&theirs.font)[table] == ours[table]);
        ours[table].len() as f32 / tables(&self.source)[table].len() as f32
    }
}

#[test]
fn a_common_emoji_does_not_wait_for_the_documents_of_rare_ones() {
    let (common, rare) = (SVG.share(COMMON, "SVG "), SVG.share(RARE, "SVG "));
    assert!(common < 0.25 && rare > 0.5, "{common}, {rare}");
}

#[test]
fn a_common_emoji_does_not_wait_for_the_paints_of_rare_ones() {
    let case = Case::new(colr());
    let (common, rare) = (case.share(COMMON, "COLR"), case.share(RARE, "COLR"));
    assert!(common < 0.5 && rare > 0.75, "{common}, {rare}");
    ots(&case.encoding.font.bytes).unwrap();
    let report = case.verdict(&case.source);
    assert!(report.passed, "{:?}", report.failures);
}

#[test]
fn verify_compares_svg_documents_by_content() {
    let report = SVG.verdict(&SVG.source);
    assert!(report.passed, "{:?}", report.failures);

    // Another colour, in a document of the same length.
    let mut svg = tables(&SVG.source).remove("SVG ").unwrap();
    let fill = svg.windows(7).position(|it| it == b"fill=\"#").unwrap();
    svg[fill + 7] = if svg[fill + 7] == b'1' { b'2' } else { b'1' };
    let mut builder = FontBuilder::new();
    builder.add_raw(Tag::new(b"SVG "), svg);
    let other = builder
        .copy_missing_tables(FontRef::new(&SVG.source).unwrap())
        .build();
    let failures = SVG.verdict(&other).failures;
    assert!(!failures.is_empty());
    let is_of_svg = |it: &verify::Failure| it.message.contains("has another SVG image");
    assert!(failures.iter().all(is_of_svg), "{failures:?}");
}

#[test_with(font = "NotoColorEmoji.ttf")]
fn bitmaps_arrive_in_nested_steps() {
    let font = fs::read(system_font("NotoColorEmoji.ttf")).unwrap();
    let plan = plan(&font, &Options::default()).unwrap();
    let steps = plan.non_glyph_segments.iter().flatten();
    let steps = Vec::from_iter(steps.map(|id| &plan.segments[id].codepoints));
    assert!(steps.len() > 1 && steps.is_sorted_by(|a, b| a.is_subset(b)));
    let waits = |step: usize, emoji: char| steps[step].contains(&emoji.into());
    assert!(!waits(steps.len() - 1, '😂'));
    assert!(!waits(0, '🛃') && waits(steps.len() - 1, '🛃'));
}
