//! What to shape with, and its checked form.

use std::collections::BTreeMap;
use std::str::FromStr;

use harfrust::{Buffer, Feature, Language, Script};
use read_fonts::types::Tag;
use serde::{Deserialize, Serialize};

use super::Error;

/// How to shape a text. The default shapes as a browser would.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "ShapeOptions", optional_fields))]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The face of a collection.
    pub face: u32,
    /// By default the tracing engine runs when `steps` or `behaviour` asks for it or the font has
    /// a complex chain lookup, and harfrust otherwise.
    pub engine: Option<Engine>,
    /// Features in HarfBuzz's syntax: `smcp`, `-liga`, `salt=2`, or `smcp[3:5]` for some clusters.
    pub features: Vec<String>,
    /// A position in the design space, in user units by axis tag.
    pub axes: BTreeMap<String, f32>,
    /// By default, that of the script.
    pub direction: Option<Direction>,
    /// An ISO 15924 code such as `Latn`. By default, that of the first letter.
    pub script: Option<String>,
    /// A BCP 47 tag such as `tr`.
    pub language: Option<String>,
    /// How ligature components are numbered, and which of them take marks.
    pub behaviour: Behaviour,
    /// Whether to record each lookup that applies.
    pub steps: bool,
    /// Whether to return names and outlines of glyphs.
    pub outlines: bool,
}

/// A shaping engine. `harfrust` shapes every script. `trace` records steps and runs complex chain
/// lookups.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The Rust port of HarfBuzz. It shapes every script, and ignores complex chain lookups.
    Harfrust,
    /// Our own. It records steps and runs complex chain lookups, and knows no script's own rules.
    Trace,
}

/// The direction of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Left to right.
    Ltr,
    /// Right to left.
    Rtl,
    /// Top to bottom.
    Ttb,
    /// Bottom to top.
    Btt,
}

/// What becomes of a mark after a later output of a multiple substitution. Shapers differ on this.
/// The DirectWrite behaviour is a model made from a published report, and was not tested on Windows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Behaviour {
    /// It attaches if the lookup lists that glyph as a base, as in today's HarfBuzz.
    #[default]
    HarfBuzz,
    /// It passes over the glyph, until a ligature substitution makes that a ligature base.
    Strict,
    /// It passes over the glyph even then. Modelled from a report, and not tested on Windows.
    DirectWrite,
}

impl Direction {
    pub(super) fn is_horizontal(self) -> bool {
        matches!(self, Self::Ltr | Self::Rtl)
    }

    pub(super) fn is_forward(self) -> bool {
        matches!(self, Self::Ltr | Self::Ttb)
    }

    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Ltr => Self::Rtl,
            Self::Rtl => Self::Ltr,
            Self::Ttb => Self::Btt,
            Self::Btt => Self::Ttb,
        }
    }

    pub(super) fn to_harfrust(self) -> harfrust::Direction {
        match self {
            Self::Ltr => harfrust::Direction::LeftToRight,
            Self::Rtl => harfrust::Direction::RightToLeft,
            Self::Ttb => harfrust::Direction::TopToBottom,
            Self::Btt => harfrust::Direction::BottomToTop,
        }
    }

    /// The direction in which a script runs on a horizontal line.
    pub(super) fn of(script: Option<Script>) -> Self {
        let mut buffer = Buffer::new();
        buffer.set_script(script);
        buffer.guess_segment_properties();
        match buffer.direction() {
            harfrust::Direction::RightToLeft => Self::Rtl,
            _ => Self::Ltr,
        }
    }
}

/// A text with everything that either engine needs to know about it.
pub(super) struct Run<'a> {
    pub text: &'a str,
    pub direction: Direction,
    pub script: Option<Script>,
    pub language: Option<Language>,
    pub features: Vec<Feature>,
}

impl<'a> Run<'a> {
    pub fn new(text: &'a str, options: &Options) -> Result<Self, Error> {
        let script = match &options.script {
            Some(code) if code.len() == size_of::<Tag>() => Some(parse(code, SCRIPT)?),
            Some(code) => return Err(invalid(code, SCRIPT)),
            None => (text.chars())
                .map(|character| harfrust::unicode::script(character.into()))
                .find(|&it| ![Script::COMMON, Script::INHERITED, Script::UNKNOWN].contains(&it)),
        };
        let language = options.language.as_deref();
        Ok(Self {
            text,
            script,
            direction: options.direction.unwrap_or_else(|| Direction::of(script)),
            language: language.map(|tag| parse(tag, LANGUAGE)).transpose()?,
            features: (options.features.iter())
                .map(|feature| parse(feature.trim(), FEATURE))
                .collect::<Result<_, _>>()?,
        })
    }
}

impl Options {
    pub(super) fn variations(&self) -> Result<Vec<(Tag, f32)>, Error> {
        let checked = |(tag, &value): (&String, &f32)| {
            if !value.is_finite() {
                return Err(invalid(&format!("{tag}={value}"), AXIS));
            }
            Ok((parse(tag, AXIS)?, value))
        };
        self.axes.iter().map(checked).collect()
    }
}

const SCRIPT: &str = "a script: give an ISO 15924 code such as Latn";
const LANGUAGE: &str = "a language: give a BCP 47 tag such as tr";
const FEATURE: &str = "a feature: give one such as smcp, -liga or salt=2";
const AXIS: &str = "an axis position: give one such as wght=400";

fn parse<T: FromStr>(value: &str, expected: &str) -> Result<T, Error> {
    value.parse().map_err(|_| invalid(value, expected))
}

fn invalid(value: &str, expected: &str) -> Error {
    Error::Options(format!("{value:?} is not {expected}"))
}
