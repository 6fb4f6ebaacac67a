//! Chooses the texts to compare: the user's, every character, and generated ones. Those are made
//! from the source's layout rules and from what shapers do on their own, and the ones that draw
//! glyphs not yet seen are preferred.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::tables::cmap::CmapIterLimits;
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::probe::{Origin, Position, Probe};
use super::rendering::Face;
use super::spelling::{Speller, Spelling};
use super::{Error, Options};
use crate::layout::mirror::mirrored;
use crate::layout::rules::Table;
use crate::random::Rng;
use crate::shape::{self, Direction};
use crate::{cut, parallel};

const SEED: u64 = 0;
/// No font can use more texts than this, and making them takes memory.
const MAX_TEXTS: usize = 1_000_000;
/// How many texts are made from substitutions for each one that is kept.
const SURPLUS: usize = 4;
/// The random positions in the design space that texts are spread over.
const RANDOM_POSITIONS: usize = 6;
const MAX_MAPPINGS: usize = 1 << 21;
/// The blocks whose characters have canonical decompositions end here.
const LAST_DECOMPOSABLE: char = '\u{2FA1D}';
/// How far apart in cmap the characters of a mixture mostly are, which keeps them in one script.
const NEIGHBOURHOOD: usize = 48;
const MIXTURE_LENGTHS: std::ops::Range<usize> = 2..9;
/// Spaces, hyphens and ignorables that a shaper draws with other glyphs, the fraction slash, and
/// the SARA AM of Thai and Lao, which it splits.
const STAND_INS: &str = "\u{A0}\u{AD}\u{34F}\u{E33}\u{EB3}\u{2000}\u{2001}\u{2002}\u{2003}\u{2004}\u{2005}\u{2006}\
    \u{2007}\u{2008}\u{2009}\u{200A}\u{200B}\u{200C}\u{200D}\u{2011}\u{202F}\u{2044}\u{205F}\u{2060}\u{3000}\u{FE0F}";
/// The blocks of punctuation that has vertical forms.
const VERTICAL_BLOCKS: [std::ops::RangeInclusive<char>; 4] = [
    '\u{2013}'..='\u{2026}',
    '\u{3001}'..='\u{301F}',
    '\u{FE4F}'..='\u{FE4F}',
    '\u{FF01}'..='\u{FF5D}',
];
const VERTICAL_FEATURES: [&str; 7] = ["valt", "vchw", "vert", "vhal", "vkrn", "vpal", "vrt2"];

/// The glyph of each character that a font maps.
pub(super) fn characters(font: &FontRef) -> BTreeMap<char, u32> {
    let charmap = font.charmap();
    let mappings = charmap
        .mappings()
        .take(MAX_MAPPINGS)
        .filter(|(_, glyph)| glyph.to_u32() != 0);
    mappings
        .filter_map(|(codepoint, glyph)| Some((char::from_u32(codepoint)?, glyph.to_u32())))
        .collect()
}

fn position(font: &FontRef, mut value: impl FnMut(&skrifa::Axis) -> f32) -> Position {
    font.axes()
        .iter()
        .map(|axis| (axis.tag().to_string(), value(&axis)))
        .collect()
}

fn random_value(axis: &skrifa::Axis, random: &mut Rng) -> f32 {
    const STEPS: u16 = 64;
    let fraction = f32::from(random.u16(1..STEPS)) / f32::from(STEPS);
    axis.min_value() + fraction * (axis.max_value() - axis.min_value())
}

/// The default position and, in a variable font, both corners and a place between.
pub(super) fn main_positions(font: &FontRef) -> Vec<Position> {
    let mut random = Rng::with_seed(SEED);
    let mut positions = vec![
        position(font, skrifa::Axis::default_value),
        position(font, skrifa::Axis::min_value),
        position(font, skrifa::Axis::max_value),
        position(font, |axis| random_value(axis, &mut random)),
    ];
    positions.dedup();
    positions
}

/// The user's texts, then every character, then the others with the most telling first.
pub(super) fn generate(source: &Face, options: &Options) -> Result<Vec<Probe>, Error> {
    let font = source.font();
    let mut maker = Maker::new(&font);
    let mut style = maker.plain();
    style.features.clone_from(&options.features);
    style.axes.extend(options.axes.clone());
    // The empty text checks the options even where there is no other.
    let texts = options.texts.iter().map(String::as_str).chain([""]);
    let probes = texts.map(|text| Probe::new(source, Origin::User, text.into(), style.clone()));
    let mut probes: Vec<Probe> = probes
        .collect::<Result<_, _>>()
        .map_err(|error| Error::Options(error.to_string()))?;
    probes.retain(|probe| !probe.text.is_empty());

    let shape = |origin, drafts: Vec<Draft>| -> Vec<Probe> {
        let probes = parallel::map(&drafts, |(text, style)| {
            Probe::new(source, origin, text.clone(), style.clone()).ok()
        });
        // A browser would set a text with .notdef in another font.
        probes
            .into_iter()
            .flatten()
            .filter(|probe| probe.expected.iter().all(|glyph| glyph.glyph != 0))
            .collect()
    };
    probes.extend(shape(
        Origin::Character,
        maker
            .characters
            .iter()
            .map(|character| (character.to_string(), maker.plain()))
            .collect(),
    ));

    let count = options.max_texts.min(MAX_TEXTS);
    let speller = Speller::new(&font, &maker.mapped, &mut maker.random);
    let [decomposed, composed] = maker.normalized();
    let kinds = [
        (Origin::Decomposed, decomposed),
        (Origin::Composed, composed),
        (Origin::VariationSequence, maker.variation_sequences(&font)),
        (Origin::Shaper, maker.stand_ins()),
        (
            Origin::Substitution,
            maker.spelled(&speller, Table::Gsub, SURPLUS * count),
        ),
        (
            Origin::Positioning,
            maker.spelled(&speller, Table::Gpos, count / 2),
        ),
        (
            Origin::Mixture,
            (0..count / 2).filter_map(|_| maker.mixture()).collect(),
        ),
    ];
    let candidates = kinds.map(|(origin, mut drafts)| {
        let mut seen = BTreeSet::new();
        drafts.retain(|(text, style)| seen.insert(format!("{text}{style:?}")));
        maker.random.shuffle(&mut drafts);
        drafts.truncate(SURPLUS * count);
        shape(origin, drafts)
    });
    let chosen = most_telling(&probes, candidates, count);
    probes.extend(chosen);
    Ok(probes)
}

/// Takes texts from each kind in turn. Within a kind, those that draw a glyph for the first time
/// come first, and then those that draw one for another character than before.
fn most_telling(
    known: &[Probe],
    kinds: impl IntoIterator<Item = Vec<Probe>>,
    count: usize,
) -> Vec<Probe> {
    let (mut glyphs, mut causes) = (BTreeSet::new(), BTreeSet::new());
    let mut rank = |probe: &Probe| {
        let characters: Vec<char> = probe.text.chars().collect();
        let ranks = probe.expected.iter().map(|glyph| {
            let cause = (glyph.glyph, characters.get(glyph.cluster as usize).copied());
            (!glyphs.insert(glyph.glyph), !causes.insert(cause))
        });
        ranks.fold((true, true), Ord::min)
    };
    known.iter().for_each(|probe| _ = rank(probe));
    let mut turns = Vec::new();
    for probes in kinds {
        let mut ranked: Vec<_> = probes
            .into_iter()
            .map(|probe| (rank(&probe), probe))
            .collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        // A text with something new goes twice as far up the queue.
        turns.extend(
            ranked
                .into_iter()
                .enumerate()
                .map(|(turn, ((_, is_stale), probe))| (turn << u8::from(is_stale), probe)),
        );
    }
    turns.sort_by_key(|(turn, _)| *turn);
    turns
        .into_iter()
        .take(count)
        .map(|(_, probe)| probe)
        .collect()
}

/// A text that has not been shaped yet.
type Draft = (String, shape::Options);

struct Maker {
    random: Rng,
    mapped: BTreeMap<char, u32>,
    characters: Vec<char>,
    marks: Vec<char>,
    features: Vec<String>,
    /// The default one first.
    positions: Vec<Position>,
}

impl Maker {
    fn new(font: &FontRef) -> Self {
        let mut random = Rng::with_seed(SEED);
        let mut positions = main_positions(font);
        for moved in font.axes().iter().take(u8::MAX.into()) {
            for end in [moved.min_value(), moved.max_value()] {
                positions.push(position(font, |axis| {
                    if axis.index() == moved.index() {
                        end
                    } else {
                        axis.default_value()
                    }
                }));
            }
        }
        positions.extend(
            (0..RANDOM_POSITIONS).map(|_| position(font, |axis| random_value(axis, &mut random))),
        );
        let mapped = characters(font);
        let characters: Vec<char> = mapped.keys().copied().collect();
        let marks = characters
            .iter()
            .copied()
            .filter(|&character| is_combining_mark(character))
            .collect();
        let features = cut::feature_tags(font)
            .iter()
            .map(ToString::to_string)
            .collect();
        Self {
            random,
            mapped,
            characters,
            marks,
            features,
            positions,
        }
    }

    fn plain(&self) -> shape::Options {
        shape::Options {
            axes: self.positions[0].clone(),
            ..shape::Options::default()
        }
    }

    fn anywhere(&mut self) -> shape::Options {
        let index = self.random.usize(0..self.positions.len());
        shape::Options {
            axes: self.positions[index].clone(),
            ..shape::Options::default()
        }
    }

    /// A character near another in cmap.
    fn neighbour(&mut self, of: char) -> Option<char> {
        let place = self.characters.partition_point(|&character| character < of);
        let end = self.characters.len().min(place + NEIGHBOURHOOD);
        self.random
            .choice(&self.characters[place.saturating_sub(NEIGHBOURHOOD)..end])
            .copied()
    }

    /// The NFD of characters, and characters that the font has only the parts of.
    fn normalized(&self) -> [Vec<Draft>; 2] {
        let (mut decomposed, mut composed) = (Vec::new(), Vec::new());
        for character in '\0'..=LAST_DECOMPOSABLE {
            let parts = || std::iter::once(character).nfd();
            let is_mapped = self.mapped.contains_key(&character);
            if parts().ne([character])
                && (is_mapped || parts().all(|part| self.mapped.contains_key(&part)))
            {
                decomposed.push((parts().collect(), self.plain()));
                composed.extend((!is_mapped).then(|| (character.to_string(), self.plain())));
            }
        }
        [decomposed, composed]
    }

    fn variation_sequences(&self, font: &FontRef) -> Vec<Draft> {
        let table = font.cmap().ok().and_then(|cmap| cmap.uvs_subtable());
        let limits = CmapIterLimits::default_for_font(font);
        let sequences = table
            .iter()
            .flat_map(|(_, table)| table.iter_with_limits(limits))
            .take(MAX_TEXTS);
        let texts = sequences.map(|(base, selector, _)| {
            [base, selector]
                .into_iter()
                .filter_map(char::from_u32)
                .collect()
        });
        texts.map(|text| (text, self.plain())).collect()
    }

    /// Characters that a shaper replaces, mirrors or turns.
    fn stand_ins(&mut self) -> Vec<Draft> {
        let mut drafts = Vec::new();
        for character in STAND_INS.chars() {
            drafts.push((character.to_string(), self.plain()));
            let around = ['1', character].map(|near| self.neighbour(near));
            drafts.extend(
                around
                    .into_iter()
                    .flatten()
                    .map(|near| (String::from_iter([near, character, near]), self.plain())),
            );
        }
        for &character in &self.characters {
            let mut add = |direction| {
                drafts.push((
                    character.to_string(),
                    shape::Options {
                        direction: Some(direction),
                        ..self.plain()
                    },
                ))
            };
            if mirrored(character).is_some() {
                add(Direction::Rtl);
            }
            if VERTICAL_BLOCKS
                .iter()
                .any(|block| block.contains(&character))
            {
                add(Direction::Ttb);
            }
        }
        drafts
    }

    fn spelled(&mut self, speller: &Speller, table: Table, count: usize) -> Vec<Draft> {
        let spellings = speller.samples(table, count, &mut self.random);
        spellings
            .into_iter()
            .map(|spelling| self.dress(spelling))
            .collect()
    }

    /// Gives a generated text its features and axes, and sometimes a character on each side, which
    /// scripts with joining forms need.
    fn dress(&mut self, spelling: Spelling) -> Draft {
        let Spelling {
            mut text,
            features,
            language,
            is_varied,
        } = spelling;
        let mut style = if is_varied || self.one_in(4) {
            self.anywhere()
        } else {
            self.plain()
        };
        if features
            .iter()
            .any(|feature| VERTICAL_FEATURES.contains(&feature.as_str()))
        {
            style.direction = Some(Direction::Ttb);
        }
        style.features = features.into_iter().collect();
        style.language = language.map(|tag| format!("x-hbot{}", tag.to_string().trim_end()));
        for at_start in [true, false] {
            if let Some(first) = text.chars().next().filter(|_| self.one_in(4))
                && let Some(neighbour) = self.neighbour(first)
            {
                text.insert(if at_start { 0 } else { text.len() }, neighbour);
            }
        }
        (text, style)
    }

    /// Random characters in a random style, to catch faults that take several rules together.
    fn mixture(&mut self) -> Option<Draft> {
        let start = *self.random.choice(&self.characters)?;
        let mut text = String::new();
        for _ in 0..self.random.usize(MIXTURE_LENGTHS) {
            text.extend(if self.one_in(8) {
                self.random.choice(&self.characters).copied()
            } else if self.one_in(6) {
                self.random.choice(&self.marks).copied()
            } else {
                self.neighbour(start)
            });
        }
        let mut style = if self.one_in(2) {
            self.anywhere()
        } else {
            self.plain()
        };
        while self.one_in(3) {
            style
                .features
                .extend(self.random.choice(&self.features).cloned());
        }
        if self.one_in(8) {
            style.direction = self.random.choice([Direction::Rtl, Direction::Ttb]);
        }
        Some((text, style))
    }

    fn one_in(&mut self, times: u8) -> bool {
        self.random.u8(..times) == 0
    }
}
