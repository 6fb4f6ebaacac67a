//! What a subset must draw, and the kind of file that it is.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use read_fonts::types::Tag;
use serde::{Deserialize, Serialize};

use crate::font::{AxisRange, DesignSpace, Sfnt};
use crate::woff2;

/// Qualities of Brotli.
const BEST_QUALITY: u32 = 11;
const QUICK_QUALITY: u32 = 5;

/// What a subset must draw. Whatever the font lacks is passed over.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    /// The characters, which may stand in any order.
    pub chars: BTreeSet<char>,
    /// Texts that may name icons. With none, an icon font keeps all that `chars` could spell.
    pub names: BTreeSet<String>,
    /// Layout features beside the default ones.
    pub features: BTreeSet<[u8; 4]>,
    /// Ranges of axes, in user coordinates. An axis that is not named stays whole, and one that is
    /// named twice spans both ranges.
    pub axes: Vec<([u8; 4], RangeInclusive<f32>)>,
    /// Whether the text is never set vertically. Autohinters may take vertical forms for letters of
    /// another script, which a subset must otherwise have for them to measure.
    pub is_horizontal: bool,
}

impl Selection {
    /// Adds the characters of a text, and the icons that it names.
    pub fn add_text(&mut self, text: &str) -> &mut Self {
        self.chars.extend(text.chars());
        if text.bytes().any(|byte| byte.is_ascii()) {
            self.names.insert(text.to_owned());
        }
        self
    }

    pub(super) fn design_space(&self) -> DesignSpace {
        let mut space = DesignSpace::new();
        for (tag, range) in &self.axes {
            let (start, end) = (
                range.start().min(*range.end()),
                range.start().max(*range.end()),
            );
            let entry = space.entry(Tag::new(tag).to_string());
            let span = entry.or_insert(AxisRange { start, end });
            (span.start, span.end) = (span.start.min(start), span.end.max(end));
        }
        space
    }
}

/// A kind of font file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "SubsetFormat"))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// WOFF2, for browsers.
    #[default]
    Woff2,
    /// WOFF2 that is a twentieth larger, and is written in a twentieth of the time.
    #[serde(rename = "quick-woff2")]
    QuickWoff2,
    /// A plain TTF or OTF file.
    OpenType,
}

impl Format {
    pub(super) fn write(self, font: &Sfnt) -> Vec<u8> {
        match self {
            Self::Woff2 => woff2::write_ordinary(font, BEST_QUALITY),
            Self::QuickWoff2 => woff2::write_ordinary(font, QUICK_QUALITY),
            Self::OpenType => font.to_bytes(),
        }
    }
}
