//! What an encoding weighs, and what a visit to a page can be expected to load.

use read_fonts::FontRef;
use serde::Serialize;

use super::{Error, FirstVisit, TextLength, Visit};
use crate::compile;

/// Up to this many bytes, the whole font's WOFF2 is measured. Above, that would take longer than
/// the encoding, so it is scaled from a quick one.
const MAX_MEASURED_SIZE: usize = 200_000;
const QUICK_QUALITY: u32 = 5;
const BEST_OVER_QUICK: f64 = 0.9;

/// The sizes of an encoding, and what the user should know about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "EncodeReport"))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Report {
    /// The `font-family` of the stylesheet.
    pub family: String,
    /// The main audiences as BCP 47 tags. A font that serves many languages alike has none.
    pub languages: Vec<String>,
    /// How much text the face is expected to set.
    pub text_length: TextLength,
    /// The size of the initial font.
    pub initial_bytes: usize,
    /// The number of patch files.
    pub patch_count: usize,
    /// The size of all patches together.
    pub patch_bytes: usize,
    /// The font files of a typical first visit, without the loader: the mean over simulated pages
    /// of the audience, in the regular style.
    pub expected_visit: Visit,
    /// The loader, which a site needs once for all its fonts. A font without patches needs none.
    pub loader: Visit,
    /// A first visit with the loader, from a short page to a long one.
    pub first_visit: FirstVisit,
    /// The size of the whole font as an ordinary WOFF2, estimated for all but small fonts.
    pub whole_woff2_bytes: usize,
    /// Whether that is no larger than a typical first visit.
    pub plain_woff2_is_better: bool,
    /// An estimate of what [`max_patches`](super::Options::max_patches) adds to a typical visit,
    /// with each request counted at its cost.
    pub patch_cap_bytes: Option<usize>,
    /// The same for a [`min_group_size`](super::Options::min_group_size) above 1.
    pub privacy_bytes: Option<usize>,
    /// What these figures mean for the user's choices, in sentences.
    pub notes: Vec<String>,
    /// What limits the savings, was left out, or will not work everywhere.
    pub warnings: Vec<String>,
}

pub(super) fn whole_woff2_bytes(font: &FontRef) -> Result<usize, Error> {
    if font.data().len() <= MAX_MEASURED_SIZE {
        return Ok(compile::woff2_size(font, 11)?);
    }
    let quick = compile::woff2_size(font, QUICK_QUALITY)?;
    Ok((quick as f64 * BEST_OVER_QUICK) as usize)
}
