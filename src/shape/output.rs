//! What shaping returns. Distances are in font units, and y points up.

use serde::Serialize;

use super::{Direction, Engine};

/// A shaped text.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Shaped {
    /// The engine that ran.
    pub engine: Engine,
    /// The direction that was given or guessed.
    pub direction: Direction,
    /// The size of the em square.
    pub units_per_em: u16,
    /// The top of a line, above the baseline.
    pub ascender: i32,
    /// The bottom of a line, negative where it is below the baseline.
    pub descender: i32,
    /// The glyphs in the order in which they are drawn: left to right, or top to bottom.
    pub glyphs: Vec<Glyph>,
    /// What each lookup did, if steps were asked for.
    pub steps: Vec<Step>,
    /// Every glyph of the result and of the steps, sorted by id, if outlines were asked for.
    pub outlines: Vec<Outline>,
    /// Reasons why the result may not be what was meant.
    pub warnings: Vec<String>,
}

/// A positioned glyph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Glyph {
    /// The glyph id.
    pub glyph: u32,
    /// The index of the first code point that the glyph stands for.
    pub cluster: u32,
    /// How far the pen moves right afterwards.
    pub x_advance: i32,
    /// How far the pen moves up afterwards.
    pub y_advance: i32,
    /// How far right of the pen the glyph is drawn.
    pub x_offset: i32,
    /// How far above the pen the glyph is drawn.
    pub y_offset: i32,
}

/// The name and shape of a glyph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Outline {
    /// The glyph id.
    pub glyph: u32,
    /// The glyph's name in the font, else one such as `a`, `uni0301` or `gid12`, as rules take.
    pub name: String,
    /// SVG path data. It is empty for a blank glyph, and for one that is not loaded yet.
    pub path: String,
}

/// One lookup applied at one place. Its strings are in the order in which lookups read them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Step {
    /// `GSUB`, `GPOS` or `kern`.
    #[cfg_attr(test, ts(type = r#""GSUB" | "GPOS" | "kern""#))]
    pub table: &'static str,
    /// The lookup's index in its table. For `kern`, the subtable's.
    pub lookup: u16,
    /// The lookup's type in words, such as `ligature` or `complex chain`.
    pub kind: &'static str,
    /// The feature that turned the lookup on, or the lookup that called it.
    pub feature: String,
    /// How many lookups called this one in turn. A step comes before the steps that it calls.
    pub depth: usize,
    /// The indices in `before` of the glyphs that matched.
    pub matched: Vec<usize>,
    /// The whole string before the step.
    pub before: Vec<StepGlyph>,
    /// The whole string after the step and those that it called.
    pub after: Vec<StepGlyph>,
    /// What the strings do not show, such as why a mark did not attach.
    pub note: Option<String>,
}

/// A glyph in the course of shaping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct StepGlyph {
    /// The glyph, with its position so far.
    #[serde(flatten)]
    pub glyph: Glyph,
    /// The number that a ligature shares with the marks on it, or 0.
    pub ligature_id: u32,
    /// For an output of a multiple substitution, its place among them from 0. For a mark that a
    /// ligature skipped, the component that it belongs to from 1. Otherwise 0.
    pub component: u32,
    /// Whether it was formed from more than one glyph.
    pub ligature_base: bool,
    /// The index of the glyph that it is attached to, as a mark or cursively.
    pub attached_to: Option<usize>,
}
