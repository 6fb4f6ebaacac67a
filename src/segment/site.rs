//! Learns a site's frequencies from its pages, starting from the built-in tables.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::audience::Profile;
use super::corpus::Corpus;
use super::frequency::{LANGUAGES, Language, background_rate, presence, rate_for};

/// The share of visits that look like the corpus. It is our choice. The rest follow the built-in
/// tables, so that a language which the corpus lacks still gets sensible patches.
const SITE_SHARE: f32 = 0.95;
/// A built-in frequency is trusted like the evidence of as many pages as it would take to see the
/// character this many times.
const PRIOR_SIGHTINGS: f32 = 2.0;
/// It never counts for more than this many pages, since a site's subject makes rare characters
/// common. With a corpus of 30 articles, halving or doubling either changes the cost by under 0.5%.
const MAX_PRIOR_PAGES: f32 = 40.0;
/// A character on no more pages than this is grouped with the other rare ones of its first page.
/// One patch then serves that page, where each would need its own.
const FEW_PAGES: usize = 2;

/// Adds a profile for each language of the corpus, and shrinks the shares of the other `profiles`.
pub(super) fn blend(profiles: &mut Vec<Profile>, corpus: &Corpus) {
    let pages = corpus.pages();
    let total: f32 = profiles.iter().map(|profile| profile.weight).sum();
    for profile in profiles.iter_mut() {
        profile.weight *= (1.0 - SITE_SHARE) / total;
        profile.is_main = false;
    }
    for (language, own) in by_language(&pages) {
        profiles.push(Profile {
            weight: SITE_SHARE * own.len() as f32 / pages.len() as f32,
            is_main: true,
            rates: learn(&LANGUAGES[language], &own),
        });
    }
}

/// For each character that few pages have, the first of them.
pub(super) fn pages_of_rare_characters(corpus: &Corpus) -> HashMap<u32, usize> {
    let mut seen: HashMap<u32, (usize, usize)> = HashMap::new();
    for (index, page) in corpus.pages().iter().enumerate() {
        for codepoint in page.iter() {
            seen.entry(*codepoint).or_insert((index, 0)).1 += 1;
        }
    }
    seen.retain(|_, (_, count)| *count <= FEW_PAGES);
    seen.into_iter().map(|(c, (page, _))| (c, page)).collect()
}

fn by_language<'a>(pages: &[&'a [u32]]) -> BTreeMap<usize, Vec<&'a [u32]>> {
    let mut sorted: BTreeMap<usize, Vec<_>> = BTreeMap::new();
    for (page, language) in pages.iter().zip(languages_of(pages.iter())) {
        sorted.entry(language).or_default().push(*page);
    }
    sorted
}

/// For each page's characters, the index of the language whose own are nearest, by cosine similarity.
pub(crate) fn languages_of(pages: impl Iterator<Item = impl AsRef<[u32]>>) -> Vec<usize> {
    let mut votes: HashMap<u32, Vec<(usize, f32)>> = HashMap::new();
    for (index, language) in LANGUAGES.iter().enumerate() {
        let chances: Vec<(u32, f32)> = beyond_ascii(language).collect();
        let length = chances.iter().map(|(_, p)| p * p).sum::<f32>().sqrt();
        for (codepoint, chance) in chances {
            let vote = (index, chance / length);
            votes.entry(codepoint).or_default().push(vote);
        }
    }
    let english = LANGUAGES.iter().position(|language| language.tag == "en");
    let mut languages = Vec::new();
    for page in pages {
        let mut scores = vec![0.0f32; LANGUAGES.len()];
        for (language, vote) in page.as_ref().iter().filter_map(|c| votes.get(c)).flatten() {
            scores[*language] += vote;
        }
        let scored = scores.iter().enumerate().filter(|(_, score)| **score > 0.0);
        let best = scored.max_by(|a, b| a.1.total_cmp(b.1)).map(|(i, _)| i);
        languages.push(best.or(english).unwrap_or_default());
    }
    languages
}

/// The chance of each of a language's characters, but for ASCII, which a corpus does not record.
fn beyond_ascii(language: &Language) -> impl Iterator<Item = (u32, f32)> {
    let rates = language.rates.range(0x80..);
    rates.map(|(codepoint, rate)| (*codepoint, presence(*rate)))
}

/// The rates for a site's pages in one language: a weighted mean of its table and their own counts.
fn learn(language: &Language, pages: &[&[u32]]) -> BTreeMap<u32, f32> {
    let mut sightings: BTreeMap<u32, f32> = BTreeMap::new();
    for codepoint in pages.iter().copied().flatten() {
        *sightings.entry(*codepoint).or_default() += 1.0;
    }
    // The site's pages may be longer or shorter than the table's. Counting one more page of typical
    // length keeps a tiny corpus from making that ratio extreme.
    let count = pages.len() as f32;
    let typical = 1.0 + beyond_ascii(language).map(|(_, p)| p).sum::<f32>();
    let length = (sightings.values().sum::<f32>() + typical) / (typical * (count + 1.0));

    let mut rates = language.rates.clone();
    let known = beyond_ascii(language).map(|(codepoint, _)| codepoint);
    for codepoint in BTreeSet::from_iter(known.chain(sightings.keys().copied())) {
        let rate = rates.entry(codepoint).or_insert(background_rate(codepoint));
        let prior = presence(*rate * length);
        let prior_pages = (PRIOR_SIGHTINGS / prior).min(MAX_PRIOR_PAGES);
        let seen = sightings.get(&codepoint).copied().unwrap_or_default();
        *rate = rate_for((seen + prior * prior_pages) / (count + prior_pages));
    }
    rates
}
