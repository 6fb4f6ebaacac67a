//! Chooses which parts of a variable font's design space load separately.
//!
//! Each candidate, or *level*, contains the one before it. Every design space needs its own copy of
//! the glyph patches, and this way no two levels combine into a further one.

use read_fonts::{FontRef, TableProvider};
use skrifa::{Axis, MetadataProvider};

use super::ROUND_TRIP_BYTES;
use super::sizes::Sizes;
use crate::outline::Outlines;
use crate::plan::{AxisRange, DesignSpace};

/// How much of the design space a page uses. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reach {
    Regular,
    Bold,
    /// Any weight, width or slant.
    Styles,
    Everything,
}

/// The share of visits that need each reach and no more. These are our own rough estimates.
const VISITS: [(Reach, f32); 4] = [
    (Reach::Regular, 0.55),
    (Reach::Bold, 0.35),
    (Reach::Styles, 0.08),
    (Reach::Everything, 0.02),
];

/// A design space, and the share of visits that it is the smallest one for.
#[derive(Clone)]
pub(super) struct Level {
    pub space: DesignSpace,
    pub share: f32,
    pub sizes: Sizes,
}

/// The distinct candidates, smallest first. A static font has one.
pub(super) fn levels(font: &FontRef, outlines: &Outlines) -> Vec<Level> {
    let glyph_count = font.maxp().map_or(0, |maxp| maxp.num_glyphs().into());
    let mut levels: Vec<Level> = Vec::new();
    for (reach, share) in VISITS {
        let axes = font.axes();
        let ranges = axes.iter().map(|a| (a.tag().to_string(), range(&a, reach)));
        let space: DesignSpace = ranges.collect();
        match levels.last_mut() {
            Some(last) if last.space == space => last.share += share,
            _ => {
                let sizes = match space.is_empty() {
                    true => Sizes::measure(outlines, glyph_count),
                    false => Sizes::measure(&outlines.restrict(&space), glyph_count),
                };
                levels.push(Level {
                    space,
                    share,
                    sizes,
                });
            }
        }
    }
    levels
}

/// Keeps the levels that are worth their round trip, up to `most` of them, and gives the bytes that
/// they save on a visit.
///
/// `visit` estimates the bytes of a visit from the sizes in a design space.
pub(super) fn prune(levels: &mut Vec<Level>, most: usize, visit: impl Fn(&Sizes) -> f32) -> f32 {
    let bytes: Vec<f32> = levels.iter().map(|level| visit(&level.sizes)).collect();
    let widest = levels.len().saturating_sub(1);
    // A set of levels is a bit mask. The widest is always in it.
    let kept = |mask: u32, level: usize| level == widest || mask & (1 << level) != 0;
    let cost = |mask: u32| -> f32 {
        let serving = |needed: usize| (needed..widest).find(|l| kept(mask, *l)).unwrap_or(widest);
        let visits = levels.iter().enumerate().map(|(needed, level)| {
            let steps = f32::from(serving(needed) != serving(0));
            level.share * (bytes[serving(needed)] + steps * ROUND_TRIP_BYTES)
        });
        // Each further level costs an entry in the map, and a set of patches to encode and host.
        visits.sum::<f32>() + mask.count_ones() as f32 * bytes[widest] / 100.0
    };
    let masks = (0..1u32 << widest).filter(|mask| (mask.count_ones() as usize) < most);
    let masks = masks.map(|mask| (mask, cost(mask)));
    let (mask, least) = masks.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let saving = cost(0) - least;

    let mut carried = 0.0;
    let mut indices = 0..;
    levels.retain_mut(|level| {
        level.share += std::mem::take(&mut carried);
        let keep = indices.next().is_some_and(|index| kept(mask, index));
        if !keep {
            carried = level.share;
        }
        keep
    });
    saving
}

/// The part of an axis that a reach needs. It always has the default, which is what a client
/// that names no axis gets, and the value that CSS starts from.
fn range(axis: &Axis, reach: Reach) -> AxisRange {
    let (min, default, max) = (axis.min_value(), axis.default_value(), axis.max_value());
    let (start, end) = match &axis.tag().to_be_bytes() {
        _ if reach == Reach::Everything => (min, max),
        // Browsers set it from the font size.
        b"opsz" => (min, max),
        // Pages fill an icon to show that it is selected, about as often as they make text bold.
        b"FILL" if reach >= Reach::Bold => (min, max),
        b"wght" | b"wdth" | b"slnt" | b"ital" if reach == Reach::Styles => (min, max),
        b"wght" if reach == Reach::Bold => (400.0, max),
        b"wght" => (400.0, 400.0),
        b"wdth" => (100.0, 100.0),
        b"slnt" | b"ital" => (0.0, 0.0),
        _ => (default, default),
    };
    AxisRange {
        start: start.max(min).min(default),
        end: end.min(max).max(default),
    }
}
