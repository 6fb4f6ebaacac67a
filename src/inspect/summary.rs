//! A font's name and coverage.

use std::collections::BTreeSet;

use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::string::StringId;

use super::{Axis, Error, FontSummary};
use crate::font::{Sfnt, cmap};
use crate::format::DEFAULT_FEATURES;

/// Describes a font. A table that is missing or damaged counts as empty, except for maxp.
pub(crate) fn summarise(sfnt: &Sfnt) -> Result<FontSummary, Error> {
    let bytes = sfnt.to_bytes();
    let font = FontRef::new(&bytes).map_err(|error| Error::Unreadable(error.to_string()))?;

    let family = [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME]
        .into_iter()
        .find_map(|id| font.localized_strings(id).english_or_first());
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
        family: family.map(|name| name.to_string()).unwrap_or_default(),
        glyph_count: sfnt.glyph_count()?,
        codepoints: cmap::codepoints(sfnt, &|_| true)
            .unwrap_or_default()
            .ranges()
            .to_vec(),
        optional_features: optional_features.iter().map(ToString::to_string).collect(),
        axes: axes.collect(),
    })
}
