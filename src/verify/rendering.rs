//! Compares what two fonts make of a text.

use std::collections::BTreeSet;
use std::sync::Arc;

use read_fonts::{FontRef, TableProvider};

use super::drawing::{Canvas, Trace};
use super::probe::{Position, Probe};
use super::svg::SvgGlyphs;
use crate::shape::{Glyph, Shaper};

/// How far, in font units, a point may move in a font whose axes an encoder has cut down. An
/// instancer rounds default values and deltas apart.
const INSTANCER_TOLERANCE: f32 = 2.0;
/// The rounding that taking one coordinate from another can bring.
const SUBTRACTION_TOLERANCE: f32 = 1.0 / 256.0;

/// A font, ready to shape and draw.
pub(super) struct Face {
    bytes: Arc<Vec<u8>>,
    pub shaper: Shaper,
    svg: SvgGlyphs,
}

impl Face {
    pub fn new(bytes: Vec<u8>) -> Result<Self, String> {
        let bytes = Arc::new(bytes);
        let shaper = Shaper::new(bytes.clone()).map_err(|error| error.to_string())?;
        let svg = SvgGlyphs::default();
        Ok(Self { bytes, shaper, svg })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn font(&self) -> FontRef<'_> {
        FontRef::new(&self.bytes).expect("the shaper has read the same bytes")
    }

    /// The axes of a position that are not at their default, which are all that a page asks for.
    /// Design spaces often meet there, and asking for that value would load the wider one.
    pub fn beyond_default(&self, position: &Position) -> Position {
        let mut position = position.clone();
        let axes = self.font().fvar().and_then(|fvar| fvar.axes());
        for axis in axes.unwrap_or_default() {
            let tag = axis.axis_tag().to_string();
            if position.get(&tag) == Some(&axis.default_value().to_f32()) {
                position.remove(&tag);
            }
        }
        position
    }

    /// Whether the other font has the same axes, with the same ranges.
    pub fn has_axes_of(&self, other: &Self) -> bool {
        let ranges = |face: &Self| -> Vec<_> {
            let axes = face
                .font()
                .fvar()
                .and_then(|fvar| fvar.axes())
                .unwrap_or_default();
            axes.iter()
                .map(|axis| {
                    (
                        axis.axis_tag(),
                        axis.min_value(),
                        axis.default_value(),
                        axis.max_value(),
                    )
                })
                .collect()
        };
        ranges(self) == ranges(other)
    }
}

/// The first thing that a font does differently from the source.
pub(super) struct Difference {
    /// The place among the source's shaped glyphs.
    pub index: usize,
    /// The glyph that the source has there.
    pub glyph: Option<u32>,
    /// What is wrong with it, as the rest of a sentence.
    pub fault: String,
    /// Whether shaping agrees, so that the fault is in the glyph's own data.
    pub is_drawn: bool,
}

/// The advance or the offset of a shaped glyph.
type Field = fn(&Glyph) -> (i32, i32);
/// Draws one aspect of a glyph.
type Aspect<'a> = fn(&Canvas<'a>, u32) -> Trace;

/// Compares two fonts at one position in the design space.
pub(super) struct Comparison<'a> {
    source: &'a Face,
    face: &'a Face,
    expected: Canvas<'a>,
    found: Canvas<'a>,
    tolerance: f32,
    /// Pairs of a source glyph and a glyph of the face that are known to look alike.
    alike: BTreeSet<(u32, u32)>,
}

/// Each probe that a face renders differently from the source.
pub(super) fn differences<'a>(
    source: &Face,
    face: &Face,
    probes: &[&'a Probe],
) -> Vec<(&'a Probe, Difference)> {
    let mut comparisons: Vec<(&Position, Comparison)> = Vec::new();
    let different = probes.iter().filter_map(|&probe| {
        let position = &probe.options.axes;
        let index = comparisons
            .iter()
            .position(|(known, _)| *known == position)
            .unwrap_or_else(|| {
                comparisons.push((position, Comparison::new(source, face, position)));
                comparisons.len() - 1
            });
        Some((probe, comparisons[index].1.text(probe)?))
    });
    different.collect()
}

impl<'a> Comparison<'a> {
    pub fn new(source: &'a Face, face: &'a Face, position: &Position) -> Self {
        Self {
            source,
            face,
            expected: Canvas::new(source.font(), position),
            found: Canvas::new(face.font(), position),
            tolerance: if face.has_axes_of(source) {
                0.0
            } else {
                INSTANCER_TOLERANCE
            },
            alike: BTreeSet::new(),
        }
    }

    fn text(&mut self, probe: &Probe) -> Option<Difference> {
        let difference = |index: usize, fault: String, is_drawn| {
            let glyph = probe
                .expected
                .get(index)
                .or(probe.expected.last())
                .map(|glyph| glyph.glyph);
            Difference {
                index,
                glyph,
                fault,
                is_drawn,
            }
        };
        let found = match self.face.shaper.shape(&probe.text, &probe.options) {
            Ok(shaped) => shaped.glyphs,
            Err(error) => return Some(difference(0, format!("cannot be shaped: {error}"), false)),
        };
        let pairs = || probe.expected.iter().zip(&found).enumerate();
        if found.len() != probe.expected.len() {
            let index = pairs().position(|(_, (expected, found))| expected != found);
            let fault = format!(
                "is not shaped as in the source: the glyph count is {} and should be {}",
                found.len(),
                probe.expected.len()
            );
            return Some(difference(index.unwrap_or(found.len()), fault, false));
        }
        // A wrong glyph moves its neighbours too, so it is looked for first.
        for (index, (expected, found)) in pairs() {
            let fault = match (expected.glyph, found.glyph) {
                // A browser draws from a fallback font instead of .notdef.
                (0, 0) => continue,
                (_, 0) => {
                    return Some(difference(
                        index,
                        "is missing, and .notdef stands in".into(),
                        false,
                    ));
                }
                (0, _) => {
                    return Some(difference(
                        index,
                        "is .notdef only in the source".into(),
                        false,
                    ));
                }
                (expected, found) => self.glyph(expected, found),
            };
            if let Some(fault) = fault {
                return Some(difference(index, fault.into(), true));
            }
        }
        let mut drawn = pairs().filter(|(_, (expected, _))| expected.glyph != 0);
        drawn.find_map(|(index, (expected, found))| {
            Some(difference(index, self.placement(expected, found)?, false))
        })
    }

    fn placement(&self, expected: &Glyph, found: &Glyph) -> Option<String> {
        let is_far = |a: i32, b: i32| a.abs_diff(b) as f32 > self.tolerance;
        let fields: [(&str, Field); 2] = [
            ("advance", |glyph| (glyph.x_advance, glyph.y_advance)),
            ("offset", |glyph| (glyph.x_offset, glyph.y_offset)),
        ];
        for (name, field) in fields {
            let (expected, found) = (field(expected), field(found));
            if is_far(expected.0, found.0) || is_far(expected.1, found.1) {
                return Some(format!(
                    "has the {name} {found:?}, and in the source {expected:?}"
                ));
            }
        }
        (expected.cluster != found.cluster).then(|| "stands for other characters".into())
    }

    /// What is wrong with a glyph of the face that stands for one of the source.
    fn glyph(&mut self, expected: u32, found: u32) -> Option<&'static str> {
        if self.alike.contains(&(expected, found)) {
            return None;
        }
        let aspects: [(Aspect<'a>, _); 3] = [
            (Canvas::color, "has other colour layers"),
            (Canvas::images, "has another image"),
            (Canvas::math_variants, "has other mathematical variants"),
        ];
        let differs = |draw: Aspect<'a>| {
            !draw(&self.expected, expected).matches(&draw(&self.found, found), self.tolerance)
        };
        let fault = outline_fault(
            &self.expected.outline(expected),
            &self.found.outline(found),
            self.tolerance,
        )
        .or_else(|| self.hints_fault(expected, found))
        .or_else(|| self.svg_fault(expected, found))
        .or_else(|| {
            aspects
                .into_iter()
                .find(|&(draw, _)| differs(draw))
                .map(|(_, fault)| fault)
        });
        if fault.is_none() {
            self.alike.insert((expected, found));
        }
        fault
    }

    /// What is wrong with the data of a glyph that has one id in both fonts. No text need reach
    /// it, so the other tables may have nothing for it.
    pub fn glyph_data(&self, glyph: u32) -> Option<&'static str> {
        let [expected, found] =
            [&self.expected, &self.found].map(|canvas| canvas.outline(glyph).without_bearing());
        outline_fault(
            &expected,
            &found,
            2.0 * self.tolerance + SUBTRACTION_TOLERANCE,
        )
        .or_else(|| self.hints_fault(glyph, glyph))
    }

    fn svg_fault(&self, expected: u32, found: u32) -> Option<&'static str> {
        let digest = |face: &Face, glyph| face.svg.digest(&face.font(), glyph, &self.source.svg);
        (digest(self.source, expected) != digest(self.face, found))
            .then_some("has another SVG image")
    }

    fn hints_fault(&self, expected: u32, found: u32) -> Option<&'static str> {
        // An instancer computes these afresh.
        let differs = self.tolerance == 0.0
            && !self
                .expected
                .hints(expected)
                .matches(&self.found.hints(found), 0.0);
        differs.then_some("has other hints or bounds")
    }
}

fn outline_fault(expected: &Trace, found: &Trace, tolerance: f32) -> Option<&'static str> {
    match (expected.matches(found, tolerance), found.is_blank()) {
        (true, _) => None,
        (false, true) => Some("is blank"),
        (false, false) => Some("has another outline"),
    }
}
