//! The scripts, features and feature variations of GSUB or GPOS, around a subset of its lookups.
//!
//! Every script and language stays, and so does every selected feature, even with no lookup left.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/chapter2>

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::tables::gsub;
use read_fonts::tables::layout::Condition;
use read_fonts::types::{MajorMinor, Tag};
use read_fonts::{FontData, FontRead};
use write_fonts::from_obj::ToOwnedTable;
use write_fonts::tables::gsub::Gsub;
use write_fonts::tables::layout::{
    Feature, FeatureList, FeatureRecord, FeatureTableSubstitutionRecord, FeatureVariations,
    LangSys, Script, ScriptList, ScriptRecord,
};

use super::lookups::{LOOKUP_LIST_FIELD, NO_LOOKUPS, lookup_list};
use crate::font::Limit;
use crate::format::DEFAULT_FEATURES;
use crate::subset::{Attempt, set_u16};

/// Records may share what they point at, so the size of a table does not bound their number.
const MAX_ITEMS: Limit = Limit::new(1 << 20, "languages, features and indices in a layout table");
const NO_REQUIRED_FEATURE: u16 = 0xFFFF;
/// HarfBuzz turns the first four on for itself, and `size` is only information.
const UNLISTED_DEFAULTS: [&[u8; 4]; 5] = [b"BUZZ", b"Buzz", b"HARF", b"Harf", b"size"];

pub(super) struct Lists {
    scripts: ScriptList,
    features: Vec<FeatureRecord>,
    variations: Option<FeatureVariations>,
    /// The indices of the features that a language requires.
    required: BTreeSet<u16>,
}

impl Lists {
    pub fn read(table: &[u8]) -> Attempt<Self> {
        // GPOS has the same header.
        let table = gsub::Gsub::read(FontData::new(table))?;
        check(&table)?;
        let (mut scripts, mut features) = (ScriptList::default(), FeatureList::default());
        if !table.script_list_offset().is_null() {
            scripts = table.script_list()?.to_owned_table();
        }
        if !table.feature_list_offset().is_null() {
            features = table.feature_list()?.to_owned_table();
        }
        let variations = table
            .feature_variations()
            .transpose()?
            .map(|variations| variations.to_owned_table());
        let required = languages(&mut scripts)
            .map(|language| language.required_feature_index)
            .collect();
        Ok(Self {
            scripts,
            features: features.feature_records,
            variations,
            required,
        })
    }

    pub fn keeps_all(&self, selected: &BTreeSet<Tag>) -> bool {
        self.kept(selected).count() == self.features.len()
    }

    /// The features that a selection keeps, with their indices.
    fn kept(&self, selected: &BTreeSet<Tag>) -> impl Iterator<Item = (u16, &FeatureRecord)> {
        (0..=u16::MAX)
            .zip(&self.features)
            .filter(|(index, record)| {
                let tag = record.feature_tag;
                selected.contains(&tag)
                    || DEFAULT_FEATURES.contains(&tag)
                    || UNLISTED_DEFAULTS.contains(&&tag.to_be_bytes())
                    || self.required.contains(index)
            })
    }

    fn substitutions(&self) -> impl Iterator<Item = &FeatureTableSubstitutionRecord> {
        let records = self
            .variations
            .iter()
            .flat_map(|variations| &variations.feature_variation_records);
        records
            .filter_map(|record| record.feature_table_substitution.as_ref())
            .flat_map(|table| &table.substitutions)
    }

    /// The lookups that the kept features name, anywhere in the design space.
    pub fn lookups(&self, selected: &BTreeSet<Tag>) -> IntSet<u16> {
        let kept: BTreeMap<u16, &FeatureRecord> = self.kept(selected).collect();
        let alternates = self
            .substitutions()
            .filter(|record| kept.contains_key(&record.feature_index));
        let features = kept
            .values()
            .map(|record| &*record.feature)
            .chain(alternates.map(|record| &*record.alternate_feature));
        features
            .flat_map(|feature| feature.lookup_list_indices.iter().copied())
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
            let indices = feature
                .lookup_list_indices
                .iter()
                .filter_map(|old| lookups.binary_search(old).ok());
            feature.lookup_list_indices = indices.map(|new| new as u16).collect();
        };

        // Features that have come to be alike become one, unless a variation tells them apart.
        let varied: BTreeSet<u16> = self
            .substitutions()
            .map(|record| record.feature_index)
            .collect();
        let (mut features, mut distinct, mut new_indices) =
            (Vec::new(), BTreeMap::new(), BTreeMap::new());
        for (index, record) in self.kept(selected) {
            let mut record = record.clone();
            renumber(&mut record.feature);
            let new_index = distinct
                .entry((record.clone(), varied.get(&index)))
                .or_insert_with(|| {
                    features.push(record);
                    features.len() as u16 - 1
                });
            new_indices.insert(index, *new_index);
        }

        let mut scripts = self.scripts.clone();
        for language in languages(&mut scripts) {
            let new_index = |old: &u16| new_indices.get(old).copied();
            language.required_feature_index =
                new_index(&language.required_feature_index).unwrap_or(NO_REQUIRED_FEATURE);
            language.feature_indices = language
                .feature_indices
                .iter()
                .filter_map(new_index)
                .collect();
        }

        // Every record stays, since the first whose conditions hold shuts out the others.
        let mut variations = self.variations.clone();
        let records = variations
            .iter_mut()
            .flat_map(|variations| &mut variations.feature_variation_records);
        for table in records.filter_map(|record| record.feature_table_substitution.as_mut()) {
            table
                .substitutions
                .retain(|record| new_indices.contains_key(&record.feature_index));
            for record in &mut table.substitutions {
                record.feature_index = new_indices[&record.feature_index];
                renumber(&mut record.alternate_feature);
            }
        }
        assemble(scripts, features, variations, lookup_list)
    }
}

/// A table with the lookup list of another and one feature, which names the lookups given.
pub(super) fn with_only_lookups(lookups: &IntSet<u16>, table: &[u8]) -> Attempt<Vec<u8>> {
    let script = Script::new(Some(LangSys::new(vec![0])), Vec::new());
    let scripts = ScriptList::new(vec![ScriptRecord::new(Tag::new(b"DFLT"), script)]);
    let feature = FeatureRecord::new(
        Tag::new(b"ccmp"),
        Feature::new(None, lookups.iter().collect()),
    );
    assemble(scripts, vec![feature], None, lookup_list(table)?)
}

fn assemble(
    scripts: ScriptList,
    features: Vec<FeatureRecord>,
    variations: Option<FeatureVariations>,
    lookup_list: &[u8],
) -> Attempt<Vec<u8>> {
    let mut table = write_fonts::dump_table(&Gsub {
        script_list: Some(scripts).into(),
        feature_list: Some(FeatureList::new(features)).into(),
        feature_variations: variations.into(),
        ..Gsub::default()
    })?;
    let end = table.len();
    set_u16(&mut table, LOOKUP_LIST_FIELD, end)?;
    table.extend_from_slice(lookup_list);
    Ok(table)
}

fn languages(scripts: &mut ScriptList) -> impl Iterator<Item = &mut LangSys> {
    scripts.script_records.iter_mut().flat_map(|record| {
        let Script {
            default_lang_sys,
            lang_sys_records,
        } = &mut *record.script;
        default_lang_sys.as_mut().into_iter().chain(
            lang_sys_records
                .iter_mut()
                .map(|record| &mut *record.lang_sys),
        )
    })
}

/// Reads all the lists once, because copying them would pass over errors and knows no bounds.
fn check(table: &gsub::Gsub) -> Attempt<()> {
    if table.version() > MajorMinor::VERSION_1_1 {
        return Err("a layout table has an unknown version".into());
    }
    let mut items = 0;
    let mut count = |indices: usize| {
        items += 1 + indices;
        MAX_ITEMS.check(items)
    };
    if !table.script_list_offset().is_null() {
        let scripts = table.script_list()?;
        for record in scripts.script_records() {
            let script = record.script(scripts.offset_data())?;
            let named = script
                .lang_sys_records()
                .iter()
                .map(|record| record.lang_sys(script.offset_data()));
            for language in script.default_lang_sys().into_iter().chain(named) {
                count(language?.feature_indices().len())?;
            }
        }
    }
    if !table.feature_list_offset().is_null() {
        let features = table.feature_list()?;
        for record in features.feature_records() {
            count(
                record
                    .feature(features.offset_data())?
                    .lookup_list_indices()
                    .len(),
            )?;
        }
    }
    let Some(variations) = table.feature_variations().transpose()? else {
        return Ok(());
    };
    const BEYOND_RANGES: &str = "its feature variations rest on more than axis ranges";
    if variations.version() != MajorMinor::VERSION_1_0 {
        return Err(BEYOND_RANGES.into());
    }
    for record in variations.feature_variation_records() {
        if let Some(set) = record.condition_set(variations.offset_data()).transpose()? {
            count(set.conditions().len())?;
            if !set
                .conditions()
                .iter()
                .all(|condition| matches!(condition, Ok(Condition::Format1AxisRange(_))))
            {
                return Err(BEYOND_RANGES.into());
            }
        }
        if let Some(table) = record
            .feature_table_substitution(variations.offset_data())
            .transpose()?
        {
            for record in table.substitutions() {
                count(
                    record
                        .alternate_feature(table.offset_data())?
                        .lookup_list_indices()
                        .len(),
                )?;
            }
        }
    }
    Ok(())
}
