//! Estimates of compressed size, from raw sizes and a few compressed samples.

use read_fonts::types::{GlyphId, Tag};

use crate::font::GLYF;
use crate::format::compress;
use crate::outline::Outlines;

/// The Brotli quality of samples: quick, and in step with the final quality.
pub(super) const SAMPLE_QUALITY: u32 = 5;
/// The size at the best quality, as a share of that at [`SAMPLE_QUALITY`]. It is a rough figure:
/// the outlines of Noto Sans JP measure 0.96, and other tables less.
pub(super) const FINAL_SHARE: f32 = 0.92;
/// The compressed size of glyf data after WOFF2's transform, as a share of that without. It is a
/// rough figure too: Noto Sans JP measures 0.85.
const GLYF_TRANSFORM_SHARE: f32 = 0.82;
/// A glyph patch's header of 29 bytes, and the counts and tags in front of its glyph ids.
const PATCH_HEADER_BYTES: f32 = 40.0;
/// A glyph's id or offset in a patch, which compress like any other bytes.
const INDEX_BYTES: usize = 4;

/// The size and number of the samples for a small patch, which is four ideographs, and a large one.
const SMALL_SAMPLES: (usize, usize) = (1 << 10, 16);
const BULK_SAMPLES: (usize, usize) = (32 << 10, 3);

#[derive(Clone)]
pub(super) struct Sizes {
    /// Uncompressed bytes, by glyph id.
    raw: Vec<f32>,
    small_ratio: f32,
    bulk_ratio: f32,
    initial_ratio: f32,
}

impl Sizes {
    pub fn measure(outlines: &Outlines, glyph_count: u32) -> Self {
        let tags = outlines.tags();
        let glyphs = || (0..glyph_count).map(GlyphId::new);
        let raw = glyphs().map(|glyph| {
            let lengths = tags.iter().map(|tag| outlines.glyph(*tag, glyph).len());
            let filled = lengths.filter(|length| *length > 0);
            filled.map(|length| length + INDEX_BYTES).sum::<usize>() as f32
        });
        let raw: Vec<f32> = raw.collect();
        let total = raw.iter().sum::<f32>().max(1.0);
        let glyf: usize = glyphs().map(|g| outlines.glyph(GLYF, g).len()).sum();
        let transformed = 1.0 - (1.0 - GLYF_TRANSFORM_SHARE) * glyf as f32 / total;
        let bulk_ratio = ratio(outlines, &tags, glyph_count, BULK_SAMPLES);
        Self {
            raw,
            small_ratio: ratio(outlines, &tags, glyph_count, SMALL_SAMPLES),
            bulk_ratio,
            initial_ratio: bulk_ratio * transformed,
        }
    }

    /// The mean of sizes in several design spaces, each with its share of visits.
    pub fn mean(parts: &[(f32, &Self)]) -> Self {
        let mean = |value: &dyn Fn(&Self) -> f32| -> f32 {
            let weighted = parts.iter().map(|(share, sizes)| share * value(sizes));
            weighted.sum()
        };
        let count = parts.first().map_or(0, |(_, sizes)| sizes.raw.len());
        Self {
            raw: (0..count).map(|i| mean(&|sizes| sizes.raw[i])).collect(),
            small_ratio: mean(&|sizes| sizes.small_ratio),
            bulk_ratio: mean(&|sizes| sizes.bulk_ratio),
            initial_ratio: mean(&|sizes| sizes.initial_ratio),
        }
    }

    /// The uncompressed bytes of a glyph.
    pub fn glyph(&self, glyph: u32) -> f32 {
        self.raw.get(glyph as usize).copied().unwrap_or_default()
    }

    pub fn glyphs<'a>(&self, glyphs: impl IntoIterator<Item = &'a u32>) -> f32 {
        glyphs.into_iter().map(|glyph| self.glyph(*glyph)).sum()
    }

    /// The size of a patch with this many uncompressed bytes. Its ratio moves from that of the small
    /// samples towards that of the large ones with the square root of its size.
    pub fn in_patch(&self, raw: f32) -> f32 {
        let smallness = (SMALL_SAMPLES.0 as f32 / raw).sqrt();
        let ratio = self.bulk_ratio + (self.small_ratio - self.bulk_ratio).max(0.0) * smallness;
        PATCH_HEADER_BYTES + raw * ratio.min(1.0)
    }

    /// What this many uncompressed bytes add to the initial font.
    pub fn in_initial_font(&self, raw: f32) -> f32 {
        raw * self.initial_ratio
    }
}

/// Compressed over raw size, for runs of glyphs spread evenly over the font.
fn ratio(outlines: &Outlines, tags: &[Tag], glyph_count: u32, samples: (usize, usize)) -> f32 {
    let (length, count) = samples;
    let (mut raw, mut compressed) = (0, 0);
    for index in 0..count {
        let first = glyph_count as usize * index / count;
        let mut columns = vec![Vec::new(); tags.len()];
        for glyph in (first as u32..glyph_count).map(GlyphId::new) {
            for (column, tag) in columns.iter_mut().zip(tags) {
                column.extend_from_slice(outlines.glyph(*tag, glyph));
            }
            if columns.iter().map(Vec::len).sum::<usize>() >= length {
                break;
            }
        }
        let sample = columns.concat();
        raw += sample.len();
        compressed += compress(&sample, &[], SAMPLE_QUALITY).len();
    }
    FINAL_SHARE * compressed as f32 / raw.max(1) as f32
}
