//! What a page asks of a font in order to describe it to the browser.

use read_fonts::types::{Fixed, Tag};

use super::IncrementalFont;
use crate::font::{self, CFF, CFF2, RangeSet, Reader, cmap, glyf::Glyf};

const FVAR: Tag = Tag::new(b"fvar");

/// A variation axis, in user coordinates.
pub(crate) struct Axis {
    pub tag: Tag,
    /// The minimum, the default and the maximum.
    pub values: [Fixed; 3],
}

impl IncrementalFont {
    /// A number that changes whenever the font does.
    pub(crate) fn revision(&self) -> u32 {
        self.revision
    }

    /// The mapped code points whose glyphs have outline data now. Any other would draw as a blank.
    ///
    /// Where no outlines are left to come, that is every mapped code point.
    pub(crate) fn outlined_codepoints(&self) -> RangeSet {
        let subset = &self.subset;
        // A CFF placeholder is the one byte of `endchar`, and no outline is that short.
        let outlines = Glyf::read(&subset.sfnt).map(|glyf| glyf.glyphs).or_else(|_| {
            let tag = if subset.sfnt.get(CFF2).is_some() { CFF2 } else { CFF };
            subset.charstrings(tag).map(|charstrings| charstrings.glyphs)
        });
        let outlined = |glyph: u32| match &outlines {
            Ok(glyphs) if self.is_incremental() => glyphs.get(glyph as usize).is_some_and(|data| data.len() > 1),
            _ => true,
        };
        cmap::codepoints(&subset.sfnt, &outlined).unwrap_or_default()
    }

    /// <https://learn.microsoft.com/en-us/typography/opentype/spec/fvar>
    pub(crate) fn axes(&self) -> font::Result<Vec<Axis>> {
        let mut header = Reader::new(self.subset.sfnt.require(FVAR)?, "the 'fvar' table");
        let _version = header.u32()?;
        let first_record = header.size(2)?;
        let _reserved = header.size(2)?;
        let (count, record_size) = (header.size(2)?, header.size(2)?);
        let mut axes = Vec::new();
        for index in 0..count {
            let mut record = header.at(first_record + index * record_size);
            let mut axis = Axis { tag: record.tag()?, values: [Fixed::ZERO; 3] };
            for value in &mut axis.values {
                *value = record.fixed()?;
            }
            axes.push(axis);
        }
        Ok(axes)
    }
}
