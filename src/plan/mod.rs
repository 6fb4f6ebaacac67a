//! Segmentation plans: every choice that an encoding rests on, as plain data.
//!
//! The fields are those of the W3C encoder's `segmentation_plan.proto`, so a plan moves between
//! the two tools.

mod check;
mod error;
mod read;
mod syntax;
mod tokens;
mod write;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

pub(crate) use check::tag;
pub use error::Error;

pub use crate::font::{AxisRange, DesignSpace};

/// A feature that no page asks for. Only full expansion matches it, so our plans put behind it the
/// glyphs that no text reaches and the tables that no browser uses.
pub(crate) const EXPANSION_FEATURE: &str = "zzzz";

/// How a font is cut into an initial font and patches.
///
/// A plan with glyph patches is in mixed mode: they carry the outlines, and table-keyed patches
/// carry the other tables. Whatever its segments name and no non-glyph segment adds has its
/// non-glyph data in the initial font. A plan without glyph patches is table-keyed only.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Plan {
    /// The segments that the other fields refer to, by id.
    pub segments: BTreeMap<u32, Segment>,
    /// The glyph ids of each glyph-keyed patch, by patch id.
    pub glyph_patches: BTreeMap<u32, BTreeSet<u32>>,
    /// When each glyph-keyed patch loads. Any one of a patch's conditions is enough.
    pub glyph_patch_conditions: Vec<ActivationCondition>,
    /// The most non-glyph segments that one edge adds. 0 means 1.
    pub jump_ahead: u32,
    /// Whether a multi-segment edge lists single-segment patches instead of having its own.
    pub use_prefetch_lists: bool,
    /// The most edges between the initial font and any node. 0 means no limit.
    pub max_depth: u32,
    /// Whether every node has an edge that adds all remaining segments.
    pub include_all_segment_patches: bool,
    /// Code points that the initial font covers.
    pub initial_codepoints: BTreeSet<u32>,
    /// Glyphs whose outlines are in the initial font, beyond those that it needs.
    pub initial_glyphs: BTreeSet<u32>,
    /// Ids of segments that the initial font covers.
    pub initial_segments: BTreeSet<u32>,
    /// Features that the initial font covers, beyond the default ones.
    pub initial_features: BTreeSet<String>,
    /// The design space of the initial font. An axis that is not named is covered whole.
    pub initial_design_space: DesignSpace,
    /// Non-glyph segments, as sets of code points.
    pub non_glyph_codepoint_segmentation: Vec<BTreeSet<u32>>,
    /// Non-glyph segments, as unions of [`segments`](Self::segments).
    pub non_glyph_segments: Vec<BTreeSet<u32>>,
    /// Non-glyph segments, as sets of features.
    pub non_glyph_feature_segmentation: Vec<BTreeSet<String>>,
    /// Non-glyph segments, as parts of the design space.
    pub non_glyph_design_space_segmentation: Vec<DesignSpace>,
    /// URL template bytes for patch names, without the file extension.
    pub override_url_template_prefix: Option<Vec<u8>>,
    /// Where each field was in the text, for mistakes that only show against a font.
    #[serde(skip)]
    pub(crate) lines: error::Lines,
}

impl Plan {
    /// Reads a plan in protobuf text format, saved as UTF-8 or UTF-16.
    ///
    /// ```
    /// use iftkit::plan::Plan;
    ///
    /// let plan = Plan::parse(b"initial_codepoints { values: [0x41, 0x42] } jump_ahead: 2")?;
    /// assert_eq!(plan.jump_ahead, 2);
    /// assert_eq!(Plan::parse(plan.to_text().as_bytes())?, plan);
    /// # Ok::<(), iftkit::plan::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first mistake in the text, with its line and field.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let plan = read::plan(&tokens::decode(bytes)?)?;
        plan.check()?;
        Ok(plan)
    }

    /// Writes the plan in protobuf text format, which the W3C encoder reads too.
    pub fn to_text(&self) -> String {
        write::plan(self)
    }
}

/// Code points and features. A subset definition matches if it has any one of them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "PlanSegment"))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Segment {
    /// Unicode code points.
    pub codepoints: BTreeSet<u32>,
    /// Layout feature tags.
    pub features: BTreeSet<String>,
}

impl Segment {
    /// A segment of these code points and features.
    pub fn new(codepoints: BTreeSet<u32>, features: BTreeSet<String>) -> Self {
        Self {
            codepoints,
            features,
        }
    }
}

/// One way for a glyph-keyed patch to load.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct ActivationCondition {
    /// Groups of segment ids. Every group must have a segment that matches.
    pub required_segments: Vec<BTreeSet<u32>>,
    /// The id of the patch.
    pub activated_patch: u32,
}

impl ActivationCondition {
    /// The condition under which a patch loads.
    pub fn new(required_segments: Vec<BTreeSet<u32>>, activated_patch: u32) -> Self {
        Self {
            required_segments,
            activated_patch,
        }
    }
}
