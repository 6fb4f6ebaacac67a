//! Chooses the steps in which a colour font's paints, SVG documents and bitmaps arrive.
//!
//! Only table-keyed patches can carry those, and independent segments would double the nodes with
//! each. So the steps are nested: characters are put in order of use, and each step has all of them
//! up to some point. A page takes the one jump that reaches its rarest character.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::FontRef;
use read_fonts::collections::IntSet;
use read_fonts::types::Tag;

use super::sizes::{FINAL_SHARE, SAMPLE_QUALITY};
use super::steps::Steps;
use crate::cut::Selection;
use crate::format::compress;
use crate::parallel;
use crate::plan::Segment;

const COLOR_TABLES: [&[u8; 4]; 4] = [b"CBDT", b"COLR", b"SVG ", b"sbix"];
/// With less colour data than this, a font is planned like any other. It is our choice: steps could
/// then save about as much as a few requests and a round trip cost.
const MIN_COLOR_BYTES: usize = 48 << 10;
/// The number of steps that are tried, each with this share of the characters of the next. We chose
/// them so that the smallest has about one fortieth of the font.
const CANDIDATES: usize = 12;
const CANDIDATE_RATIO: f32 = 0.72;
/// A step must save this share of the whole on a mean visit, to be worth encoding and hosting. It
/// is our choice.
const MIN_SAVED_SHARE: f32 = 0.01;
/// Characters that are in many ligatures, such as skin tones, are weighed by all the glyphs that
/// they bring in. This bounds how many are, and so the time that it takes.
const MAX_WEIGHED: usize = 64;
/// A table's compressed size is scaled from this much of it.
const SAMPLE_BYTES: usize = 128 << 10;

/// The first so many characters.
struct Candidate {
    length: usize,
    /// The compressed size of the tables for them.
    bytes: f32,
    /// The chance that a page needs no other.
    enough: f32,
}

/// Whether a font has so much colour data that it decides the steps.
pub(super) fn are_needed(font: &FontRef) -> bool {
    let tables = COLOR_TABLES.map(|tag| font.table_data(Tag::new(tag)));
    let bytes: usize = tables.iter().flatten().map(|table| table.len()).sum();
    bytes >= MIN_COLOR_BYTES
}

/// Nested segments, smallest first, and the bytes that they save on a visit. They take no more
/// patches than `most` independent ones would.
pub(super) fn choose(given: &Steps, most: usize) -> (Vec<Segment>, f32) {
    // From three on, one more nested step still takes fewer patches.
    let most = if most < 3 { most } else { most + 1 };
    let order = order(given);
    let shrinking = std::iter::successors(Some(order.len() as f32), |length| {
        Some(length * CANDIDATE_RATIO)
    });
    let mut lengths = Vec::from_iter(shrinking.take(CANDIDATES).map(|it| it as usize));
    lengths.dedup();
    lengths.reverse();
    let candidates = parallel::map(&lengths, |&length| Candidate {
        length,
        bytes: bytes_without(given, &order[length..]),
        enough: 1.0 - given.audience.chance(order[length..].iter().copied()),
    });

    // A set of steps is a bit mask. The last candidate has everything, and is always in it.
    let last = candidates.len() - 1;
    let steps = |mask: u32| {
        let kept = (0..=last).filter(move |&index| index == last || mask & (1 << index) != 0);
        kept.map(|index| &candidates[index])
    };
    let whole = candidates[last].bytes;
    let cost = |mask: u32| {
        let (mut cost, mut served, mut request) = (0.0, 0.0, 0.0);
        for step in steps(mask) {
            cost += (step.enough - served) * (step.bytes + request);
            (served, request) = (step.enough, given.request_cost);
        }
        cost + mask.count_ones() as f32 * MIN_SAVED_SHARE * whole
    };
    let masks = (0..1u32 << last).filter(|mask| mask.count_ones() as usize <= most);
    let best = masks
        .min_by(|a, b| cost(*a).total_cmp(&cost(*b)))
        .unwrap_or(0);

    let initial = steps(best).next().map_or(0, |step| step.length);
    let segments = steps(best).skip(1).map(|step| {
        let mut segment =
            Segment::of_codepoints(order[initial..step.length].iter().copied().collect());
        if step.length == order.len() {
            segment.features.clone_from(&given.deferrable.features);
        }
        segment
    });
    (segments.collect(), whole - cost(best))
}

/// The characters that may wait, by their chance for each glyph that they bring in.
fn order(given: &Steps) -> Vec<u32> {
    let rank = |weights: &BTreeMap<u32, f32>| {
        let worth = |&codepoint: &u32| {
            let weight = weights.get(&codepoint).unwrap_or(&1.0);
            (given.audience.chance([codepoint]) / weight, codepoint)
        };
        let mut ranked = Vec::from_iter(given.deferrable.codepoints.iter().map(worth));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        Vec::from_iter(ranked.into_iter().map(|(_, codepoint)| codepoint))
    };
    let by_chance = rank(&BTreeMap::new());

    let graph = given.source.graph;
    let counts = graph.ligature_counts();
    let uses = |(&codepoint, glyph): (&u32, &u32)| Some((*counts.get(glyph)?, codepoint));
    let mut joining = Vec::from_iter(graph.nominal_glyphs().iter().filter_map(uses));
    joining.sort_by(|a, b| b.cmp(a));
    joining.truncate(MAX_WEIGHED);

    // What such a character costs depends on its company, so it is weighed among common ones.
    let common = &by_chance[..by_chance.len().div_ceil(4)];
    let mut company = IntSet::from_iter(common.iter().copied());
    let glyphs = |text: &IntSet<u32>| graph.closure_of(text, &BTreeSet::new()).glyphs.len();
    company.extend(joining.iter().map(|&(_, codepoint)| codepoint));
    let all = glyphs(&company);
    let usual = all as f32 / company.len() as f32;
    let weigh = |&(_, codepoint): &(usize, u32)| {
        let mut others = company.clone();
        others.remove(codepoint);
        (codepoint, ((all - glyphs(&others)) as f32 / usual).max(1.0))
    };
    rank(&joining.iter().map(weigh).collect())
}

/// The compressed size of the tables other than outlines, without some characters.
fn bytes_without(given: &Steps, waiting: &[u32]) -> f32 {
    let mut codepoints = IntSet::from_iter(given.everything.codepoints.iter().copied());
    codepoints.remove_all(waiting.iter().copied());
    let graph = given.source.graph;
    let selection = Selection {
        glyphs: graph.closure_of(&codepoints, &BTreeSet::new()).glyphs,
        codepoints,
        ..Selection::default()
    };
    let tables = given.source.cutter.tables(&selection).tables;
    tables.values().map(|table| estimate(table)).sum()
}

/// A table's compressed size, from evenly spaced pieces of it.
fn estimate(table: &[u8]) -> f32 {
    const PIECES: usize = 4;
    let stretches = table.chunks(table.len().div_ceil(PIECES).max(SAMPLE_BYTES / PIECES));
    let scaled = stretches.map(|stretch| {
        let sample = &stretch[..stretch.len().min(SAMPLE_BYTES / PIECES)];
        let compressed = compress(sample, &[], SAMPLE_QUALITY).len();
        compressed as f32 * stretch.len() as f32 / sample.len() as f32
    });
    FINAL_SHARE * scaled.sum::<f32>()
}
