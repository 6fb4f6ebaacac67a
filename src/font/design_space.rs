//! A part of a variable font's design space.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A range for each axis, by tag.
pub type DesignSpace = BTreeMap<String, AxisRange>;

/// An inclusive range on an axis, in user coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(deny_unknown_fields)]
pub struct AxisRange {
    /// The lowest value.
    pub start: f32,
    /// The highest value.
    pub end: f32,
}
