//! Chooses which characters and features have their metrics, mappings and layout rules in a
//! table-keyed patch, or *step*, instead of in the initial font.
//!
//! A step loads in the same round trip as the glyph patches. But it compresses worse than the same
//! data in the initial font, and the patch map has to list its characters. So the font is subset for
//! a few candidates, and the measured sizes decide. The main candidate is the *tail*: all the rarest
//! characters together.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use unicode_script::Script;

use super::Source;
use super::audience::Audience;
use super::frequency::{feature_rate, presence, script};
use super::grouping::set_bytes;
use super::sizes::{FINAL_SHARE, SAMPLE_QUALITY};
use crate::cut::Selection;
use crate::format::compress;
use crate::parallel;
use crate::plan::{Plan, Segment};

/// For each tail that is tried, the chance that a page has one of its characters. Each try costs two
/// subsets of the font, so we chose just a cautious value and a bold one.
const TAIL_CHANCES: [f32; 2] = [0.06, 0.3];
/// A font with this many ideographs or Hangul syllables also tries a tail of its other characters,
/// with this chance.
const MIN_SQUARES: usize = 1_000;
const OTHERS_CHANCE: f32 = 0.1;
/// A language is a candidate if it has this many characters of its own, which is a small alphabet.
const MIN_LANGUAGE_SIZE: usize = 24;
/// A page must also be no likelier than this to need one of them, as for the bold tail.
const MAX_LANGUAGE_CHANCE: f32 = 0.3;
/// Each segment doubles the fonts to compile, so it has to save more than a request costs.
const MIN_SAVING: f32 = 300.0;
/// What a patch has for each table beside its stream: an offset, a tag, flags and a length.
const TABLE_HEADER_BYTES: f32 = 13.0;
/// Without glyph patches, characters likelier than the first of these are in the initial font,
/// and the others in a segment for each range of chance. We chose ranges of about the same ratio.
const TABLE_KEYED_CHANCES: [f32; 4] = [0.1, 0.02, 0.003, 0.0];

type Tables = BTreeMap<Tag, Vec<u8>>;

/// What the choice of steps depends on.
pub(super) struct Steps<'a> {
    pub source: Source<'a>,
    pub audience: &'a Audience,
    pub everything: &'a Segment,
    /// The part of it that may wait.
    pub deferrable: &'a Segment,
    /// The plan so far, which has the glyph patches.
    pub plan: &'a Plan,
    pub request_cost: f32,
}

impl Steps<'_> {
    /// Up to `most` segments, and the bytes that they save on a visit.
    pub fn choose(&self, most: usize) -> (Vec<Segment>, f32) {
        let unused = self.source.cutter.unused_tables();
        if unused.is_empty() || most == 1 {
            return self.for_text(most);
        }
        let (mut segments, saving) = self.for_text(most - 1);
        segments.push(Segment::of_expansion());
        let unused = unused.into_iter().map(|(tag, data)| (tag, data.to_vec()));
        (
            segments,
            saving + compressed(&unused.collect(), &Tables::new()),
        )
    }

    fn for_text(&self, most: usize) -> (Vec<Segment>, f32) {
        let required = self.required();
        let tail = |chance, among: &dyn Fn(u32) -> bool| {
            let mut tail = self.tail(chance, among);
            tail.add(&required);
            tail
        };
        let mut tails = TAIL_CHANCES
            .map(|chance| vec![tail(chance, &|_| true)])
            .to_vec();
        // Ideographs and syllables have metrics and little else. The kerning of a CJK font is for
        // its other characters, so the rare ones among those are worth a step of their own.
        if self
            .deferrable
            .codepoints
            .iter()
            .filter(|c| is_square(**c))
            .count()
            >= MIN_SQUARES
        {
            let others = tail(OTHERS_CHANCE, &|c| !is_square(c));
            if most > 1 {
                let squares = TAIL_CHANCES.map(|chance| self.tail(chance, &is_square).codepoints);
                let squares = squares.into_iter().filter(|it| !it.is_empty());
                tails.extend(squares.map(|it| vec![others.clone(), Segment::of_codepoints(it)]));
            }
            tails.push(vec![others]);
        }
        let least = Vec::from_iter(Some(required).filter(|segment| !segment.is_empty()));
        let options = [&[least], tails.as_slice()].concat();
        let costs = self.costs(&options);
        let whole = costs[0];
        let mut best = (options[0].clone(), whole);
        for (segments, cost) in options.into_iter().zip(costs) {
            if cost < best.1 && cost + MIN_SAVING < whole {
                best = (segments, cost);
            }
        }

        for language in self.languages(&best.0).into_iter().take(most + 1) {
            // A language gets a segment of its own, or else joins the one where it costs least.
            let count = best.0.len();
            let places = if count < most {
                count..count + 1
            } else {
                0..count
            };
            let options = Vec::from_iter(places.map(|place| {
                let mut segments = best.0.clone();
                segments.resize(count.max(place + 1), Segment::default());
                segments[place].add(&language);
                segments
            }));
            let costs = self.costs(&options);
            let cheapest = options
                .into_iter()
                .zip(costs)
                .min_by(|a, b| a.1.total_cmp(&b.1));
            best = cheapest
                .filter(|it| it.1 + MIN_SAVING < best.1)
                .unwrap_or(best);
        }
        (best.0, whole - best.1)
    }

    /// The features and variation selectors that load glyph patches.
    ///
    /// A browser may draw with the initial font before any patch has loaded. If that font knew of
    /// them, it would swap a glyph that it has for one that is still blank.
    fn required(&self) -> Segment {
        let mut required = Segment::default();
        for segment in self.plan.segments.values() {
            let features = segment.features.intersection(&self.deferrable.features);
            required.features.extend(features.cloned());
            let selectors = segment
                .codepoints
                .iter()
                .filter(|c| is_variation_selector(**c));
            required.codepoints.extend(selectors);
        }
        required
    }

    /// The optional features, and as many of the rarest characters as leave a page no more than
    /// this chance of having one.
    fn tail(&self, chance: f32, among: &dyn Fn(u32) -> bool) -> Segment {
        let codepoints = self.deferrable.codepoints.iter().filter(|c| among(**c));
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

    /// The characters outside the tails of each minor script, and of each minor language in the Latin
    /// one. Those that reach the most glyphs come first.
    fn languages(&self, tails: &[Segment]) -> Vec<Segment> {
        let mut by_kind: BTreeMap<_, BTreeSet<u32>> = BTreeMap::new();
        for &codepoint in &self.deferrable.codepoints {
            let in_tail = tails.iter().any(|it| it.codepoints.contains(&codepoint));
            let is_minor = self.audience.chance([codepoint]) < MAX_LANGUAGE_CHANCE / 2.0;
            let home = self.audience.home(codepoint);
            if home.is_some() && is_minor && !in_tail {
                let kind = match script(codepoint) {
                    Script::Latin | Script::Common | Script::Inherited | Script::Han => (home, ""),
                    script => (None, script.short_name()),
                };
                by_kind.entry(kind).or_default().insert(codepoint);
            }
        }
        let mut languages: Vec<Segment> = by_kind
            .into_values()
            .filter(|codepoints| codepoints.len() >= MIN_LANGUAGE_SIZE)
            .map(Segment::of_codepoints)
            .filter(|segment| self.chance(segment) <= MAX_LANGUAGE_CHANCE)
            .collect();
        languages.sort_by_cached_key(|segment| {
            let codepoints = segment.codepoints.iter().copied().collect();
            let reached = self.source.graph.closure_of(&codepoints, &BTreeSet::new());
            std::cmp::Reverse(reached.glyphs.len())
        });
        languages
    }

    fn chance(&self, segment: &Segment) -> f32 {
        let features = presence(segment.features.iter().map(|tag| feature_rate(tag)).sum());
        let codepoints = self.audience.chance(segment.codepoints.iter().copied());
        features + codepoints - features * codepoints
    }

    /// For each list of segments, the expected bytes of non-glyph data on a visit when they wait.
    fn costs(&self, options: &[Vec<Segment>]) -> Vec<f32> {
        // A node is known by the segments that it lacks. Options share many, and each is subset once.
        let mut nodes: Vec<Vec<&Segment>> = Vec::new();
        let mut place_of = |node| {
            nodes.iter().position(|it| *it == node).unwrap_or_else(|| {
                nodes.push(node);
                nodes.len() - 1
            })
        };
        let options = Vec::from_iter(options.iter().map(|waiting| {
            let initial = place_of(waiting.iter().collect());
            let steps = waiting.iter().map(|segment| {
                let others = waiting.iter().filter(|other| *other != segment);
                (segment, place_of(others.collect()))
            });
            (initial, Vec::from_iter(steps))
        }));
        let tables = parallel::map(&nodes, |lacking| self.tables(lacking));
        parallel::map(&options, |(initial, steps)| {
            let initial = &tables[*initial];
            let mut cost = compressed(initial, &Tables::new());
            for &(segment, extended) in steps {
                let patch = compressed(&tables[extended], initial) + self.request_cost;
                cost += self.chance(segment) * patch + set_bytes(1, segment.codepoints.iter());
            }
            cost
        })
    }

    /// The non-glyph tables of the node that lacks these segments.
    fn tables(&self, lacking: &[&Segment]) -> Tables {
        let mut covered = self.everything.clone();
        lacking.iter().for_each(|segment| covered.remove(segment));
        let codepoints: IntSet<u32> = covered.codepoints.into_iter().collect();
        let features: BTreeSet<Tag> = covered
            .features
            .iter()
            .flat_map(|tag| tag.parse())
            .collect();
        let mut glyphs = self.source.graph.closure_of(&codepoints, &features).glyphs;
        glyphs.extend(self.plan.initial_glyphs.iter().copied().map(GlyphId::new));
        let selection = Selection {
            glyphs,
            codepoints,
            features,
            design_space: self.plan.initial_design_space.clone(),
            omits_unused_tables: true,
        };
        self.source.cutter.tables(&selection).tables
    }
}

/// Whether it is an ideograph or a Hangul syllable.
fn is_square(codepoint: u32) -> bool {
    matches!(codepoint, 0x2E80..=0x2FDF | 0x3400..=0x9FFF | 0xAC00..=0xD7A3 | 0xF900..=0xFAFF | 0x20000..=0x3FFFF)
}

fn is_variation_selector(codepoint: u32) -> bool {
    matches!(codepoint, 0x180B..=0x180D | 0x180F | 0xFE00..=0xFE0F | 0xE0100..=0xE01EF)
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

/// Up to `most` segments for an encoding without glyph patches, from the likeliest characters down.
pub(super) fn by_chance(
    source: Source,
    deferrable: &Segment,
    audience: &Audience,
    most: usize,
) -> Vec<Segment> {
    let has_unused = !source.cutter.unused_tables().is_empty();
    let last = most - usize::from(has_unused);
    let mut segments = vec![Segment::default(); last + 1];
    for &codepoint in &deferrable.codepoints {
        let chance = audience.chance([codepoint]);
        let range = TABLE_KEYED_CHANCES.iter().position(|low| chance >= *low);
        segments[range.unwrap_or(0).min(last)]
            .codepoints
            .insert(codepoint);
    }
    segments[last].features.clone_from(&deferrable.features);
    segments.extend(has_unused.then(Segment::of_expansion));
    let waiting = segments.into_iter().skip(1);
    waiting.filter(|segment| !segment.is_empty()).collect()
}
