//! Adds compiled lookups to a GSUB table.
//!
//! The old subtables are never parsed, since some may be complex chains. The old table is kept as
//! it is after a new header and new lists, and every lookup becomes an extension that points to it.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/gsub#gsub-header>

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::tables::gsub;
use read_fonts::tables::layout::{self, Condition, LookupFlag};
use read_fonts::types::{MajorMinor, Tag};
use read_fonts::{FontData, FontRead, ReadError};
use write_fonts::dump_table;
use write_fonts::from_obj::ToOwnedTable;
use write_fonts::tables::layout::{
    Feature, FeatureList, FeatureRecord, FeatureVariations, LangSys, Script, ScriptList,
    ScriptRecord,
};

use crate::font::complex_chain::{GSUB_EXTENSION, RawLookups};
use crate::font::push_uint;
use crate::shape::{Error, font_error};

const SHORT: usize = 2;
const LONG: usize = 4;
/// The header of version 1.1, which ends with the offset of the feature variations.
const HEADER_SIZE: usize = 14;
const LOOKUP_HEADER_SIZE: usize = 6;
const EXTENSION_SIZE: usize = 8;
const EXTENSION_FORMAT: usize = 1;
/// Records and indices in the lists of scripts, features and feature variations.
const MAX_LIST_ITEMS: usize = 1_000_000;
const NO_REQUIRED_FEATURE: u16 = 0xFFFF;
/// The scripts that shapers fall back on, in order.
const FALLBACK_SCRIPTS: [Tag; 3] = [Tag::new(b"DFLT"), Tag::new(b"dflt"), Tag::new(b"latn")];

/// A lookup whose subtables are bytes, or their offsets.
pub(super) struct Lookup<Subtable = Vec<u8>> {
    pub kind: u16,
    pub flag: LookupFlag,
    pub mark_filtering_set: Option<u16>,
    pub subtables: Vec<Subtable>,
}

/// A GSUB table, taken apart as far as adding to it requires.
#[derive(Default)]
pub(super) struct Gsub {
    scripts: ScriptList,
    features: FeatureList,
    variations: Option<FeatureVariations>,
    /// With offsets into `subtables`.
    lookups: Vec<Lookup<usize>>,
    subtables: Vec<u8>,
}

fn too_large() -> Error {
    Error::Limit("the lists of the GSUB table would pass the limit of 16-bit offsets".into())
}

impl Gsub {
    pub fn read(table: Option<&[u8]>) -> Result<Self, Error> {
        let Some(bytes) = table else {
            return Ok(Self::default());
        };
        let unreadable =
            |error: ReadError| font_error(format!("cannot read the GSUB table: {error}"));
        let cut_short = || unreadable(ReadError::OutOfBounds);
        let table = gsub::Gsub::read(FontData::new(bytes)).map_err(unreadable)?;
        count_items(&table).ok_or_else(|| {
            Error::Limit(format!(
                "the lists of the GSUB table pass the limit of {MAX_LIST_ITEMS} items"
            ))
        })?;
        let mut gsub = Self {
            subtables: bytes.to_vec(),
            ..Self::default()
        };
        gsub.scripts = or_empty(table.script_list()).map_err(unreadable)?;
        gsub.features = or_empty(table.feature_list()).map_err(unreadable)?;
        let variations = table.feature_variations().transpose().map_err(unreadable)?;
        if variations.as_ref().is_some_and(|it| !is_plain(it)) {
            return Err(font_error(
                "cannot add to a GSUB table that has lookup variations or nested conditions",
            ));
        }
        gsub.variations = variations.map(|it| it.to_owned_table());
        let lookups = RawLookups::gsub(&table);
        let mut subtable_count = 0;
        for index in 0..lookups.as_ref().map_or(0, |it| it.count()) {
            let lookup = lookups
                .as_ref()
                .and_then(|it| it.get(index))
                .ok_or_else(cut_short)?;
            subtable_count += lookup.subtables().len();
            short(subtable_count * EXTENSION_SIZE)?;
            let offsets = lookup
                .subtables()
                .map(|data| Some(bytes.len() - data?.len()));
            gsub.lookups.push(Lookup {
                kind: lookup.kind,
                flag: lookup.flag,
                mark_filtering_set: lookup.mark_filtering_set,
                subtables: offsets.collect::<Option<_>>().ok_or_else(cut_short)?,
            });
        }
        Ok(gsub)
    }

    pub fn lookup_count(&self) -> u16 {
        self.lookups.len().try_into().unwrap_or(u16::MAX)
    }

    /// The table with more lookups, and with each feature calling its own in every language system.
    pub fn extend(
        mut self,
        lookups: &[Lookup],
        features: &BTreeMap<Tag, BTreeSet<u16>>,
    ) -> Result<Vec<u8>, Error> {
        for lookup in lookups {
            let append = |subtable: &Vec<u8>| {
                let offset = self.subtables.len().next_multiple_of(SHORT);
                self.subtables.resize(offset, 0);
                self.subtables.extend(subtable);
                offset
            };
            let subtables = lookup.subtables.iter().map(append).collect();
            self.lookups.push(Lookup {
                kind: lookup.kind,
                flag: lookup.flag,
                mark_filtering_set: lookup.mark_filtering_set,
                subtables,
            });
        }
        self.cover_every_script();
        for (&tag, lookups) in features {
            self.add_feature(tag, lookups)?;
        }
        self.write()
    }

    fn cover_every_script(&mut self) {
        let records = &mut self.scripts.script_records;
        if !(records.iter()).any(|record| FALLBACK_SCRIPTS.contains(&record.script_tag)) {
            records.push(ScriptRecord::new(FALLBACK_SCRIPTS[0], Script::default()));
            records.sort_by_key(|record| record.script_tag);
        }
        for record in records {
            record.script.default_lang_sys.get_or_insert_with(|| {
                Box::new(LangSys {
                    required_feature_index: NO_REQUIRED_FEATURE,
                    feature_indices: Vec::new(),
                })
            });
        }
    }

    /// A shaper uses only the first feature with a tag, so the lookups join the features that have
    /// it. One new feature serves the language systems that have none.
    fn add_feature(&mut self, tag: Tag, lookups: &BTreeSet<u16>) -> Result<(), Error> {
        let records = &mut self.features.feature_records;
        short(records.len() + 1)?;
        let position = records
            .iter()
            .take_while(|it| it.feature_tag <= tag)
            .count();
        records.insert(position, FeatureRecord::new(tag, Feature::default()));
        let new = short(position)?;
        let shift = |index: &mut u16| {
            if *index >= new {
                *index = index.saturating_add(1);
            }
        };
        let tags: Vec<_> = records.iter().map(|record| record.feature_tag).collect();
        let has_tag = |index: &u16| tags.get(usize::from(*index)) == Some(&tag);
        let join = |feature: &mut Feature| {
            feature
                .lookup_list_indices
                .retain(|index| !lookups.contains(index));
            feature.lookup_list_indices.extend(lookups);
        };

        for record in records.iter_mut().filter(|it| it.feature_tag == tag) {
            join(&mut record.feature);
        }
        for record in &mut self.scripts.script_records {
            let script = &mut *record.script;
            let named = script
                .lang_sys_records
                .iter_mut()
                .map(|it| &mut *it.lang_sys);
            for language in named.chain(script.default_lang_sys.as_mut()) {
                shift(&mut language.required_feature_index);
                language.feature_indices.iter_mut().for_each(shift);
                if !language.feature_indices.iter().any(has_tag) {
                    language.feature_indices.push(new);
                }
            }
        }
        if let Some(variations) = &mut self.variations {
            let records = variations.feature_variation_records.iter_mut();
            let tables = records.filter_map(|it| it.feature_table_substitution.as_mut());
            for record in tables.flat_map(|table| &mut table.substitutions) {
                shift(&mut record.feature_index);
                if has_tag(&record.feature_index) {
                    join(&mut record.alternate_feature);
                }
            }
        }
        Ok(())
    }

    fn write(&self) -> Result<Vec<u8>, Error> {
        let scripts = dump_table(&self.scripts).map_err(|_| too_large())?;
        let features = dump_table(&self.features).map_err(|_| too_large())?;
        let variations = self.variations.as_ref().map(dump_table).transpose();
        let variations = variations.map_err(|_| too_large())?;
        let lookups = self.lookup_list()?;

        let features_at = HEADER_SIZE + scripts.len();
        let lookups_at = features_at + features.len();
        short(lookups_at)?;
        let variations_at = lookups_at + lookups.len() + self.subtables.len();
        let (version, variations_at) = match variations {
            Some(_) => (MajorMinor::VERSION_1_1, variations_at),
            None => (MajorMinor::VERSION_1_0, 0),
        };
        let mut header = version.to_be_bytes().to_vec();
        for offset in [HEADER_SIZE, features_at, lookups_at] {
            push_uint(&mut header, offset, SHORT);
        }
        push_uint(&mut header, variations_at, LONG);
        let variations = variations.unwrap_or_default();
        Ok([
            &header[..],
            &scripts,
            &features,
            &lookups,
            &self.subtables,
            &variations,
        ]
        .concat())
    }

    /// The list, then each lookup with its extensions. The subtables must come straight after.
    fn lookup_list(&self) -> Result<Vec<u8>, Error> {
        let header_size = |lookup: &Lookup<usize>| {
            let has_set = lookup.flag.contains(LookupFlag::USE_MARK_FILTERING_SET);
            LOOKUP_HEADER_SIZE + (lookup.subtables.len() + usize::from(has_set)) * SHORT
        };
        let mut bytes = Vec::new();
        push_uint(&mut bytes, self.lookups.len(), SHORT);
        let mut end = (1 + self.lookups.len()) * SHORT;
        for lookup in &self.lookups {
            push_uint(&mut bytes, end, SHORT);
            end += header_size(lookup) + lookup.subtables.len() * EXTENSION_SIZE;
        }
        short(end)?;
        for lookup in &self.lookups {
            let count = lookup.subtables.len();
            let extensions = (0..count).map(|index| header_size(lookup) + index * EXTENSION_SIZE);
            let has_set = lookup.flag.contains(LookupFlag::USE_MARK_FILTERING_SET);
            let set = has_set.then(|| lookup.mark_filtering_set.unwrap_or(0).into());
            let start = [GSUB_EXTENSION.into(), lookup.flag.to_bits().into(), count];
            for field in start.into_iter().chain(extensions).chain(set) {
                push_uint(&mut bytes, field, SHORT);
            }
            for offset in &lookup.subtables {
                let distance = end - bytes.len() + offset;
                push_uint(&mut bytes, EXTENSION_FORMAT, SHORT);
                push_uint(&mut bytes, lookup.kind.into(), SHORT);
                push_uint(&mut bytes, distance, LONG);
            }
        }
        Ok(bytes)
    }
}

/// Counts what is about to be copied, which may be far more than the table's size where offsets
/// overlap. It gives up at the limit.
fn count_items(table: &gsub::Gsub) -> Option<()> {
    let mut left = MAX_LIST_ITEMS;
    let mut count = |items: u16| {
        left.checked_sub(1 + usize::from(items))
            .map(|rest| left = rest)
    };
    if let Ok(list) = table.script_list() {
        for script in (0..list.script_count()).flat_map(|index| list.get(index)) {
            count(script.lang_sys_count())?;
            let named = (0..script.lang_sys_count()).flat_map(|index| script.lang_sys(index));
            let default = script.default_lang_sys().and_then(Result::ok);
            for language in named.map(|it| it.element).chain(default) {
                count(language.feature_index_count())?;
            }
        }
    }
    if let Ok(list) = table.feature_list() {
        for feature in (0..list.feature_count()).flat_map(|index| list.get(index)) {
            count(feature.lookup_index_count())?;
        }
    }
    if let Some(Ok(variations)) = table.feature_variations() {
        let data = variations.offset_data();
        for record in variations.feature_variation_records() {
            let conditions = record.condition_set(data).and_then(Result::ok);
            count(conditions.map_or(0, |it| it.condition_count()))?;
            if let Some(Ok(table)) = record.feature_table_substitution(data) {
                for substitution in table.substitutions() {
                    let feature = substitution.alternate_feature(table.offset_data());
                    count(feature.map_or(0, |it| it.lookup_index_count()))?;
                }
            }
        }
    }
    Some(())
}

/// Whether feature variations keep to version 1.0, with a range of one axis for each condition.
fn is_plain(variations: &layout::FeatureVariations) -> bool {
    let sets = (variations.feature_variation_records().iter())
        .filter_map(|record| record.condition_set(variations.offset_data())?.ok());
    let mut conditions = sets.flat_map(|set| set.conditions().iter());
    variations.lookup_variations().is_none()
        && conditions.all(|it| matches!(it, Ok(Condition::Format1AxisRange(_))))
}

/// A list to add to. A null offset stands for an empty one.
fn or_empty<T: Default>(list: Result<impl ToOwnedTable<T>, ReadError>) -> Result<T, ReadError> {
    match list {
        Err(ReadError::NullOffset) => Ok(T::default()),
        list => list.map(|list| list.to_owned_table()),
    }
}

fn short(value: usize) -> Result<u16, Error> {
    u16::try_from(value).map_err(|_| too_large())
}
