//! Leaves out the variation deltas that a renderer can infer from a point's neighbours.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gvar#inferred-deltas-for-un-referenced-point-numbers>

use std::ops::Range;

use read_fonts::tables::glyf::SimpleGlyph;
use read_fonts::{FontData, FontRead};

use super::GlyphData;
use super::tuples::{self, PHANTOM_POINTS, Tuple};
use crate::brotli::writer;

/// The most points in a row to leave out, which bounds the search. More than two are rare.
const MAX_GAP: usize = 8;
/// In a smaller font the gain is not worth the trial.
const MIN_GLYPHS: usize = 500;
const MAX_SHORT_OFFSET: usize = 2 * u16::MAX as usize;
/// The glyphs that are tried first, in runs as long as a small patch.
const SAMPLES: usize = 32;
const SAMPLE_GLYPHS: usize = 4;
/// A font's deltas stay as they are unless those glyphs shrink to this share, after compression.
const WORTHWHILE: f32 = 0.98;

/// The points of a simple glyph.
pub(super) struct Contours {
    pub points: Vec<[i16; 2]>,
    pub ranges: Vec<Range<usize>>,
}

impl Contours {
    pub fn read(glyph: &[u8]) -> Option<Self> {
        let glyph = SimpleGlyph::read(FontData::new(glyph)).ok();
        let glyph = glyph.filter(|glyph| glyph.number_of_contours() > 0)?;
        let points = Vec::from_iter(glyph.points().map(|point| [point.x, point.y]));
        let ends = glyph
            .end_pts_of_contours()
            .iter()
            .map(|end| usize::from(end.get()) + 1);
        let ranges =
            Vec::from_iter(ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end)));
        let is_sound = ranges
            .iter()
            .all(|range| !range.is_empty() && range.end <= points.len());
        (is_sound && ranges.last()?.end == points.len()).then_some(Self { points, ranges })
    }

    pub fn tuples(&self, variations: &[u8], axis_count: usize) -> Option<Vec<Tuple>> {
        tuples::read(variations, axis_count, self.points.len() + PHANTOM_POINTS).ok()
    }

    /// How far each point moves along an axis, 0 for x and 1 for y, given or inferred.
    pub fn deltas(&self, tuple: &Tuple, axis: usize) -> Vec<f32> {
        let mut deltas = vec![0.0; self.points.len()];
        for range in &self.ranges {
            let given = range.clone().filter_map(|point| {
                Some((
                    point,
                    (self.points[point][axis], tuple.deltas[point]?[axis]),
                ))
            });
            let given: Vec<_> = given.collect();
            for point in range.clone().filter(|_| !given.is_empty()) {
                let next = given.partition_point(|(other, _)| *other < point);
                let [before, after] =
                    [next + given.len() - 1, next].map(|it| given[it % given.len()]);
                deltas[point] = match after.0 == point {
                    true => after.1.1.into(),
                    false => infer(self.points[point][axis], before.1, after.1),
                };
            }
        }
        deltas
    }
}

/// The delta of a coordinate, from the coordinates and deltas of the given points on each side.
fn infer(coordinate: i16, a: (i16, i16), b: (i16, i16)) -> f32 {
    let (low, high) = (a.min(b), a.max(b));
    let [coordinate, from, to, start, end] =
        [coordinate, low.0, high.0, low.1, high.1].map(f32::from);
    match from == to {
        true if start == end => start,
        true => 0.0,
        false => start + (end - start) * ((coordinate - from) / (to - from)).clamp(0.0, 1.0),
    }
}

/// The same where that is a copy of a given delta, which no renderer can round differently.
fn copied(coordinate: i16, a: (i16, i16), b: (i16, i16)) -> Option<i16> {
    let (low, high) = (a.min(b), a.max(b));
    match coordinate {
        _ if low.1 == high.1 => Some(low.1),
        _ if low.0 == high.0 => None,
        _ if coordinate <= low.0 => Some(low.1),
        _ => (coordinate >= high.0).then_some(high.1),
    }
}

/// The variations without the deltas that renderers infer exactly, if that compresses better.
///
/// Font compilers leave such deltas out only where that saves bytes before compression, and the
/// list of points that remain takes many bytes that compress to little.
pub(super) fn thin(glyf: &GlyphData, gvar: &GlyphData, axis_count: usize) -> Option<GlyphData> {
    if gvar.count() < MIN_GLYPHS {
        return None;
    }
    let thinned = |id: usize| {
        let thinned = thin_glyph(glyf.get(id), gvar.get(id), axis_count);
        thinned.unwrap_or_else(|| gvar.get(id).to_vec())
    };
    let size = |glyph: &dyn Fn(usize) -> Vec<u8>| {
        let firsts = (0..SAMPLES).map(|sample| sample * gvar.count() / SAMPLES);
        let samples =
            firsts.map(|first| Vec::from_iter((first..first + SAMPLE_GLYPHS).flat_map(glyph)));
        samples
            .map(|sample| writer::size_of_sample(&sample))
            .sum::<usize>() as f32
    };
    let (before, after) = (size(&|id| gvar.get(id).to_vec()), size(&thinned));
    if after >= WORTHWHILE * before {
        return None;
    }
    let write = |id, out: &mut Vec<u8>| {
        out.extend(thinned(id));
        Ok(())
    };
    // The data grows before compression, and must still fit the offsets that the table has.
    let is_short = |data: &GlyphData| {
        data.iter()
            .map(|it| it.len().next_multiple_of(2))
            .sum::<usize>()
            <= MAX_SHORT_OFFSET
    };
    let thinned = GlyphData::build(gvar.count(), write).ok();
    thinned.filter(|thinned| is_short(thinned) || !is_short(gvar))
}

/// Rewrites a simple glyph's variations, if they give every delta.
pub(super) fn thin_glyph(glyph: &[u8], variations: &[u8], axis_count: usize) -> Option<Vec<u8>> {
    let contours = Contours::read(glyph)?;
    let mut tuples = contours.tuples(variations, axis_count)?;
    let whole = tuples
        .iter()
        .map(|tuple| tuple.deltas.iter().copied().collect());
    let whole: Vec<Vec<[i16; 2]>> = whole.collect::<Option<_>>()?;
    let is_inferred = |point: usize, before: usize, after: usize| {
        let mut all = whole.iter().flat_map(|deltas| [(deltas, 0), (deltas, 1)]);
        all.all(|(deltas, axis)| {
            let [own, a, b] =
                [point, before, after].map(|it| (contours.points[it][axis], deltas[it][axis]));
            copied(own.0, a, b) == Some(own.1)
        })
    };
    let mut omit = |point: usize| {
        tuples
            .iter_mut()
            .for_each(|tuple| tuple.deltas[point] = None)
    };
    for range in &contours.ranges {
        let mut kept = range.start;
        for point in range.start + 1..range.end {
            let next = if point + 1 == range.end {
                range.start
            } else {
                point + 1
            };
            match point - kept <= MAX_GAP
                && (kept + 1..=point).all(|it| is_inferred(it, kept, next))
            {
                true => omit(point),
                false => kept = point,
            }
        }
    }
    let phantoms = contours.points.len()..contours.points.len() + PHANTOM_POINTS;
    phantoms
        .filter(|&point| whole.iter().all(|deltas| deltas[point] == [0, 0]))
        .for_each(omit);
    tuples::write(&tuples)
}
