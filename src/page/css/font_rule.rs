//! An `@font-face` rule, and how a browser chooses among the rules of a family.
//!
//! <https://www.w3.org/TR/css-fonts-4/#font-style-matching>

use std::ops::RangeInclusive;

use cssparser::{ParseError, Parser, UnicodeRange};

use super::value::{self, Part};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FontRule {
    pub family: String,
    pub sources: Vec<Source>,
    /// The `unicode-range`, if there is one.
    pub ranges: Option<Vec<RangeInclusive<u32>>>,
    /// The other descriptors by their names in lower case, as they were written.
    pub descriptors: Vec<(String, String)>,
    /// The `@media` and `@supports` around it, outermost first, as they were written.
    pub conditions: Vec<String>,
}

/// One item of a rule's `src`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Source {
    /// The URL as it was written. A `local()` source has none.
    pub href: Option<String>,
    /// Whether it has `tech(incremental)`.
    pub is_incremental: bool,
    /// All but the URL, as it was written.
    pub rest: String,
}

impl FontRule {
    pub(super) fn set(&mut self, name: String, input: &mut Parser) {
        let start = input.position();
        match &*name {
            "font-family" => self.family = value::family(&value::parse(input)).unwrap_or_default(),
            "src" => self.sources = input.parse_comma_separated_ignoring_errors(source),
            "unicode-range" => {
                let range = |input: &mut Parser| {
                    let UnicodeRange { start, end } = UnicodeRange::parse(input)?;
                    Ok::<_, ParseError<()>>(start..=end)
                };
                self.ranges = input.parse_comma_separated(range).ok();
            }
            _ => {
                value::parse(input);
                self.descriptors.retain(|(known, _)| *known != name);
                (self.descriptors).push((name, input.slice_from(start).trim().to_owned()));
            }
        }
    }

    /// The URL of the first source with `tech(incremental)`, as it was written.
    pub fn incremental(&self) -> Option<&str> {
        let source = self.sources.iter().find(|source| source.is_incremental)?;
        source.href.as_deref()
    }

    /// The `local()` sources before its first URL, as they were written.
    pub fn locals(&self) -> impl Iterator<Item = &str> {
        let first = self.sources.iter().take_while(|it| it.href.is_none());
        first.map(|source| &*source.rest)
    }

    pub fn is_same_face(&self, other: &Self) -> bool {
        self.family.to_lowercase() == other.family.to_lowercase() && self.traits() == other.traits()
    }

    pub fn covers(&self, character: char) -> bool {
        let has = |range: &RangeInclusive<u32>| range.contains(&character.into());
        self.ranges.as_ref().is_none_or(|it| it.iter().any(has))
    }

    pub fn descriptor(&self, name: &str) -> Option<&str> {
        let found = self.descriptors.iter().find(|(known, _)| known == name);
        found.map(|(_, value)| &**value)
    }

    fn parts(&self, name: &str) -> Vec<Part> {
        value::parse(&mut Parser::new(self.descriptor(name).unwrap_or_default()))
    }

    /// What a browser compares with a text's style.
    pub fn traits(&self) -> Traits {
        let weights = Vec::from_iter(self.parts("font-weight").iter().filter_map(weight));
        let mut width = [self.parts("font-stretch"), self.parts("font-width")].concat();
        width.retain(|it| !it.is("normal") && *it != Part::Quantity(100.0, "%".into()));
        let mut slant = self.parts("font-style");
        slant.retain(|it| !it.is("normal") && !it.is("auto"));
        let angles = Vec::from_iter(slant.iter().filter_map(|part| match part {
            Part::Quantity(angle, _) => Some(*angle),
            _ => None,
        }));
        Traits {
            weights: (
                weights.iter().copied().min().unwrap_or(400),
                weights.iter().copied().max().unwrap_or(400),
            ),
            is_upright: slant.is_empty()
                || angles.iter().any(|it| *it <= 0.0) && angles.iter().any(|it| *it >= 0.0),
            slant,
            width,
        }
    }
}

fn source(input: &mut Parser) -> Result<Source, ParseError<()>> {
    let href = input.try_parse(|it| it.expect_url()).ok();
    let start = input.position();
    let is_incremental = value::parse(input).iter().any(|part| {
        matches!(part, Part::Function(name, inner)
            if name == "tech" && inner.iter().any(|it| it.is("incremental")))
    });
    Ok(Source {
        is_incremental: is_incremental && href.is_some(),
        href: href.map(|href| href.to_string()),
        rest: input.slice_from(start).trim().to_owned(),
    })
}

/// A weight that does not depend on the parent's.
pub(crate) fn weight(part: &Part) -> Option<u16> {
    match part {
        Part::Number(weight @ 1.0..=1000.0) => Some(weight.round() as u16),
        _ if part.is("normal") => Some(400),
        _ if part.is("bold") => Some(700),
        _ => None,
    }
}

/// Rules of a family with equal traits make up one face.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Traits {
    weights: (u16, u16),
    is_upright: bool,
    /// These two are empty where they are normal.
    slant: Vec<Part>,
    width: Vec<Part>,
}

impl Traits {
    /// Whether a browser is sure to take this face rather than another, for a weight and a slant.
    /// Widths and angles are not compared, so faces that differ in those are all possible.
    pub fn beats(&self, other: &Self, weight: u16, is_slanted: bool) -> bool {
        let suits = |it: &Self| match is_slanted {
            true => !it.slant.is_empty(),
            false => it.is_upright,
        };
        self.width == other.width
            && match self.slant == other.slant {
                true => self.distance(weight) < other.distance(weight),
                false => suits(self) && !suits(other),
            }
    }

    pub fn has_normal_width(&self) -> bool {
        self.width.is_empty()
    }

    /// Where the face comes in the order in which a browser tries weights.
    fn distance(&self, wanted: u16) -> (u8, u16) {
        let nearest = wanted.clamp(self.weights.0, self.weights.1);
        let is_preferred = match wanted {
            ..400 => nearest <= wanted,
            400..=500 => (wanted..=500).contains(&nearest),
            _ => nearest >= wanted,
        };
        let side = match is_preferred {
            true => 0,
            false => 1 + u8::from(nearest > wanted),
        };
        (side, nearest.abs_diff(wanted))
    }
}
