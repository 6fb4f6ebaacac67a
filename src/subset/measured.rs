//! The characters that a subset has although its text does not, because something measures them.
//!
//! Browsers take units and spacing from a few. The autohinters of FreeType and Skrifa snap TrueType
//! glyphs to zones that they take from fixed characters of the glyph's script. For ideographs those
//! are some seventy, which would add a seventh to an article. But each zone is only the median of a
//! list of heights, so a handful are kept that have the same medians.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::instance::{Location, Size};
use skrifa::outline::DrawSettings;
use skrifa::outline::autohint::{BlueZones, GlyphStyles, ScriptClass, ScriptGroup, StyleClass};
use skrifa::outline::pen::{ControlBoundsPen, PathStyle};

use super::groups::is_trimmed_punctuation;
use crate::cut::Selection;
use crate::depend::Graph;
use crate::font::{DesignSpace, GLYF};
use crate::layout::consulted::{self, FOR_TRIMMING};
use crate::outline::{stem_characters, zone_characters};

/// Blink draws a hyphen and an ellipsis with these if the first font has them, and else with ASCII.
const FOR_BREAKS: [char; 2] = ['\u{2010}', '…'];
pub(super) const VERTICAL_FEATURES: [Tag; 3] =
    [Tag::new(b"vert"), Tag::new(b"vrt2"), Tag::new(b"vrtr")];
/// The steps in which a range of an axis is crossed, to see which glyph is the median at each.
const STEPS: usize = 32;
/// How many design spaces have their medians kept for later subsets.
const MAX_REMEMBERED: usize = 64;

pub(super) struct Measured<'a> {
    font: FontRef<'a>,
    /// `None` where the outlines are not TrueType, which browsers do not autohint.
    styles: Option<GlyphStyles>,
    is_trimmed: bool,
    medians: Mutex<Vec<(DesignSpace, Arc<Medians>)>>,
}

impl<'a> Measured<'a> {
    pub fn new(font: &FontRef<'a>) -> Self {
        Self {
            font: font.clone(),
            styles: (font.table_data(GLYF)).map(|_| GlyphStyles::new(&font.outline_glyphs())),
            is_trimmed: consulted::is_trimmed(font, false) || consulted::is_trimmed(font, true),
            medians: Mutex::default(),
        }
    }

    /// Adds what is measured to a selection of a text, and fills in its glyphs.
    pub fn complete(&self, selection: &mut Selection, graph: &Graph, is_horizontal: bool) {
        let unused: &[Tag] = if is_horizontal {
            &VERTICAL_FEATURES
        } else {
            &[]
        };
        let shaped = graph.drawn_glyphs(&selection.codepoints, &selection.features, unused);
        let mut text = selection.codepoints.iter().filter_map(char::from_u32);
        let is_trimmed = self.is_trimmed && text.any(is_trimmed_punctuation);
        drop(text);
        let mut added = Vec::from_iter(consulted::always(&self.font).chain(FOR_BREAKS));
        added.extend(FOR_TRIMMING.chars().filter(|_| is_trimmed));
        let mut medians = None;
        for style in self.styles_of(&shaped) {
            // A glyph that a feature makes is hinted by what the feature makes of the characters.
            selection.features.extend(style.feature);
            // Stems are measured on the first of these that has a glyph in the style.
            let is_mapped = |&it: &char| graph.nominal_glyphs().contains_key(&it.into());
            let count = style.feature.map_or(1, |_| usize::MAX);
            added.extend(stem_characters(style.script).filter(is_mapped).take(count));
            match style.script.group {
                ScriptGroup::Cjk => {
                    medians = Some(self.medians(style.script, &selection.design_space))
                }
                _ => added.extend(zone_characters(style.script)),
            }
        }
        // A character may bring the glyph of another that is measured, which moves a median again.
        while !added.is_empty() {
            selection.codepoints.extend(added.drain(..).map(u32::from));
            selection.glyphs =
                (graph.closure_of(&selection.codepoints, &selection.features)).glyphs;
            added.extend(medians.iter().flat_map(|it| it.to_add(selection)));
        }
    }

    /// The ways in which an autohinter treats those of some glyphs that have an outline.
    fn styles_of(&self, glyphs: &IntSet<GlyphId>) -> Vec<&'static StyleClass> {
        let (Some(styles), Ok(loca)) = (&self.styles, self.font.loca(None)) else {
            return Vec::new();
        };
        let offset = |glyph: GlyphId, step| loca.get_raw(glyph.to_u32() as usize + step);
        let drawn = glyphs.iter_after(GlyphId::NOTDEF);
        let drawn = drawn.filter(|&glyph| offset(glyph, 0) != offset(glyph, 1));
        let classes = drawn.filter_map(|glyph| styles.get(glyph)?.style_class());
        let distinct = BTreeMap::from_iter(classes.map(|class| (class.index, class)));
        distinct.into_values().collect()
    }

    fn medians(&self, script: &ScriptClass, space: &DesignSpace) -> Arc<Medians> {
        let mut known = self.medians.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, medians)) = known.iter().find(|(known, _)| known == space) {
            return medians.clone();
        }
        let medians = Arc::new(Medians::new(&self.font, script, space));
        known.truncate(MAX_REMEMBERED - 1);
        known.push((space.clone(), medians.clone()));
        medians
    }
}

/// How the characters that give the zones of ideographs compare with the median of their lists.
struct Medians {
    /// The number of lists, each counted once for every place in the design space that was tried.
    /// `None` where there are too many places, so that every character must stay.
    list_count: Option<usize>,
    characters: BTreeMap<char, Character>,
}

struct Character {
    glyph: GlyphId,
    /// Each list that it is in, and where it stands to the median there.
    ranks: Vec<(usize, Ordering)>,
}

/// How many members of a list are below the true median, at it, and above it.
#[derive(Clone, Copy, Default)]
struct Tally([i32; 3]);

impl Tally {
    fn with(mut self, rank: Ordering, step: i32) -> Self {
        self.0[(rank as isize + 1) as usize] += step;
        self
    }

    /// The fewest members to add for the median to be true. Of two in the middle it is the higher.
    fn shortfall(self) -> i32 {
        let [below, at, above] = self.0;
        let to_balance = (below - at - above).max(above + 1 - below - at);
        to_balance.max(i32::from(at == 0))
    }
}

impl Medians {
    fn new(font: &FontRef, script: &ScriptClass, space: &DesignSpace) -> Self {
        let (charmap, outlines) = (font.charmap(), font.outline_glyphs());
        let mapped = zone_characters(script).filter_map(|it| {
            let (glyph, ranks) = (charmap.map(it)?, Vec::new());
            Some((it, Character { glyph, ranks }))
        });
        let mut characters = BTreeMap::from_iter(mapped);
        let Some(places) = places(font, space) else {
            return Self {
                list_count: None,
                characters,
            };
        };
        let mut list_count = 0;
        for place in &places {
            let bounds = |glyph| {
                let settings = DrawSettings::unhinted(Size::unscaled(), place);
                let mut pen = ControlBoundsPen::new();
                let outline = outlines.get(glyph)?;
                (outline.draw(settings.with_path_style(PathStyle::HarfBuzz), &mut pen)).ok()?;
                pen.bounding_box()
            };
            let zones = script.blues.iter();
            for (lists, zone) in zones.filter(|(_, zone)| !zone.contains(BlueZones::HORIZONTAL)) {
                for list in lists.split('|') {
                    let heights = list.chars().filter_map(|it| {
                        let bounds = bounds(characters.get(&it)?.glyph)?;
                        let is_top = zone.contains(BlueZones::TOP);
                        Some((if is_top { bounds.y_max } else { bounds.y_min }, it))
                    });
                    let mut heights = Vec::from_iter(heights);
                    heights.sort_by(|a, b| a.0.total_cmp(&b.0));
                    let Some(&(median, _)) = heights.get(heights.len() / 2) else {
                        continue;
                    };
                    for (height, it) in heights {
                        let rank = (list_count, height.total_cmp(&median));
                        characters.entry(it).and_modify(|it| it.ranks.push(rank));
                    }
                    list_count += 1;
                }
            }
        }
        Self {
            list_count: Some(list_count),
            characters,
        }
    }

    /// Few characters that, with those which a selection has, give the medians of the whole font.
    fn to_add(&self, selection: &Selection) -> Vec<char> {
        let is_present = |(character, it): &(&char, &Character)| {
            selection.glyphs.contains(it.glyph)
                || selection.codepoints.contains((**character).into())
        };
        let (present, mut absent): (Vec<_>, Vec<_>) = self.characters.iter().partition(is_present);
        let Some(list_count) = self.list_count else {
            return absent.into_iter().map(|(&it, _)| it).collect();
        };
        let mut tallies = vec![Tally::default(); list_count];
        present.iter().for_each(|(_, it)| it.count(&mut tallies, 1));
        let is_true = |tallies: &[Tally]| tallies.iter().all(|tally| tally.shortfall() == 0);
        let mut added = Vec::new();
        while !is_true(&tallies) {
            let change = |&(list, rank): &(usize, Ordering)| {
                tallies[list].with(rank, 1).shortfall() - tallies[list].shortfall()
            };
            let changes = (absent.iter()).map(|(_, it)| it.ranks.iter().map(change).sum::<i32>());
            let Some((_, best)) = changes.zip(0..).min() else {
                break;
            };
            absent[best].1.count(&mut tallies, 1);
            added.push(Some(absent.remove(best)));
        }
        // Later choices make some earlier ones needless, alone or as a pair from either side.
        for first in 0..added.len() {
            for second in first..added.len() {
                let (Some((_, a)), Some((_, b))) = (added[first], added[second]) else {
                    continue;
                };
                let pair = &[a, b][..1 + usize::from(first != second)];
                pair.iter().for_each(|it| it.count(&mut tallies, -1));
                match is_true(&tallies) {
                    true => (added[first], added[second]) = (None, None),
                    false => pair.iter().for_each(|it| it.count(&mut tallies, 1)),
                }
            }
        }
        added.into_iter().flatten().map(|(&it, _)| it).collect()
    }
}

impl Character {
    /// Puts it into the tallies of its lists, or with -1 takes it out.
    fn count(&self, tallies: &mut [Tally], step: i32) {
        for &(list, rank) in &self.ranks {
            tallies[list] = tallies[list].with(rank, step);
        }
    }
}

/// Places from one end of a design space to the other, if it is a point or a line.
fn places(font: &FontRef, space: &DesignSpace) -> Option<Vec<Location>> {
    let ranges = Vec::from_iter(super::axes(font).into_iter().map(|axis| {
        let tag = Tag::new(&axis.tag);
        let clamp = |value: f32| value.max(axis.min).min(axis.max);
        let range = space.get(&tag.to_string());
        let (start, end) = range.map_or((axis.min, axis.max), |it| (it.start, it.end));
        (tag, clamp(start), clamp(end))
    }));
    let steps = match ranges.iter().filter(|(_, start, end)| start < end).count() {
        0 => 0,
        1 => STEPS,
        _ => return None,
    };
    let place = |step: usize| {
        let share = step as f32 / STEPS as f32;
        let values = (ranges.iter()).map(|&(tag, start, end)| (tag, start + (end - start) * share));
        font.axes().location(values)
    };
    Some((0..=steps).map(place).collect())
}
