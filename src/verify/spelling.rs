//! Works backwards from a rule to a text that should trigger it: finds characters that give the
//! rule's glyphs, and the features that turn its lookup on. Such a text is called a *spelling*.
//!
//! A spelling is a guess. Shaping the source shows what it really brings out.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::tables::layout::{FeatureList, FeatureVariations, ScriptList};
use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

use crate::format::DEFAULT_FEATURES;
use crate::layout::complex_chain::{ComplexChain, RawLookups};
use crate::layout::rules::{self, Rule, Set, Table};
use crate::random::Rng;

/// Lookups feed later ones, and nested lookups may come anywhere, so one pass is not enough.
const PASSES: usize = 3;
const MAX_SPELLING_BYTES: usize = 64;
/// How many members of a set are tried for one that can be spelled.
const TRIES: usize = 16;
/// The most texts for one rule. A rule of single glyphs needs one.
const MAX_SAMPLES: usize = 24;
/// The most ways to turn a lookup on that are kept, and the most feature indices read in a table.
const MAX_SWITCHES: usize = 32;
const MAX_INDICES: usize = 1 << 20;

/// A text, and what must be turned on for it.
#[derive(Clone, Default)]
pub(super) struct Spelling {
    pub text: String,
    pub features: BTreeSet<String>,
    pub language: Option<Tag>,
    /// Whether a feature variation turns its lookup on.
    pub is_varied: bool,
}

/// One way to turn a lookup on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Switch {
    is_varied: bool,
    /// `None` for a script's default language.
    language: Option<Tag>,
    feature: Tag,
}

struct Lookup {
    rules: Vec<Rule>,
    /// The ways to turn it on, simplest first. A lookup that others call is on whenever they are.
    switches: Vec<Switch>,
}

pub(super) struct Speller {
    gsub: Vec<Lookup>,
    gpos: Vec<Lookup>,
    spellings: BTreeMap<u32, Spelling>,
    characters: Vec<char>,
}

impl Speller {
    pub fn new(font: &FontRef, characters: &BTreeMap<char, u32>, random: &mut Rng) -> Self {
        let gsub = font.gsub().ok().and_then(|gsub| {
            let mut rules = rules::read(Table::Gsub, &RawLookups::gsub(&gsub)?);
            for (index, chains) in ComplexChain::read_all(font).unwrap_or_default() {
                let paths = chains
                    .iter()
                    .flat_map(|chain| rules::chain_paths(chain, random));
                rules.get_mut(usize::from(index))?.extend(paths);
            }
            Some(lookups(
                rules,
                &gsub.script_list().ok()?,
                &gsub.feature_list().ok()?,
                gsub.feature_variations().and_then(Result::ok),
            ))
        });
        let gpos = font.gpos().ok().and_then(|gpos| {
            let rules = rules::read(Table::Gpos, &RawLookups::gpos(&gpos)?);
            Some(lookups(
                rules,
                &gpos.script_list().ok()?,
                &gpos.feature_list().ok()?,
                gpos.feature_variations().and_then(Result::ok),
            ))
        });
        // The lowest character of a glyph is the ordinary one, so it goes in last.
        let spelled = |(character, &glyph): (&char, &u32)| {
            (
                glyph,
                Spelling {
                    text: character.to_string(),
                    ..Spelling::default()
                },
            )
        };
        let mut this = Self {
            gsub: gsub.unwrap_or_default(),
            gpos: gpos.unwrap_or_default(),
            spellings: characters.iter().rev().map(spelled).collect(),
            characters: characters.keys().copied().collect(),
        };
        for _ in 0..PASSES {
            this.learn_outputs(random);
        }
        this
    }

    fn learn_outputs(&mut self, random: &mut Rng) {
        for lookup in &self.gsub {
            let Some(&switch) = lookup.switches.first() else {
                continue;
            };
            for rule in &lookup.rules {
                if rule
                    .outputs
                    .iter()
                    .all(|glyph| self.spellings.contains_key(glyph))
                {
                    continue;
                }
                let spelling = self.spell(rule, switch, false, random);
                let Some(spelling) =
                    spelling.filter(|spelling| spelling.text.len() <= MAX_SPELLING_BYTES)
                else {
                    continue;
                };
                for &glyph in &rule.outputs {
                    self.spellings
                        .entry(glyph)
                        .or_insert_with(|| spelling.clone());
                }
            }
        }
    }

    /// Up to `count` texts for the rules of a table, shared evenly among its lookups.
    pub fn samples(&self, table: Table, count: usize, random: &mut Rng) -> Vec<Spelling> {
        let lookups = if table == Table::Gsub {
            &self.gsub
        } else {
            &self.gpos
        };
        // Each lookup has a queue of its rules, in which all come once before any comes twice. A
        // rule's turn is its place in that queue.
        let mut turns = Vec::new();
        for lookup in lookups.iter().filter(|lookup| !lookup.switches.is_empty()) {
            let mut rules: Vec<&Rule> = lookup.rules.iter().collect();
            random.shuffle(&mut rules);
            let samples = |rule: &Rule| {
                rule.sequence
                    .iter()
                    .map(|set| set.len())
                    .max()
                    .unwrap_or(0)
                    .max(2)
            };
            let queue = (0..MAX_SAMPLES)
                .flat_map(|round| rules.iter().filter(move |rule| round < samples(rule)));
            turns.extend(
                queue
                    .take(count)
                    .enumerate()
                    .map(|(turn, &rule)| (turn, lookup, rule)),
            );
        }
        turns.sort_by_key(|&(turn, ..)| turn);
        let texts = turns.into_iter().filter_map(|(_, lookup, rule)| {
            let switch = *random.choice(&lookup.switches)?;
            // Forcing a positional feature such as `fina` reaches its glyphs without the context.
            self.spell(rule, switch, random.bool(), random)
        });
        texts.take(count).collect()
    }

    fn spell(
        &self,
        rule: &Rule,
        switch: Switch,
        forces_default: bool,
        random: &mut Rng,
    ) -> Option<Spelling> {
        let mut whole = Spelling {
            language: switch.language,
            is_varied: switch.is_varied,
            ..Spelling::default()
        };
        for set in &rule.sequence {
            if set.is_empty() {
                whole.text.push(*random.choice(&self.characters)?);
                continue;
            }
            let part = self.member(set, random)?;
            whole.text += &part.text;
            whole.features.extend(part.features.iter().cloned());
            whole.language = whole.language.or(part.language);
            whole.is_varied |= part.is_varied;
        }
        if let Some(value) = rule.alternate {
            whole.features.insert(format!("{}={value}", switch.feature));
        } else if forces_default || !DEFAULT_FEATURES.contains(&switch.feature) {
            whole.features.insert(switch.feature.to_string());
        }
        Some(whole)
    }

    fn member(&self, set: &Set, random: &mut Rng) -> Option<&Spelling> {
        (0..TRIES.min(2 * set.len())).find_map(|_| self.spellings.get(random.choice(set.iter())?))
    }
}

/// For each lookup of a table, finds the languages and features that turn it on.
fn lookups(
    rules: Vec<Vec<Rule>>,
    scripts: &ScriptList,
    features: &FeatureList,
    variations: Option<FeatureVariations>,
) -> Vec<Lookup> {
    let languages = scripts
        .script_records()
        .iter()
        .flat_map(|record| record.script(scripts.offset_data()))
        .flat_map(|script| {
            let data = script.offset_data();
            let named = script
                .lang_sys_records()
                .iter()
                .map(move |record| (Some(record.lang_sys_tag()), record.lang_sys(data)));
            script
                .default_lang_sys()
                .map(|language| (None, language))
                .into_iter()
                .chain(named)
        });
    let listed = languages.take(MAX_INDICES).flat_map(|(tag, language)| {
        let indices = language.into_iter().flat_map(|language| {
            language
                .feature_indices()
                .iter()
                .map(|index| index.get())
                .chain([language.required_feature_index()])
        });
        indices.map(move |index| (index, tag))
    });
    let listed: BTreeSet<(u16, Option<Tag>)> = listed.take(MAX_INDICES).collect();

    let usual = features
        .feature_records()
        .iter()
        .zip(0..=u16::MAX)
        .map(|(record, index)| (index, record.feature(features.offset_data()), false));
    let tables = variations.iter().flat_map(|variations| {
        variations
            .feature_variation_records()
            .iter()
            .filter_map(|record| {
                record
                    .feature_table_substitution(variations.offset_data())?
                    .ok()
            })
    });
    let varied = tables.flat_map(|table| {
        table.substitutions().iter().map(move |record| {
            (
                record.feature_index(),
                record.alternate_feature(table.offset_data()),
                true,
            )
        })
    });
    let uses = usual
        .chain(varied)
        .take(MAX_INDICES)
        .flat_map(|(index, feature, is_varied)| {
            let lookups = feature
                .into_iter()
                .flat_map(|feature| feature.lookup_list_indices());
            lookups.map(move |lookup| (lookup.get(), index, is_varied))
        });

    let mut switches = vec![BTreeSet::new(); rules.len()];
    for (lookup, index, is_varied) in uses.take(MAX_INDICES) {
        if let (Some(own), Some(record)) = (
            switches.get_mut(usize::from(lookup)),
            features.feature_records().get(usize::from(index)),
        ) {
            let languages = listed
                .range((index, None)..)
                .take_while(|(listed, _)| *listed == index)
                .take(MAX_SWITCHES);
            own.extend(languages.map(|&(_, language)| Switch {
                is_varied,
                language,
                feature: record.feature_tag(),
            }));
        }
    }
    for _ in 0..PASSES {
        for (caller, rules) in rules.iter().enumerate() {
            let inherited: Vec<Switch> = switches[caller]
                .iter()
                .take(MAX_SWITCHES)
                .copied()
                .collect();
            for called in BTreeSet::from_iter(rules.iter().flat_map(|rule| &rule.calls)) {
                switches
                    .get_mut(usize::from(*called))
                    .into_iter()
                    .for_each(|own| own.extend(&inherited));
            }
        }
    }
    let lookups = rules.into_iter().zip(switches).map(|(rules, all)| {
        // A language is worth naming only where the default one lacks the feature.
        let is_needed = |switch: &&Switch| {
            switch.language.is_none()
                || !all.contains(&Switch {
                    language: None,
                    ..**switch
                })
        };
        Lookup {
            rules,
            switches: all
                .iter()
                .filter(is_needed)
                .take(MAX_SWITCHES)
                .copied()
                .collect(),
        }
    });
    lookups.collect()
}
