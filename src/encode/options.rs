//! What the user can choose about an encoding.

use serde::Deserialize;

use super::{Corpus, Error, Languages, Mode, TextLength};
use crate::plan::Plan;
use crate::segment::{MIN_PATCH_CAP, PatchCap, Settings};

/// The largest `min_group_size`. Far smaller groups already hide what a page says.
const MAX_GROUP_SIZE: u32 = 1_000;

/// Options for [`encode`](super::encode) and [`plan`](super::plan). The defaults suit any font.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "EncodeOptions", optional_fields))]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Options {
    /// The face of a collection, from 0.
    pub face: u32,
    /// The name of the font and stylesheet files, without extension. By default, the font's own.
    pub name: Option<String>,
    /// The stylesheet's `font-family`. By default, the font's own.
    pub family: Option<String>,
    /// The main audience as a BCP 47 tag, such as `ja` or `zh-Hant`, or a list of tags. By default,
    /// a guess.
    #[cfg_attr(test, ts(optional, type = "string | string[]"))]
    pub language: Option<Languages>,
    /// How much text the face sets. By default long for a regular face, and short for the others.
    pub text_length: Option<TextLength>,
    /// Pages of the site that the font is for.
    #[serde(skip)]
    pub corpus: Corpus,
    /// Text that every page has, such as a menu. Its characters go into the initial font.
    pub common_text: String,
    /// A plan to compile, in place of making one.
    pub plan: Option<Plan>,
    /// For tests and teaching: segments of this many code points, with exact conditions, no
    /// merging and no glyph moved into the initial font.
    pub segment_size: Option<u32>,
    /// What a request costs, in bytes. 200 by default.
    pub request_cost: u32,
    /// The fewest characters that a condition groups, so that a request says little about the
    /// page. 4 by default.
    pub min_group_size: u32,
    /// The most patch files to write, from 10 up. The report says what that costs.
    pub max_patches: Option<u32>,
    /// The kinds of patch to use.
    pub mode: Mode,
    /// Overrides the plan's [`jump_ahead`](Plan::jump_ahead).
    pub jump_ahead: Option<u32>,
    /// Overrides the plan's [`use_prefetch_lists`](Plan::use_prefetch_lists).
    pub use_prefetch_lists: Option<bool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            face: 0,
            name: None,
            family: None,
            language: None,
            text_length: None,
            corpus: Corpus::default(),
            common_text: String::new(),
            plan: None,
            segment_size: None,
            request_cost: 200,
            min_group_size: 4,
            max_patches: None,
            mode: Mode::default(),
            jump_ahead: None,
            use_prefetch_lists: None,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<(), Error> {
        let reason = if self.segment_size == Some(0) {
            "the segment size must be at least 1".to_owned()
        } else if self.segment_size.is_some() && self.plan.is_some() {
            "a plan has its own segments, so give a plan or a segment size, not both".to_owned()
        } else if self.family.as_ref().is_some_and(|it| it.trim().is_empty()) {
            "the family must not be empty".to_owned()
        } else if !(1..=MAX_GROUP_SIZE).contains(&self.min_group_size) {
            format!("the minimum group size must be from 1 to {MAX_GROUP_SIZE}")
        } else if self.max_patches.is_some_and(|cap| cap < MIN_PATCH_CAP) {
            format!("the cap on patches must be at least {MIN_PATCH_CAP}")
        } else {
            return Ok(());
        };
        Err(Error::Options { reason })
    }

    /// The segmenter keeps to the cap, but a plan or a segment size decides the count by itself.
    pub(super) fn check_patch_count(&self, count: usize) -> Result<(), Error> {
        match self.max_patches {
            Some(cap) if count > cap as usize => Err(Error::Options {
                reason: format!(
                    "the encoding has {count} patches and the cap is {cap}; raise the cap, or let \
                     the encoder choose the segments"
                ),
            }),
            _ => Ok(()),
        }
    }

    pub(super) fn settings(&self, wants_prices: bool) -> Settings {
        Settings {
            mode: self.mode,
            segment_size: self.segment_size.map(|size| size as usize),
            request_cost: self.request_cost as f32,
            min_group_size: self.min_group_size as usize,
            cap: PatchCap(self.max_patches.map(|cap| cap as usize)),
            wants_prices,
        }
    }
}
