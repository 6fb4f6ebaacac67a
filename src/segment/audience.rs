//! A model of visits: how likely a page is to have any of a set of code points.
//!
//! The audience is a mixture of profiles, one for each kind of page. Characters are independent
//! within a profile, so those of one language come out as arriving together.

use std::collections::{BTreeMap, HashMap};

use read_fonts::FontRef;
use read_fonts::collections::IntSet;

use super::frequency::{background_rate, presence};
use super::language::{Readers, readers};
use super::{Corpus, Error, site};
use crate::depend::Graph;

/// Page lengths over the mean, at evenly spaced quantiles of the distribution behind [`presence`].
const PAGE_LENGTHS: [f32; 8] = [0.2, 0.41, 0.58, 0.75, 0.94, 1.18, 1.53, 2.41];

/// One kind of page: its share of visits, and its rates above the background.
pub(super) struct Profile {
    pub weight: f32,
    pub rates: BTreeMap<u32, f32>,
}

pub(crate) struct Audience {
    /// The share of each profile. They sum to 1.
    weights: Vec<f32>,
    /// For each code point, the profiles that use it and their rates.
    rates: HashMap<u32, Vec<(usize, f32)>>,
    rare_in_corpus: HashMap<u32, usize>,
    /// The language or script of most visits, as a BCP 47 tag.
    pub language: Option<String>,
}

impl Audience {
    /// The readers of a font, in the given language or a guessed one, and of the corpus if any.
    pub(crate) fn new(
        font: &FontRef,
        graph: &Graph,
        language: Option<&str>,
        corpus: &Corpus,
    ) -> Result<Self, Error> {
        let mapped = graph.nominal_glyphs().keys().copied().collect();
        let Readers { mut profiles, main } = readers(font, &mapped, language)?;
        if !corpus.is_empty() {
            site::blend(&mut profiles, corpus);
        }
        Ok(Self {
            rare_in_corpus: site::pages_of_rare_characters(corpus),
            language: main,
            ..Self::of_profiles(&profiles)
        })
    }

    fn of_profiles(profiles: &[Profile]) -> Self {
        let total: f32 = profiles.iter().map(|profile| profile.weight).sum();
        let mut weights: Vec<f32> = profiles.iter().map(|p| p.weight / total).collect();
        if weights.is_empty() {
            weights.push(1.0);
        }
        let mut rates: HashMap<u32, Vec<_>> = HashMap::new();
        for (index, profile) in profiles.iter().enumerate() {
            for (codepoint, rate) in &profile.rates {
                rates.entry(*codepoint).or_default().push((index, *rate));
            }
        }
        Self {
            weights,
            rates,
            rare_in_corpus: HashMap::new(),
            language: None,
        }
    }

    /// For a character that hardly any pages of the corpus have, the index of one that does.
    pub(super) fn only_page(&self, codepoint: u32) -> Option<usize> {
        self.rare_in_corpus.get(&codepoint).copied()
    }

    /// Looks a code point up once, for adding to many an [`Exposure`].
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
            background: 0.0,
            by_profile: vec![0.0; self.weights.len()],
            touched: Vec::new(),
        }
    }

    /// The chance that a page has at least one of these code points.
    pub(super) fn chance(&self, codepoints: impl IntoIterator<Item = u32>) -> f32 {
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
            let length = PAGE_LENGTHS[index % PAGE_LENGTHS.len()];
            let appears = |codepoint: &u32| {
                let usage = self.usage(*codepoint);
                let own = usage.by_profile.iter().find(|(p, _)| *p == profile);
                let rate = usage.background + own.map_or(0.0, |(_, rate)| *rate);
                draw(index, *codepoint) > (-rate * length).exp()
            };
            let present = codepoints.iter().filter(appears);
            present.filter_map(char::from_u32).collect()
        };
        (0..count).map(page).collect()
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
        let everywhere = presence(self.background);
        let beyond = self.touched.iter().map(|profile| {
            let here = presence(self.background + self.by_profile[*profile]);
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
            rates: letters.map(|letter| (letter, 100.0)).into(),
        };
        let audience = Audience::of_profiles(&[profile([0x5D0, 0x5D1]), profile([0xE01, 0xE02])]);
        assert!((audience.chance([0x5D0, 0x5D1]) - 0.5).abs() < 0.01);
        assert!(audience.chance([0x5D0, 0xE01]) > 0.99);
        assert_eq!(audience.home(0xE02), Some(1));
        assert_eq!(audience.home(0x4E00), None);
    }
}
