//! Undoing WOFF2's transform of hmtx, which leaves out side bearings that equal a glyph's xMin.
//!
//! <https://www.w3.org/TR/WOFF2/#hmtx_table_format>

use read_fonts::types::Tag;

use crate::font::glyf::Glyf;
use crate::font::{Reader, Result, Sfnt};

const HHEA: Tag = Tag::new(b"hhea");
const HHEA_METRIC_COUNT: usize = 34;
const OMITS_PROPORTIONAL_BEARINGS: u8 = 1;
const OMITS_MONOSPACED_BEARINGS: u8 = 1 << 1;
const GLYPH_X_MIN: std::ops::Range<usize> = 2..4;

pub(super) fn reconstruct(transformed: &[u8], font: &Sfnt) -> Result<Vec<u8>> {
    let metric_count = Reader::new(font.require(HHEA)?, "the 'hhea' table")
        .at(HHEA_METRIC_COUNT)
        .size(2)?;
    let mut data = Reader::new(transformed, "the WOFF2 'hmtx' table");
    let flags = data.u8()?;
    let mut advances = data.records(metric_count, 2)?.as_chunks::<2>().0.iter();
    let mut hmtx = Vec::new();
    for glyph in Glyf::read(font)?.glyphs {
        let mut omitted = OMITS_MONOSPACED_BEARINGS;
        if let Some(advance) = advances.next() {
            hmtx.extend_from_slice(advance);
            omitted = OMITS_PROPORTIONAL_BEARINGS;
        }
        hmtx.extend_from_slice(match flags & omitted {
            0 => data.bytes(2)?,
            _ => glyph.get(GLYPH_X_MIN).unwrap_or(&[0; 2]),
        });
    }
    Ok(hmtx)
}
