//! A text to compare, with all that says how to shape it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use read_fonts::types::Tag;

use super::rendering::Face;
use crate::client::SubsetDefinition;
use crate::shape::{self, Direction, Glyph};

/// How many characters of a text a message shows.
const SHOWN_CHARACTERS: usize = 24;

/// A position in the design space, in user units by axis tag.
pub(super) type Position = BTreeMap<String, f32>;

/// Where a text comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    User,
    Character,
    Decomposed,
    /// A character that the source has only the parts of.
    Composed,
    VariationSequence,
    Substitution,
    Positioning,
    /// Characters that shapers draw with other glyphs of their own accord.
    Shaper,
    Mixture,
}

pub(super) struct Probe {
    pub origin: Origin,
    pub text: String,
    pub options: shape::Options,
    /// The part of its position that a client asks for.
    asked: Position,
    /// What the source makes of it.
    pub expected: Vec<Glyph>,
}

impl Probe {
    pub fn new(
        source: &Face,
        origin: Origin,
        text: String,
        options: shape::Options,
    ) -> Result<Self, shape::Error> {
        let expected = source.shaper.shape(&text, &options)?.glyphs;
        Ok(Self {
            origin,
            text,
            asked: source.beyond_default(&options.axes),
            options,
            expected,
        })
    }

    /// The features that a client would ask for.
    pub fn feature_tags(&self) -> BTreeSet<Tag> {
        let features = self
            .options
            .features
            .iter()
            .flat_map(|feature| feature.trim().parse::<harfrust::Feature>());
        features
            .filter(|feature| feature.value != 0)
            .map(|feature| feature.tag)
            .collect()
    }
}

/// The least that covers some probes.
pub(super) fn target(probes: &[&Probe]) -> SubsetDefinition {
    let mut target = SubsetDefinition::new();
    target.add_codepoints(
        probes
            .iter()
            .flat_map(|probe| probe.text.chars().map(u32::from)),
    );
    for probe in probes {
        add_style(&mut target, probe.feature_tags(), &probe.asked);
    }
    target
}

pub(super) fn add_style(
    target: &mut SubsetDefinition,
    features: impl IntoIterator<Item = Tag>,
    position: &Position,
) {
    // No client can ask for a malformed tag, so neither do we.
    for tag in features {
        target.add_feature(&tag.to_string()).ok();
    }
    for (tag, &value) in position {
        target.add_axis(tag, value, value).ok();
    }
}

/// The glyphs that the source draws for some probes.
pub(super) fn glyphs(probes: &[Probe]) -> BTreeSet<u32> {
    probes
        .iter()
        .flat_map(|probe| &probe.expected)
        .map(|glyph| glyph.glyph)
        .collect()
}

pub(super) fn position_in_words(position: &Position) -> String {
    let values: Vec<_> = position
        .iter()
        .map(|(tag, value)| format!("{tag}={value}"))
        .collect();
    if values.is_empty() {
        String::new()
    } else {
        format!(" at {}", values.join(","))
    }
}

impl fmt::Display for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.origin {
            Origin::Character | Origin::Composed => "the character",
            Origin::Decomposed => "the NFD text",
            Origin::VariationSequence => "the variation sequence",
            _ => "the text",
        })?;
        let shown: String = self.text.chars().take(SHOWN_CHARACTERS).collect();
        let more = if shown.len() < self.text.len() {
            "…"
        } else {
            ""
        };
        let codepoints: Vec<_> = shown
            .chars()
            .map(|character| format!("U+{:04X}", u32::from(character)))
            .collect();
        write!(f, " \"{shown}{more}\" ({}{more})", codepoints.join(" "))?;
        if !self.options.features.is_empty() {
            write!(f, " with {}", self.options.features.join(","))?;
        }
        if let Some(language) = &self.options.language {
            write!(f, " in the language {language}")?;
        }
        match self.options.direction {
            Some(Direction::Rtl) => f.write_str(" set right to left")?,
            Some(Direction::Ttb) => f.write_str(" set vertically")?,
            _ => {}
        }
        f.write_str(&position_in_words(&self.options.axes))
    }
}
