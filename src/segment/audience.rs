//! A model of visits, which gives the chance that a page has any of a set of code points.
//!
//! Each visit is to one kind of page, such as a Japanese or a German one, and a *profile* holds the
//! character frequencies of one kind. Within a profile, characters appear independently. Across
//! profiles they do not, so the model knows that a page with one Greek letter tends to have more.

use std::collections::{BTreeMap, HashMap};

use read_fonts::FontRef;
use read_fonts::collections::IntSet;
use read_fonts::types::Tag;
use serde::{Deserialize, Serialize};
use skrifa::MetadataProvider;
use skrifa::attribute::Style;

use super::frequency::{background_rate, presence};
use super::icons::Icons;
use super::language::{Readers, readers};
use super::{Corpus, UnknownLanguage, emoji, site};
use crate::depend::Graph;
use crate::font::names;

/// Page lengths over the mean, at evenly spaced quantiles of the distribution behind [`presence`].
const PAGE_LENGTHS: [f32; 8] = [0.2, 0.41, 0.58, 0.75, 0.94, 1.18, 1.53, 2.41];

/// How long short text is, beside a typical page. In Chinese or Japanese that leaves it about 60
/// distinct characters, as the headings of a page have.
const SHORT_TEXT: f32 = 0.1;
/// The lengths of the shortest and the longest pages that the report gives, beside a typical one.
/// In Chinese or Japanese they have about 40 and 1,100 distinct characters.
const SHORTEST_PAGE: f32 = 0.05;
const LONGEST_PAGE: f32 = 4.0;
/// A very long page has these too. Languages that have no table of ours, such as Marathi, use them,
/// and they can call for many glyphs.
const JOINERS: &str = "\u{200C}\u{200D}";
/// The rate of a character that every page has, even one with short text.
const ON_EVERY_PAGE: f32 = 1000.0;
/// The weights that count as regular: those that are nearer to 400 than to 300 or 500.
const REGULAR_WEIGHTS: std::ops::RangeInclusive<f32> = 350.0..=450.0;

/// How much of a page's text a face sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TextLength {
    /// The body text.
    Long,
    /// Headings and emphasis: about a tenth as much. The initial font is then smaller.
    Short,
}

impl TextLength {
    /// Long for a face that has the upright regular weight, and short for the rest of its family.
    pub(crate) fn guess(font: &FontRef) -> Self {
        let attributes = font.attributes();
        let axis = font.axes().get_by_tag(Tag::new(b"wght"));
        let weight = axis.map_or(attributes.weight.value(), |axis| {
            400f32.max(axis.min_value()).min(axis.max_value())
        });
        // A family's only face may have any weight, as in a display font, and is still called this.
        let is_called_regular = names::style(font).is_some_and(|name| name == "Regular");
        let is_regular = is_called_regular || REGULAR_WEIGHTS.contains(&weight);
        match attributes.style == Style::Normal && is_regular {
            true => Self::Long,
            false => Self::Short,
        }
    }
}

/// One kind of page.
pub(super) struct Profile {
    /// Its share of visits, in any unit.
    pub weight: f32,
    /// Whether the font is meant for it, and does not just happen to cover it.
    pub is_main: bool,
    /// What it adds to the background rate of each character.
    pub rates: BTreeMap<u32, f32>,
}

pub(crate) struct Audience {
    /// The share of each profile. They sum to 1.
    weights: Vec<f32>,
    main_profiles: Vec<usize>,
    /// For each code point, the profiles that use it and their rates on a typical page.
    rates: HashMap<u32, Vec<(usize, f32)>>,
    /// How much text the face sets, beside a typical page.
    length: f32,
    rare_in_corpus: HashMap<u32, usize>,
    /// The languages or scripts of most visits, as BCP 47 tags.
    pub languages: Vec<String>,
    /// What pages use of an icon font.
    pub icons: Option<Icons>,
}

impl Audience {
    /// The readers of a font, in the given languages or a guessed one, and of the corpus if any.
    pub(crate) fn new(
        font: &FontRef,
        graph: &Graph,
        languages: &[&str],
        corpus: &Corpus,
        length: TextLength,
    ) -> Result<Self, UnknownLanguage> {
        let mapped = graph.nominal_glyphs().keys().copied().collect();
        let Readers {
            mut profiles,
            mut main,
        } = readers(font, &mapped, languages)?;
        let icons = Icons::find(font, graph);
        let pictures = match &icons {
            Some(icons) => Some(icons.rates()),
            None => emoji::rates(graph.nominal_glyphs()),
        };
        // Pages of every language use the same icons and emoji.
        if pictures.is_some() {
            main.clear();
            profiles = vec![Profile {
                weight: 1.0,
                is_main: true,
                rates: BTreeMap::new(),
            }];
        }
        if !corpus.is_empty() {
            site::blend(&mut profiles, corpus);
        }
        for (&codepoint, &rate) in pictures.iter().flatten() {
            for profile in &mut profiles {
                let own = profile.rates.entry(codepoint).or_default();
                *own = own.max(rate);
            }
        }
        let mut rare_in_corpus = site::pages_of_rare_characters(corpus);
        rare_in_corpus.extend(icons.iter().flat_map(Icons::rarest_letters));
        Ok(Self {
            length: match length {
                TextLength::Long => 1.0,
                TextLength::Short => SHORT_TEXT,
            },
            rare_in_corpus,
            icons,
            languages: main,
            ..Self::of_profiles(&profiles)
        })
    }

    /// Puts some characters on every page. Unlike a corpus, that says nothing of the others.
    pub(crate) fn with_common_text(mut self, text: &str) -> Self {
        for character in text.chars() {
            let everywhere = (0..self.weights.len()).map(|profile| (profile, ON_EVERY_PAGE));
            self.rates.insert(character.into(), everywhere.collect());
        }
        self
    }

    fn of_profiles(profiles: &[Profile]) -> Self {
        let total: f32 = profiles.iter().map(|profile| profile.weight).sum();
        let mut weights: Vec<f32> = profiles.iter().map(|p| p.weight / total).collect();
        if weights.is_empty() {
            weights.push(1.0);
        }
        let mut main_profiles = Vec::from_iter(0..weights.len());
        if profiles.iter().any(|profile| profile.is_main) {
            main_profiles.retain(|index| profiles[*index].is_main);
        }
        let mut rates: HashMap<u32, Vec<_>> = HashMap::new();
        for (index, profile) in profiles.iter().enumerate() {
            for (codepoint, rate) in &profile.rates {
                rates.entry(*codepoint).or_default().push((index, *rate));
            }
        }
        Self {
            weights,
            main_profiles,
            rates,
            length: 1.0,
            rare_in_corpus: HashMap::new(),
            languages: Vec::new(),
            icons: None,
        }
    }

    /// For a character that hardly any pages of the corpus have, the index of one that does.
    /// For an icon, a number that those with the same rarest letter share. Either groups glyphs.
    pub(super) fn only_page(&self, codepoint: u32) -> Option<usize> {
        self.rare_in_corpus.get(&codepoint).copied()
    }

    /// The rates of a code point. Callers keep them, to add to many sets without looking them up.
    pub(super) fn usage(&self, codepoint: u32) -> Usage<'_> {
        Usage {
            background: background_rate(codepoint),
            by_profile: self.rates.get(&codepoint).map_or(&[], Vec::as_slice),
        }
    }

    /// An empty set of code points.
    pub(super) fn exposure(&self) -> Exposure<'_> {
        Exposure {
            weights: &self.weights,
            length: self.length,
            background: 0.0,
            by_profile: vec![0.0; self.weights.len()],
            touched: Vec::new(),
        }
    }

    /// The chance that a page has at least one of these code points.
    pub fn chance(&self, codepoints: impl IntoIterator<Item = u32>) -> f32 {
        let mut exposure = self.exposure();
        for codepoint in codepoints {
            exposure.add(self.usage(codepoint));
        }
        exposure.chance()
    }

    /// The profile that brings most of a code point's visits, unless the background does.
    pub(super) fn home(&self, codepoint: u32) -> Option<usize> {
        let usage = self.usage(codepoint);
        let visits = usage.by_profile.iter();
        visits
            .map(|(profile, rate)| (*profile, self.weights[*profile] * presence(*rate)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|(_, visits)| *visits > presence(usage.background))
            .map(|(profile, _)| profile)
    }

    /// The distinct characters of `count` pages, spread evenly over profiles and page lengths.
    pub(crate) fn sample_pages(&self, codepoints: &IntSet<u32>, count: usize) -> Vec<String> {
        let page = |index: usize| {
            let profile = self.profile_at((index as f32 + 0.5) / count as f32);
            let length = self.length * PAGE_LENGTHS[index % PAGE_LENGTHS.len()];
            self.page(codepoints, profile, length, index)
        };
        (0..count).map(page).collect()
    }

    /// Very short pages and very long ones, at least `count` of each, of every main profile.
    pub(crate) fn extreme_pages(&self, codepoints: &IntSet<u32>, count: usize) -> [Vec<String>; 2] {
        let profiles = self.main_profiles.iter().cycle().enumerate();
        let profiles = profiles.take(count.max(self.main_profiles.len()));
        let lengths = [(SHORTEST_PAGE * self.length, ""), (LONGEST_PAGE, JOINERS)];
        lengths.map(|(length, more)| {
            let page = |(seed, profile): (usize, &usize)| {
                self.page(codepoints, *profile, length, seed) + more
            };
            profiles.clone().map(page).collect()
        })
    }

    fn page(&self, codepoints: &IntSet<u32>, profile: usize, length: f32, seed: usize) -> String {
        let appears = |codepoint: &u32| {
            let usage = self.usage(*codepoint);
            let own = usage.by_profile.iter().find(|(p, _)| *p == profile);
            let rate = usage.background + own.map_or(0.0, |(_, rate)| *rate);
            draw(seed, *codepoint) > (-rate * length).exp()
        };
        if let Some(names) = self.icons.as_ref().and_then(|it| it.page(appears)) {
            return names;
        }
        let present = codepoints.iter().filter(appears);
        present.filter_map(char::from_u32).collect()
    }

    fn profile_at(&self, mut quantile: f32) -> usize {
        let reached = self.weights.iter().position(|weight| {
            quantile -= weight;
            quantile < 0.0
        });
        reached.unwrap_or_default()
    }
}

/// A repeatable number between 0 and 1, by the SplitMix64 finaliser.
fn draw(page: usize, codepoint: u32) -> f32 {
    let mut bits = (page as u64) << 32 | u64::from(codepoint);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    (bits >> 40) as f32 / (1 << 24) as f32
}

/// The rates of one code point.
#[derive(Clone, Copy)]
pub(super) struct Usage<'a> {
    background: f32,
    by_profile: &'a [(usize, f32)],
}

/// A growing set of code points, each added once, and the chance that a page has one of them.
pub(super) struct Exposure<'a> {
    weights: &'a [f32],
    length: f32,
    background: f32,
    by_profile: Vec<f32>,
    /// The profiles whose rate is not zero. Most code points are in few.
    touched: Vec<usize>,
}

impl Exposure<'_> {
    pub fn add(&mut self, usage: Usage) {
        self.background += usage.background;
        for (profile, rate) in usage.by_profile {
            if self.by_profile[*profile] == 0.0 {
                self.touched.push(*profile);
            }
            self.by_profile[*profile] += rate;
        }
    }

    pub fn chance(&self) -> f32 {
        let everywhere = presence(self.length * self.background);
        let beyond = self.touched.iter().map(|profile| {
            let here = presence(self.length * (self.background + self.by_profile[*profile]));
            self.weights[*profile] * (here - everywhere)
        });
        everywhere + beyond.sum::<f32>()
    }

    pub fn clear(&mut self) {
        self.background = 0.0;
        for profile in self.touched.drain(..) {
            self.by_profile[profile] = 0.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_of_one_language_arrive_together() {
        let profile = |letters: [u32; 2]| Profile {
            weight: 1.0,
            is_main: true,
            rates: letters.map(|letter| (letter, 100.0)).into(),
        };
        let audience = Audience::of_profiles(&[profile([0x5D0, 0x5D1]), profile([0xE01, 0xE02])]);
        assert!((audience.chance([0x5D0, 0x5D1]) - 0.5).abs() < 0.01);
        assert!(audience.chance([0x5D0, 0xE01]) > 0.99);
        assert_eq!(audience.home(0xE02), Some(1));
        assert_eq!(audience.home(0x4E00), None);
    }
}
