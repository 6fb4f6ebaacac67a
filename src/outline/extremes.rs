//! Makes an invisible outline as tall as a glyph, for autohinters to measure until the real glyph
//! has loaded.
//!
//! In a variable font, which point is the highest can change along an axis. So a stand-in keeps
//! each point that may be the highest or the lowest anywhere in the design space, with its vertical
//! deltas, and puts them all on one vertical line.

use read_fonts::tables::glyf::SimpleGlyphFlags as Point;

use super::inference::Contours;
use super::tuples::{self, PHANTOM_POINTS};

/// Autohinters pass over a glyph with fewer points.
const MIN_POINTS: usize = 3;
/// With more points than this, a stand-in would save too little.
const MAX_POINTS: usize = 32;

/// The stand-in's data for glyf and for gvar, if it can have exactly the glyph's extent.
pub(super) fn stand_in(glyph: &[u8], variations: &[u8], axis_count: usize) -> Option<[Vec<u8>; 2]> {
    let contours = Contours::read(glyph)
        .filter(|it| it.ranges.iter().all(|range| range.len() >= MIN_POINTS))?;
    let mut tuples = contours.tuples(variations, axis_count)?;
    let deltas = Vec::from_iter(tuples.iter().map(|tuple| contours.deltas(tuple, 1)));
    let height = |point: usize| contours.points[point][1];

    let mut kept = Vec::new();
    for up in [1.0, -1.0] {
        // Each tuple applies by a factor from 0 to 1, so this is the least lead that there can be.
        let is_always_beyond = |far: usize, near: usize| {
            let losses = deltas.iter().map(|it| (up * (it[far] - it[near])).min(0.0));
            up * (f32::from(height(far)) - f32::from(height(near))) + losses.sum::<f32>() >= 0.0
        };
        let mut extremes: Vec<usize> = Vec::new();
        for point in 0..contours.points.len() {
            if !extremes.iter().any(|&other| is_always_beyond(other, point)) {
                extremes.retain(|&other| !is_always_beyond(point, other));
                extremes.push(point);
            }
            if extremes.len() > 4 * MAX_POINTS {
                return None;
            }
        }
        kept.extend(extremes);
    }
    kept.resize(kept.len().max(MIN_POINTS), kept[0]);
    let is_whole = |deltas: &Vec<f32>| kept.iter().all(|&point| deltas[point].fract() == 0.0);
    if kept.len() > MAX_POINTS || !deltas.iter().all(is_whole) {
        return None;
    }

    for (tuple, deltas) in tuples.iter_mut().zip(&deltas) {
        let own = kept.iter().map(|&point| deltas[point] as i16);
        tuple.deltas = own
            .chain([0; PHANTOM_POINTS])
            .map(|y| Some([0, y]))
            .collect();
    }
    let heights = Vec::from_iter(kept.into_iter().map(height));
    Some([vertical_line(&heights)?, tuples::write(&tuples)?])
}

/// A glyph of one contour without area, which has a point at each of these heights.
fn vertical_line(heights: &[i16]) -> Option<Vec<u8>> {
    let (bottom, top) = (*heights.iter().min()?, *heights.iter().max()?);
    let (contours, last_point, instruction_bytes) = (1, heights.len() as i16 - 1, 0);
    let header = [contours, 0, bottom, 0, top, last_point, instruction_bytes];
    let upright = Point::ON_CURVE_POINT | Point::X_IS_SAME_OR_POSITIVE_X_SHORT_VECTOR;
    let mut data: Vec<u8> = header.into_iter().flat_map(i16::to_be_bytes).collect();
    data.extend(heights.iter().map(|_| upright.bits()));
    for (height, last) in heights.iter().zip([0].iter().chain(heights)) {
        data.extend(height.checked_sub(*last)?.to_be_bytes());
    }
    Some(data)
}
