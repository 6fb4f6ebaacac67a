//! A hash that tells one font from another, where two versions or cuts have the same names.
//!
//! An initial font records that of its source in the version field of its WOFF2 header, which the
//! format leaves to the author and no decoder acts on.
//!
//! <https://www.w3.org/TR/WOFF2/#woff20Header>

use read_fonts::tables::glyf::Glyph;
use read_fonts::types::GlyphId;
use read_fonts::{FontRef, TableProvider};
use sha2::{Digest, Sha256};

use crate::font::{GLYF, HEAD, LOCA};

/// Where a WOFF2 header has its major and minor version.
pub(crate) const FIELD: std::ops::Range<usize> = 24..28;
/// The most points or components of a glyph that go into a fingerprint, which bounds the work.
const MAX_POINTS: usize = 256;

/// Records in an initial font the [`fingerprint`] of the font that it was made from.
pub(super) fn record(fingerprint: u32, woff2: &mut [u8]) {
    woff2[FIELD].copy_from_slice(&fingerprint.to_be_bytes());
}

/// A hash of a font that is never zero. It stays the same when the font is packed as WOFF2, which
/// rewrites its glyphs and drops its signature, and when it is only built again at a later date.
pub(crate) fn fingerprint(font: &FontRef) -> u32 {
    let mut hasher = Sha256::new();
    for record in font.table_directory().table_records() {
        let tag = record.tag();
        if !matches!(tag, GLYF | LOCA | HEAD) && tag != "DSIG" && tag != "FFTM" {
            hasher.update(tag.to_be_bytes());
            hasher.update(font.table_data(tag).map_or(&[][..], |it| it.as_bytes()));
        }
    }
    if let Ok(head) = font.head() {
        hasher.update(head.font_revision().to_be_bytes());
        hasher.update(head.units_per_em().to_be_bytes());
    }
    if let (Ok(loca), Ok(glyf)) = (font.loca(None), font.glyf()) {
        for id in (0..=u16::MAX).take(loca.len()).map(GlyphId::from) {
            let numbers: Vec<_> = match loca.get_glyf(id, &glyf) {
                Ok(Some(Glyph::Simple(glyph))) => (glyph.points().take(MAX_POINTS))
                    .flat_map(|point| [point.x, point.y].map(i16::to_be_bytes))
                    .collect(),
                Ok(Some(Glyph::Composite(glyph))) => (glyph.components().take(MAX_POINTS))
                    .map(|component| (component.glyph.to_u32() as u16).to_be_bytes())
                    .collect(),
                _ => Vec::new(),
            };
            hasher.update((numbers.len() as u32).to_be_bytes());
            hasher.update(numbers.as_flattened());
        }
    }
    let [a, b, c, d, ..]: [u8; 32] = hasher.finalize().into();
    u32::from_be_bytes([a, b, c, d]).max(1)
}
