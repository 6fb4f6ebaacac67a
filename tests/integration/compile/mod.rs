//! The compiler, judged by the fontations client, a shaper and OTS.

mod design_space;
mod family;
mod folder;
mod fonts;
mod graph;
mod patch_maps;
mod plans;
mod redeploy;
mod w3c;

use std::collections::BTreeMap;
use std::fs;
use std::sync::OnceLock;

use fontations::patchmap::SubsetDefinition;
use iftkit::encode::{self, Options};
use iftkit::plan::Plan;
use iftkit::shape;
use read_fonts::FontRef;
use skrifa::MetadataProvider;

use crate::common::{Extended, fontations_extend, fontations_target, package, sfnt};

/// Static glyf outlines, with small caps and ligatures.
fn roboto() -> Vec<u8> {
    fs::read(package(
        "@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf",
    ))
    .unwrap()
}

/// The characters of `text` alone, with `features`, since a small font is quick to encode.
fn cut(font: &[u8], text: &str, features: &[&str]) -> Vec<u8> {
    let plan = format!(
        "initial_codepoints {{ {} }} initial_features {{ values: {features:?} }}",
        codepoints(text)
    );
    sfnt(&Compiled::new(font, &plan).font)
}

/// Roboto's ASCII characters.
fn ascii() -> Vec<u8> {
    static FONT: OnceLock<Vec<u8>> = OnceLock::new();
    let text: String = (' '..='~').collect();
    FONT.get_or_init(|| cut(&roboto(), &text, &["smcp", "c2sc", "onum"]))
        .clone()
}

/// Some text, and how it is set.
#[derive(Clone, Copy, Debug, Default)]
struct Setting<'a> {
    text: &'a str,
    features: &'a [&'a str],
    axes: &'a [(&'a str, f32)],
}

impl<'a> Setting<'a> {
    fn of(text: &'a str) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }

    fn at(self, axes: &'a [(&'a str, f32)]) -> Self {
        Self { axes, ..self }
    }

    fn with(self, features: &'a [&'a str]) -> Self {
        Self { features, ..self }
    }

    fn target(self) -> SubsetDefinition {
        fontations_target(self.text, self.features, self.axes)
    }

    fn render(self, font: &[u8]) -> Rendering {
        let mut options = shape::Options::default();
        options.features = self.features.iter().map(|&tag| tag.into()).collect();
        options.axes = self
            .axes
            .iter()
            .map(|&(axis, value)| (axis.into(), value))
            .collect();
        render(font, self.text, options)
    }
}

/// The glyphs and positions of a text, and their outlines.
type Rendering = (Vec<shape::Glyph>, Vec<String>);

fn render(font: &[u8], text: &str, mut options: shape::Options) -> Rendering {
    options.outlines = true;
    let mut shaped = shape::shape(font, text, &options).unwrap();
    // A browser turns to a fallback font instead of placing .notdef.
    for missing in shaped.glyphs.iter_mut().filter(|glyph| glyph.glyph == 0) {
        (
            missing.x_advance,
            missing.y_advance,
            missing.x_offset,
            missing.y_offset,
        ) = (0, 0, 0, 0);
    }
    (
        shaped.glyphs,
        shaped
            .outlines
            .into_iter()
            .map(|outline| outline.path)
            .collect(),
    )
}

/// An encoding, held in memory with its source.
struct Compiled {
    source: Vec<u8>,
    font: Vec<u8>,
    patches: BTreeMap<String, Vec<u8>>,
    warnings: Vec<String>,
}

impl Compiled {
    fn new(source: &[u8], plan: &str) -> Self {
        Self::try_new(source, plan).unwrap()
    }

    fn try_new(source: &[u8], plan: &str) -> Result<Self, encode::Error> {
        let mut options = Options::default();
        options.plan = Some(Plan::parse(plan.as_bytes())?);
        Self::with_options(source, &options)
    }

    fn with_options(source: &[u8], options: &Options) -> Result<Self, encode::Error> {
        let encoding = encode::encode(source, options, &|_| {})?;
        Ok(Self {
            source: source.to_vec(),
            font: encoding.font.bytes,
            patches: encoding
                .patches
                .into_iter()
                .map(|file| (file.path, file.bytes))
                .collect(),
            warnings: encoding.report.warnings,
        })
    }

    fn extend_from(&self, font: &[u8], target: &SubsetDefinition) -> Extended {
        fontations_extend(font, target, |url| self.patches[url].clone())
    }

    fn expand(&self) -> Extended {
        self.extend_from(&self.font, &SubsetDefinition::all())
    }

    /// Makes a first visit, and asserts that it renders as the source does.
    fn visit(&self, setting: Setting) -> Extended {
        let extended = self.extend_from(&self.font, &setting.target());
        self.assert_renders(&extended.font, setting);
        extended
    }

    fn assert_renders(&self, font: &[u8], setting: Setting) {
        assert!(
            setting.render(font) == setting.render(&self.source),
            "{setting:?} renders differently"
        );
    }

    /// The numbers of table-keyed and of glyph-keyed patches in each round trip.
    fn loads(&self, extended: &Extended) -> Vec<(usize, usize)> {
        let count = |urls: &BTreeMap<String, usize>, kind: &[u8]| {
            urls.keys()
                .filter(|url| self.patches[*url].starts_with(kind))
                .count()
        };
        extended
            .round_trips
            .iter()
            .map(|urls| (count(urls, b"iftk"), count(urls, b"ifgk")))
            .collect()
    }

    fn count(&self, kind: &[u8]) -> usize {
        self.patches
            .values()
            .filter(|patch| patch.starts_with(kind))
            .count()
    }
}

/// The `values` of a list of code points.
fn codepoints(text: &str) -> String {
    format!("values: {:?}", Vec::from_iter(text.chars().map(u32::from)))
}

fn glyph_id(font: &[u8], character: char) -> u32 {
    FontRef::new(font)
        .unwrap()
        .charmap()
        .map(character)
        .unwrap()
        .to_u32()
}

/// Plan text with a non-glyph segment for each character.
fn non_glyph_segments(text: &str) -> String {
    let segment = |c: char| {
        format!(
            "non_glyph_codepoint_segmentation {{ values: {} }}\n",
            u32::from(c)
        )
    };
    text.chars().map(segment).collect()
}

/// Plan text with a segment, a glyph patch and a condition for each character, whose code point
/// is their id. It suits characters that have one simple glyph.
fn glyph_patches(font: &[u8], text: &str) -> String {
    let patch = |character: char| {
        let (id, glyph) = (u32::from(character), glyph_id(font, character));
        format!(
            "segments {{ key: {id} value {{ codepoints {{ values: {id} }} }} }}
             glyph_patches {{ key: {id} value {{ values: {glyph} }} }}
             glyph_patch_conditions {{ required_segments {{ values: {id} }} activated_patch: {id} }}\n"
        )
    };
    text.chars().map(patch).collect()
}

/// Plan text for a range of an axis.
fn range(axis: &str, start: f32, end: f32) -> String {
    format!("ranges {{ key: '{axis}' value {{ start: {start} end: {end} }} }}")
}
