//! Chooses which non-glyph data waits for a table-keyed patch.
//!
//! Such a patch shares a round trip with the glyph patches, but it compresses worse than the same
//! data in the initial font, and its segment has to be listed in the map. So a few candidates are
//! cut and measured, and kept only where they pay.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};

use super::Source;
use super::audience::Audience;
use super::frequency::{feature_rate, presence};
use super::grouping::set_bytes;
use super::sizes::{FINAL_SHARE, SAMPLE_QUALITY};
use crate::format::compress;
use crate::parallel;
use crate::plan::{DesignSpace, Segment};
use crate::subset::Selection;

/// The chances that a page has any of the rarest characters, for each tail that is tried.
const TAIL_CHANCES: [f32; 2] = [0.06, 0.3];
/// A language is a candidate if it has this many characters of its own...
const MIN_LANGUAGE_SIZE: usize = 24;
/// ...and a page is no likelier than this to need one.
const MAX_LANGUAGE_CHANCE: f32 = 0.3;
/// Each segment doubles the nodes to compile, so it has to save at least this many bytes.
const MIN_SAVING: f32 = 300.0;
/// What a patch has for each table, beside its stream.
const TABLE_HEADER_BYTES: f32 = 13.0;
/// Without glyph patches, characters likelier than the first of these are in the initial font,
/// and the others in a segment for each range of chance.
const TABLE_KEYED_CHANCES: [f32; 4] = [0.1, 0.02, 0.003, 0.0];

type Tables = BTreeMap<Tag, Vec<u8>>;

/// What the choice of steps depends on.
pub(super) struct Steps<'a> {
    pub source: &'a Source<'a>,
    pub audience: &'a Audience,
    pub everything: &'a Segment,
    /// The part of it that may wait.
    pub deferrable: &'a Segment,
    pub initial_glyphs: &'a BTreeSet<u32>,
    pub design_space: &'a DesignSpace,
    pub request_cost: f32,
}

impl Steps<'_> {
    /// Up to `most` segments, and the bytes that they save on a visit.
    pub fn choose(&self, most: usize) -> (Vec<Segment>, f32) {
        let tails = TAIL_CHANCES.map(|chance| vec![self.tail(chance)]);
        let options = [&[Vec::new()], tails.as_slice()].concat();
        let costs = parallel::map(&options, |segments| self.cost(segments));
        let whole = costs[0];
        let mut best = (Vec::new(), whole);
        for (segments, cost) in options.into_iter().zip(costs) {
            if cost < best.1 && cost + MIN_SAVING < whole {
                best = (segments, cost);
            }
        }

        for language in self.languages(best.0.first()).into_iter().take(most) {
            // A language gets a segment of its own, or else shares the last one.
            let mut segments = best.0.clone();
            match segments.get_mut(most - 1) {
                Some(last) => last.codepoints.extend(language.codepoints),
                None => segments.push(language),
            }
            let cost = self.cost(&segments);
            if cost + MIN_SAVING < best.1 {
                best = (segments, cost);
            }
        }
        (best.0, whole - best.1)
    }

    /// The optional features, and the rarest characters up to a chance between them.
    fn tail(&self, chance: f32) -> Segment {
        let codepoints = self.deferrable.codepoints.iter();
        // One character beyond the BMP takes cmap's larger format, so those go first.
        let mut ranked: Vec<(bool, f32, u32)> = codepoints
            .map(|c| (*c <= 0xFFFF, self.audience.chance([*c]), *c))
            .filter(|(is_bmp, alone, _)| *is_bmp || *alone < chance / 10.0)
            .collect();
        ranked.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut exposure = self.audience.exposure();
        let rarest = ranked.into_iter().map(|(.., c)| c).take_while(|c| {
            exposure.add(self.audience.usage(*c));
            exposure.chance() <= chance
        });
        Segment {
            codepoints: rarest.collect(),
            features: self.deferrable.features.clone(),
        }
    }

    /// The characters of each minor language outside the tail, largest first.
    fn languages(&self, tail: Option<&Segment>) -> Vec<Segment> {
        let mut by_home: BTreeMap<usize, BTreeSet<u32>> = BTreeMap::new();
        for &codepoint in &self.deferrable.codepoints {
            let in_tail = tail.is_some_and(|tail| tail.codepoints.contains(&codepoint));
            let is_minor = self.audience.chance([codepoint]) < MAX_LANGUAGE_CHANCE / 2.0;
            if let Some(home) = self
                .audience
                .home(codepoint)
                .filter(|_| is_minor && !in_tail)
            {
                by_home.entry(home).or_default().insert(codepoint);
            }
        }
        let mut languages: Vec<Segment> = by_home
            .into_values()
            .filter(|codepoints| codepoints.len() >= MIN_LANGUAGE_SIZE)
            .map(Segment::of_codepoints)
            .filter(|segment| self.chance(segment) <= MAX_LANGUAGE_CHANCE)
            .collect();
        languages.sort_by_key(|segment| std::cmp::Reverse(segment.codepoints.len()));
        languages
    }

    fn chance(&self, segment: &Segment) -> f32 {
        let features = presence(segment.features.iter().map(|tag| feature_rate(tag)).sum());
        let codepoints = self.audience.chance(segment.codepoints.iter().copied());
        features + codepoints - features * codepoints
    }

    /// The expected bytes of non-glyph data on a visit, when these segments wait.
    fn cost(&self, waiting: &[Segment]) -> f32 {
        let initial = self.tables(waiting.iter());
        let mut cost = compressed(&initial, &Tables::new());
        for segment in waiting {
            let extended = self.tables(waiting.iter().filter(|other| *other != segment));
            let patch = compressed(&extended, &initial) + self.request_cost;
            cost += self.chance(segment) * patch + set_bytes(1, &segment.codepoints);
        }
        cost
    }

    /// The non-glyph tables of the node that lacks these segments.
    fn tables<'s>(&self, lacking: impl Iterator<Item = &'s Segment>) -> Tables {
        let mut covered = self.everything.clone();
        lacking.for_each(|segment| covered.remove(segment));
        let codepoints: IntSet<u32> = covered.codepoints.into_iter().collect();
        let features: BTreeSet<Tag> = covered
            .features
            .iter()
            .flat_map(|tag| tag.parse())
            .collect();
        let mut glyphs = self.source.graph.closure_of(&codepoints, &features).glyphs;
        glyphs.extend(self.initial_glyphs.iter().copied().map(GlyphId::new));
        let selection = Selection {
            glyphs,
            codepoints,
            features,
            design_space: self.design_space.clone(),
        };
        self.source.subsetter.tables(&selection).tables
    }
}

/// The size of the tables that differ from those of `base`, given them as dictionaries.
fn compressed(tables: &Tables, base: &Tables) -> f32 {
    let changed = tables
        .iter()
        .filter(|(tag, data)| base.get(*tag) != Some(*data));
    let sizes = changed.map(|(tag, data)| {
        let dictionary = base.get(tag).map_or(&[][..], Vec::as_slice);
        let stream = compress(data, dictionary, SAMPLE_QUALITY);
        TABLE_HEADER_BYTES + FINAL_SHARE * stream.len() as f32
    });
    sizes.sum()
}

/// The segments of an encoding without glyph patches. Its nodes double with each, so they are few.
pub(super) fn by_chance(deferrable: &Segment, audience: &Audience) -> Vec<Segment> {
    let mut segments = vec![Segment::default(); TABLE_KEYED_CHANCES.len()];
    for &codepoint in &deferrable.codepoints {
        let chance = audience.chance([codepoint]);
        let range = TABLE_KEYED_CHANCES.iter().position(|low| chance >= *low);
        segments[range.unwrap_or(0)].codepoints.insert(codepoint);
    }
    if let Some(rarest) = segments.last_mut() {
        rarest.features.clone_from(&deferrable.features);
    }
    let waiting = segments.into_iter().skip(1);
    waiting.filter(|segment| !segment.is_empty()).collect()
}
