//! Chooses the cores: for each font and language, one file of common characters that pages share.
//!
//! A core of the characters on half of the pages would change with almost any edit, and with it
//! every page. So it is the start of the language's built-in frequencies, at one of a few lengths,
//! and the site decides only the length. On Wikipedia's articles that costs no more bytes.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::fonts::{Fonts, Setting};
use super::needs::{Face, Needs};
use super::output::Output;
use super::plan::Cut;
use crate::parallel;
use crate::segment::usual;
use crate::subset::{Groups, attaches};

/// The cores that are tried, by the least chance of a character on a typical page.
const LEVELS: [f32; 5] = [0.85, 0.6, 0.42, 0.27, 0.15];
/// A rarer character still joins if it is tied to one of the core, as kana are by kerning. On a page
/// it would otherwise take them all into the page's own file.
const LEAST_TIED_CHANCE: f32 = 0.005;
/// How many pages a visit is taken to have. More would make the first slower and the others quicker.
const PAGES_OF_A_VISIT: f32 = 3.5;
/// What nearly all of this many pages have is part of their template, and joins whatever it is.
const PAGES_TO_TELL_A_TEMPLATE: usize = 20;
const TEMPLATE_SHARE: f32 = 0.9;
/// A language with less of the pages than this is taken for a wrong guess.
const LEAST_LANGUAGE_SHARE: f32 = 0.1;
/// The core of the last run stays unless another is better by this factor.
const WORTH_A_CHANGE: f32 = 1.1;
const FIRST_IDEOGRAPH: char = '\u{3400}';
const SIZE_OF_A_LETTER: f32 = 0.6;
const MAX_SAMPLE: usize = 256;

pub struct Cores<'a> {
    /// The language of each page.
    pub languages: Vec<usize>,
    groups: BTreeMap<(usize, Setting), Groups<'a>>,
    cores: BTreeMap<(usize, Setting, usize), Cut>,
}

impl<'a> Cores<'a> {
    pub fn choose(pages: &[Needs], fonts: &'a Fonts, output: &Output) -> Self {
        let languages = languages(pages);
        let mut texts: BTreeMap<_, Vec<&[char]>> = BTreeMap::new();
        let mut groups = BTreeMap::new();
        for (page, language) in pages.iter().zip(&languages) {
            for face in page.faces.iter().filter(|it| it.text.is_likely) {
                let Some(font) = face
                    .font
                    .filter(|it| !fonts.all[*it].subsetter.has_icon_names())
                else {
                    continue;
                };
                let setting = face.setting.clone();
                (groups.entry((font, setting.clone())))
                    .or_insert_with(|| fonts.all[font].subsetter.groups(&setting.features));
                let own = texts.entry((font, setting, *language)).or_default();
                own.push(&face.text.chars);
            }
        }
        let choose = |((font, setting, language), texts): (_, Vec<_>)| {
            let key: (usize, Setting) = (font, setting);
            let cut = |chars| Cut::new(fonts, font, &key.1, chars, BTreeSet::new());
            let has = |it: &char| fonts.all[font].subsetter.has(*it);
            let core = choose(&texts, language, &groups[&key], &has, &cut, output)?;
            Some(((font, key.1, language), core))
        };
        Self {
            cores: texts.into_iter().filter_map(choose).collect(),
            languages,
            groups,
        }
    }

    /// A face's core on pages of a language, and what says which characters must stay together.
    pub fn get(&self, face: &Face, language: usize) -> Option<(&Cut, &Groups<'a>)> {
        let core = self
            .cores
            .get(&(face.font?, face.setting.clone(), language))?;
        Some((core, self.groups.get(&(face.font?, face.setting.clone()))?))
    }
}

fn languages(pages: &[Needs]) -> Vec<usize> {
    let characters = |page: &Needs| {
        let all = page.faces.iter().flat_map(|face| &face.text.chars);
        Vec::from_iter(BTreeSet::from_iter(all.map(|it| u32::from(*it))))
    };
    let mut languages = usual::languages_of(pages.iter().map(characters));
    let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
    languages
        .iter()
        .for_each(|it| *counts.entry(*it).or_default() += 1);
    let main = counts.iter().max_by_key(|it| it.1).map_or(0, |it| *it.0);
    for language in &mut languages {
        if (counts[language] as f32) < LEAST_LANGUAGE_SHARE * pages.len() as f32 {
            *language = main;
        }
    }
    languages
}

/// The core with which a visit costs least, unless it costs least with none.
fn choose(
    texts: &[&[char]],
    language: usize,
    groups: &Groups,
    has: &dyn Fn(&char) -> bool,
    cut: &dyn Fn(BTreeSet<char>) -> Cut,
    output: &Output,
) -> Option<Cut> {
    let usual = |chance| BTreeSet::from_iter(usual::characters(language, chance).filter(has));
    let mut rarer = usual(LEAST_TIED_CHANCE);
    // Such a character is tied to all others.
    rarer.retain(|it| !attaches(*it));
    let template = template(texts);
    let at_level = |level| {
        let mut core = &usual(level) | &template;
        let tied = groups.among(&(&core | &rarer)).into_iter();
        let tied = Vec::from_iter(tied.filter(|group| group.iter().any(|it| core.contains(it))));
        core.extend(tied.into_iter().flatten());
        cut(core)
    };
    let none = cut(BTreeSet::new());
    let cores = Vec::from_iter(
        [none, cut(template.clone())]
            .into_iter()
            .chain(LEVELS.map(at_level)),
    );

    let sample = texts.iter().step_by(texts.len().div_ceil(MAX_SAMPLE));
    let sample = Vec::from_iter(sample.map(|text| BTreeSet::from_iter(text.iter().copied())));
    let visit = PAGES_OF_A_VISIT.min(texts.len() as f32);
    let costs = parallel::map(&cores, |core| {
        let rest = |page| size(&groups.split(&core.chars, page));
        let mean = sample.iter().map(rest).sum::<f32>() / sample.len() as f32;
        let cost = size(&core.chars) + visit * mean;
        match output.has(&core.name) {
            true => cost / WORTH_A_CHANGE,
            false => cost,
        }
    });
    let best = cores
        .into_iter()
        .zip(costs)
        .min_by(|a, b| a.1.total_cmp(&b.1));
    Some(best?.0).filter(|core| !core.chars.is_empty())
}

/// The rough size of some characters' glyphs, in ideographs.
fn size(characters: &BTreeSet<char>) -> f32 {
    let letters = characters.range(..FIRST_IDEOGRAPH).count() as f32;
    characters.len() as f32 - (1.0 - SIZE_OF_A_LETTER) * letters
}

fn template(texts: &[&[char]]) -> BTreeSet<char> {
    let mut counts: HashMap<char, usize> = HashMap::new();
    for character in texts.iter().copied().flatten() {
        *counts.entry(*character).or_default() += 1;
    }
    let least = TEMPLATE_SHARE * texts.len() as f32;
    counts.retain(|_, count| texts.len() >= PAGES_TO_TELL_A_TEMPLATE && *count as f32 >= least);
    counts.into_keys().collect()
}
