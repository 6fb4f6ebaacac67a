//! The scripts, features and feature variations of GSUB or GPOS, around a subset of its lookups.
//!
//! Every script and language stays, and so does every selected feature, even with no lookup left.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::Tag;

use super::lookups::{NO_LOOKUPS, lookup_list};
use crate::cut::Attempt;
use crate::format::DEFAULT_FEATURES;
use crate::layout::{self, Feature, Language, Script};

/// HarfBuzz turns the first four on for itself, and `size` is only information.
const UNLISTED_DEFAULTS: [&[u8; 4]; 5] = [b"BUZZ", b"Buzz", b"HARF", b"Harf", b"size"];
const TOO_LARGE: &str = "its scripts and features pass the limit of 16-bit offsets";

pub(super) struct Lists {
    source: layout::Lists,
    /// The indices of the features that a language requires.
    required: BTreeSet<u16>,
}

impl Lists {
    pub fn read(table: &[u8]) -> Attempt<Self> {
        let mut source = layout::Lists::read(table)?;
        let required = source.languages().filter_map(|it| it.required).collect();
        Ok(Self { source, required })
    }

    pub fn keeps_all(&self, selected: &BTreeSet<Tag>) -> bool {
        self.kept(selected).count() == self.source.features.len()
    }

    /// The features that a selection keeps, with their indices.
    fn kept(&self, selected: &BTreeSet<Tag>) -> impl Iterator<Item = (u16, &(Tag, Feature))> {
        (0..=u16::MAX)
            .zip(&self.source.features)
            .filter(|(index, (tag, _))| {
                selected.contains(tag)
                    || DEFAULT_FEATURES.contains(tag)
                    || UNLISTED_DEFAULTS.contains(&&tag.to_be_bytes())
                    || self.required.contains(index)
            })
    }

    fn substitutions(&self) -> impl Iterator<Item = &(u16, Feature)> {
        let variations = self.source.variations.iter().flatten();
        variations.flat_map(|variation| variation.substitutions.iter().flatten())
    }

    /// The lookups that the kept features name, anywhere in the design space.
    pub fn lookups(&self, selected: &BTreeSet<Tag>) -> IntSet<u16> {
        let kept = BTreeMap::from_iter(self.kept(selected));
        let alternates = self
            .substitutions()
            .filter(|(index, _)| kept.contains_key(index))
            .map(|(_, feature)| feature);
        let features = kept.values().map(|(_, feature)| feature).chain(alternates);
        features
            .flat_map(|feature| feature.lookups.iter().copied())
            .collect()
    }

    /// Writes the table around the lookup list of `subset`, which holds the source's `lookups`.
    pub fn write(
        &self,
        selected: &BTreeSet<Tag>,
        lookups: &[u16],
        subset: Option<&[u8]>,
    ) -> Attempt<Vec<u8>> {
        let lookup_list = subset.map(lookup_list).transpose()?.unwrap_or(NO_LOOKUPS);
        if !lookup_list.starts_with(&(lookups.len() as u16).to_be_bytes()) {
            return Err("skera lost a lookup".into());
        }
        let renumber = |feature: &mut Feature| {
            let indices =
                (feature.lookups.iter()).filter_map(|old| lookups.binary_search(old).ok());
            feature.lookups = indices.map(|new| new as u16).collect();
        };

        // Features that have come to be alike become one, unless a variation tells them apart.
        let varied = BTreeSet::from_iter(self.substitutions().map(|(index, _)| *index));
        let (mut features, mut distinct, mut new_indices) =
            (Vec::new(), BTreeMap::new(), BTreeMap::new());
        for (index, record) in self.kept(selected) {
            let mut record = record.clone();
            renumber(&mut record.1);
            let new_index = distinct
                .entry((record.clone(), varied.get(&index)))
                .or_insert_with(|| {
                    features.push(record);
                    features.len() as u16 - 1
                });
            new_indices.insert(index, *new_index);
        }

        let mut lists = layout::Lists {
            scripts: self.source.scripts.clone(),
            features,
            variations: self.source.variations.clone(),
        };
        for language in lists.languages() {
            let new_index = |old: &u16| new_indices.get(old).copied();
            language.required = language.required.as_ref().and_then(new_index);
            language.features = language.features.iter().filter_map(new_index).collect();
        }
        // Every variation stays, since the first whose conditions hold shuts out the others.
        for substitutions in lists.substitutions() {
            substitutions.retain(|(index, _)| new_indices.contains_key(index));
            for (index, feature) in substitutions {
                *index = new_indices[index];
                renumber(feature);
            }
        }
        Ok(lists.write(lookup_list).ok_or(TOO_LARGE)?)
    }
}

/// A table with the lookup list of another and one feature, which names the lookups given.
pub(super) fn with_only_lookups(lookups: &IntSet<u16>, table: &[u8]) -> Attempt<Vec<u8>> {
    let language = Language {
        required: None,
        features: vec![0],
    };
    let feature = Feature {
        parameters: None,
        lookups: lookups.iter().collect(),
    };
    let lists = layout::Lists {
        scripts: vec![Script::new(Tag::new(b"DFLT"), language)],
        features: vec![(Tag::new(b"ccmp"), feature)],
        variations: None,
    };
    Ok(lists.write(lookup_list(table)?).ok_or(TOO_LARGE)?)
}
