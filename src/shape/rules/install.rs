//! Adds compiled lookups to a GSUB table.
//!
//! The old subtables are never parsed, since some may be complex chains. The old table is kept as
//! it is after a new header and new lists, and every lookup becomes an extension that points to it.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/gsub#gsub-header>

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::tables::gsub;
use read_fonts::tables::layout::LookupFlag;
use read_fonts::types::Tag;
use read_fonts::{FontData, FontRead, ReadError};

use crate::font::push_uint;
use crate::layout::complex_chain::{GSUB_EXTENSION, RawLookups};
use crate::layout::{Feature, Language, Lists, ListsError, Script};
use crate::shape::{Error, font_error};

const SHORT: usize = 2;
const LONG: usize = 4;
const LOOKUP_HEADER_SIZE: usize = 6;
const EXTENSION_SIZE: usize = 8;
const EXTENSION_FORMAT: usize = 1;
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
    lists: Lists,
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
        let lists = Lists::read(bytes).map_err(|error| match error {
            ListsError::Malformed(error) => unreadable(error),
            ListsError::Limit(error) => Error::Limit(error.to_string()),
            ListsError::UnknownVersion | ListsError::BeyondRanges => font_error(
                "cannot add to a GSUB table that has lookup variations or nested conditions",
            ),
        })?;
        let mut gsub = Self {
            lists,
            lookups: Vec::new(),
            subtables: bytes.to_vec(),
        };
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
        let lookup_list = [self.lookup_list()?, self.subtables].concat();
        self.lists.write(&lookup_list).ok_or_else(too_large)
    }

    fn cover_every_script(&mut self) {
        let scripts = &mut self.lists.scripts;
        if !scripts.iter().any(|it| FALLBACK_SCRIPTS.contains(&it.tag)) {
            scripts.push(Script::new(FALLBACK_SCRIPTS[0], Language::default()));
            scripts.sort_by_key(|script| script.tag);
        }
        for script in scripts {
            script.default.get_or_insert_default();
        }
    }

    /// A shaper uses only the first feature with a tag, so the lookups join the features that have
    /// it. One new feature serves the language systems that have none.
    fn add_feature(&mut self, tag: Tag, lookups: &BTreeSet<u16>) -> Result<(), Error> {
        let features = &mut self.lists.features;
        short(features.len() + 1)?;
        let position = features.iter().take_while(|it| it.0 <= tag).count();
        features.insert(position, (tag, Feature::default()));
        let new = short(position)?;
        let shift = |index: &mut u16| {
            if *index >= new {
                *index = index.saturating_add(1);
            }
        };
        let tags = Vec::from_iter(features.iter().map(|(tag, _)| *tag));
        let has_tag = |index: &u16| tags.get(usize::from(*index)) == Some(&tag);
        let join = |feature: &mut Feature| {
            feature.lookups.retain(|index| !lookups.contains(index));
            feature.lookups.extend(lookups);
        };

        for (_, feature) in features.iter_mut().filter(|it| it.0 == tag) {
            join(feature);
        }
        for language in self.lists.languages() {
            language.required.iter_mut().for_each(shift);
            language.features.iter_mut().for_each(shift);
            if !language.features.iter().any(has_tag) {
                language.features.push(new);
            }
        }
        for (index, feature) in self.lists.substitutions().flatten() {
            shift(index);
            if has_tag(index) {
                join(feature);
            }
        }
        Ok(())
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

fn short(value: usize) -> Result<u16, Error> {
    u16::try_from(value).map_err(|_| too_large())
}
