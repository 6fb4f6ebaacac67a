//! A font's name and coverage.

use std::collections::BTreeSet;

use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;

use super::{Axis, Error, FontSummary};
use crate::font::{Sfnt, cmap, names};
use crate::format::DEFAULT_FEATURES;

/// One face of any font file as a plain font, its summary, and whether it is incremental.
#[cfg(feature = "wasm-full")]
pub(crate) fn describe(file: &[u8], face: u32) -> Result<(Vec<u8>, FontSummary, bool), Error> {
    let sfnt = crate::container::open(file, face)?;
    let is_incremental = sfnt.get(crate::format::IFT).is_some();
    Ok((sfnt.to_bytes(), summarise(&sfnt)?, is_incremental))
}

/// Describes a font. A table that is missing or damaged counts as empty, except for maxp.
pub(super) fn summarise(sfnt: &Sfnt) -> Result<FontSummary, Error> {
    let bytes = sfnt.to_bytes();
    let font = FontRef::new(&bytes).map_err(|error| Error::Unreadable(error.to_string()))?;

    let feature_lists = [
        font.gsub().and_then(|table| table.feature_list()),
        font.gpos().and_then(|table| table.feature_list()),
    ];
    let optional_features: BTreeSet<_> = (feature_lists.iter().flatten())
        .flat_map(|list| list.feature_records())
        .map(|record| record.feature_tag())
        .filter(|tag| !DEFAULT_FEATURES.contains(tag))
        .collect();
    let axes = font.axes();
    let axes = axes.iter().map(|axis| Axis {
        tag: axis.tag().to_string(),
        min: axis.min_value(),
        default: axis.default_value(),
        max: axis.max_value(),
    });

    Ok(FontSummary {
        family: names::family(&font).unwrap_or_default(),
        glyph_count: sfnt.glyph_count()?,
        codepoints: cmap::codepoints(sfnt, &|_| true)
            .unwrap_or_default()
            .ranges()
            .to_vec(),
        optional_features: optional_features.iter().map(ToString::to_string).collect(),
        axes: axes.collect(),
    })
}
