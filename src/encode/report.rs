//! What an encoding weighs, and what a visit to a page can be expected to load.

use std::collections::HashMap;

use read_fonts::FontRef;
use serde::Serialize;

use super::{Error, File, Source};
use crate::client::{IncrementalFont, SubsetDefinition};
use crate::font::complex_chain::ComplexChain;
use crate::plan::Plan;
use crate::{compile, parallel};

/// The number of simulated pages.
const PAGES: usize = 24;
/// The specification's limit on the patches of one extension.
const MAX_PATCHES_LOADED: usize = 2_000;
/// Up to this many bytes, the whole font's WOFF2 is measured. Above, that would take longer than
/// the encoding, so it is scaled from a quick one.
const MAX_MEASURED_SIZE: usize = 200_000;
const QUICK_QUALITY: u32 = 5;
const BEST_OVER_QUICK: f64 = 0.9;

/// The sizes of an encoding, and what the user should know about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Report {
    /// The `font-family` of the stylesheet.
    pub family: String,
    /// The main audience as a BCP 47 tag, or none for a font that serves many languages alike.
    pub language: Option<String>,
    /// The size of the initial font.
    pub initial_bytes: usize,
    /// The number of patch files.
    pub patch_count: usize,
    /// The size of all patches together.
    pub patch_bytes: usize,
    /// The mean over simulated first visits by the audience, in the regular style.
    pub expected_visit: Visit,
    /// The size of the whole font as an ordinary WOFF2, estimated for all but small fonts.
    pub whole_woff2_bytes: usize,
    /// What limits the savings, was left out, or will not work everywhere.
    pub warnings: Vec<String>,
}

/// What a first visit loads, the initial font included.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Visit {
    /// The bytes of all files.
    pub bytes: usize,
    /// The number of files.
    pub requests: usize,
}

pub(super) fn whole_woff2_bytes(font: &FontRef) -> Result<usize, Error> {
    if font.data().len() <= MAX_MEASURED_SIZE {
        return Ok(compile::woff2_size(font, 11)?);
    }
    let quick = compile::woff2_size(font, QUICK_QUALITY)?;
    Ok((quick as f64 * BEST_OVER_QUICK) as usize)
}

/// Runs the client on sampled pages, so the figure holds for any plan.
pub(super) fn expected_visit(
    font: &File,
    patches: &[File],
    source: &Source,
) -> Result<Visit, Error> {
    let by_url: HashMap<&str, &[u8]> = patches.iter().map(|p| (&*p.path, &*p.bytes)).collect();
    let pages = source
        .audience
        .sample_pages(&source.graph.codepoints(), PAGES);
    let initial = IncrementalFont::new(&font.bytes)
        .map_err(Error::font)?
        .to_bytes();
    let loads = parallel::map(&pages, |text| {
        let mut target = SubsetDefinition::new();
        target.add_text(text).add_axis("wght", 400.0, 400.0)?;
        let fetch = |url: &str| by_url.get(url).map(|bytes| bytes.to_vec());
        IncrementalFont::new(&initial)?
            .extend_with(&target, |url| fetch(url).ok_or("it was not written".into()))
    });
    let (mut bytes, mut requests) = (0, 0);
    for round_trips in loads {
        let round_trips = round_trips.map_err(|error| {
            Error::font(format_args!(
                "the encoding fails on a typical page: {error}"
            ))
        })?;
        for patch in round_trips.iter().flatten() {
            bytes += patch.bytes;
            requests += 1;
        }
    }
    Ok(Visit {
        bytes: font.bytes.len() + bytes / PAGES,
        requests: 1 + (requests + PAGES / 2) / PAGES,
    })
}

/// What the user should know that no single stage can tell.
pub(super) fn warnings(font: &FontRef, plan: &Plan, is_ours: bool) -> Vec<String> {
    let mut warnings = Vec::new();
    let count = plan.glyph_patches.len();
    if count > MAX_PATCHES_LOADED {
        warnings.push(format!(
            "there are {count} glyph-keyed patches and a client loads at most \
             {MAX_PATCHES_LOADED} in one extension, so the font cannot be fully expanded"
        ));
    }
    if is_ours && plan.segments.is_empty() && plan.initial_codepoints.is_empty() {
        warnings.push(
            "the font is too small to gain from incremental transfer, so the initial font has all \
             of it; an ordinary WOFF2 serves as well and needs no loader"
                .into(),
        );
    }
    if ComplexChain::read_all(font).is_ok_and(|chains| !chains.is_empty()) {
        warnings.push(
            "the font has a complex chain lookup, which browsers do not know: they will reject \
             the font, so the encoding is for previews only"
                .into(),
        );
    }
    warnings
}
