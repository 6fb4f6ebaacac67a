//! The scripts, features and feature variations of GSUB or GPOS, as data that can be changed and
//! written back. They are all of such a table but its lookups.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/chapter2>

use read_fonts::tables::gsub::Gsub;
use read_fonts::tables::layout::{self, Condition, FeatureParams};
use read_fonts::types::{MajorMinor, Tag};
use read_fonts::{FontData, FontRead, MinByteRange, ReadError};

use super::Structure;
use crate::font::{self, Limit};
use crate::work::WorkCounter;

/// Records may share what they point at, so the size of a table does not bound their number.
const MAX_ITEMS: Limit = Limit::new(1 << 20, "languages, features and indices in a layout table");
const NO_REQUIRED_FEATURE: u16 = 0xFFFF;
const AXIS_RANGE_FORMAT: u16 = 1;

/// Why the lists of a table cannot be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ListsError {
    #[error(transparent)]
    Malformed(#[from] ReadError),
    #[error(transparent)]
    Limit(#[from] font::Error),
    #[error("a layout table has an unknown version")]
    UnknownVersion,
    #[error("its feature variations rest on more than axis ranges")]
    BeyondRanges,
}

type Result<T> = std::result::Result<T, ListsError>;

#[derive(Clone, Default)]
pub(crate) struct Lists {
    pub scripts: Vec<Script>,
    pub features: Vec<(Tag, Feature)>,
    pub variations: Option<Vec<FeatureVariation>>,
}

#[derive(Clone)]
pub(crate) struct Script {
    pub tag: Tag,
    pub default: Option<Language>,
    pub languages: Vec<(Tag, Language)>,
}

/// A language system: the indices of the features that apply in one language.
#[derive(Clone, Default)]
pub(crate) struct Language {
    pub required: Option<u16>,
    pub features: Vec<u16>,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Feature {
    /// The parameters of `size`, `ssNN` or `cvNN`, as they were read.
    pub parameters: Option<Vec<u8>>,
    pub lookups: Vec<u16>,
}

/// Features that take the place of others in one region of the design space.
#[derive(Clone)]
pub(crate) struct FeatureVariation {
    /// The index of an axis, and the bits of its lowest and highest normalised value.
    ranges: Option<Vec<[u16; 3]>>,
    /// Each with the index of the feature that it replaces.
    pub substitutions: Option<Vec<(u16, Feature)>>,
}

impl Lists {
    pub fn read(table: &[u8]) -> Result<Self> {
        // GPOS has the same header.
        let table = Gsub::read(FontData::new(table))?;
        if table.version() > MajorMinor::VERSION_1_1 {
            return Err(ListsError::UnknownVersion);
        }
        let items = &WorkCounter::new(MAX_ITEMS);
        let mut lists = Self::default();
        if !table.script_list_offset().is_null() {
            let list = table.script_list()?;
            for record in list.script_records() {
                let script = record.script(list.offset_data())?;
                (lists.scripts).push(Script::read(record.script_tag(), script, items)?);
            }
        }
        if !table.feature_list_offset().is_null() {
            let list = table.feature_list()?;
            for record in list.feature_records() {
                let feature = Feature::read(record.feature(list.offset_data())?, items)?;
                lists.features.push((record.feature_tag(), feature));
            }
        }
        if let Some(list) = table.feature_variations().transpose()? {
            if list.version() != MajorMinor::VERSION_1_0 {
                return Err(ListsError::BeyondRanges);
            }
            let records = list.feature_variation_records().iter();
            let variations =
                records.map(|it| FeatureVariation::read(it, list.offset_data(), items));
            lists.variations = Some(variations.collect::<Result<_>>()?);
        }
        Ok(lists)
    }

    /// Every language system of every script.
    pub fn languages(&mut self) -> impl Iterator<Item = &mut Language> {
        self.scripts.iter_mut().flat_map(|script| {
            let named = script.languages.iter_mut().map(|(_, language)| language);
            script.default.iter_mut().chain(named)
        })
    }

    /// The list of substitutions of each feature variation.
    pub fn substitutions(&mut self) -> impl Iterator<Item = &mut Vec<(u16, Feature)>> {
        let variations = self.variations.iter_mut().flatten();
        variations.filter_map(|variation| variation.substitutions.as_mut())
    }

    /// Writes the table around a lookup list, which comes with all that its lookups refer to.
    /// Gives `None` if the other lists are too large for 16-bit offsets.
    pub fn write(&self, lookup_list: &[u8]) -> Option<Vec<u8>> {
        let scripts = Structure::default().list(&self.scripts, |list, script| {
            list.tag(script.tag).offset(script.structure())
        });
        let features = Structure::default().list(&self.features, |list, (tag, feature)| {
            list.tag(*tag).offset(feature.structure())
        });
        // Once packed, each list is a single structure, and they keep their order.
        let whole = |bytes: &[u8]| Structure::default().bytes(bytes);
        let version = match self.variations {
            Some(_) => MajorMinor::VERSION_1_1,
            None => MajorMinor::VERSION_1_0,
        };
        let mut table = whole(&version.to_be_bytes())
            .offset(whole(&scripts.pack()?))
            .offset(whole(&features.pack()?))
            .offset(whole(lookup_list));
        if let Some(variations) = &self.variations {
            let count = u32::try_from(variations.len()).ok()?;
            let header = whole(&MajorMinor::VERSION_1_0.to_be_bytes()).bytes(&count.to_be_bytes());
            let list = variations.iter().fold(header, FeatureVariation::add_to);
            table = table.long_offset(whole(&list.pack()?));
        }
        table.pack()
    }
}

impl Script {
    /// A script with only a default language system.
    pub fn new(tag: Tag, default: Language) -> Self {
        Self {
            tag,
            default: Some(default),
            languages: Vec::new(),
        }
    }

    fn read(tag: Tag, script: layout::Script, items: &WorkCounter) -> Result<Self> {
        let mut languages = Vec::new();
        for record in script.lang_sys_records() {
            let language = Language::read(record.lang_sys(script.offset_data())?, items)?;
            languages.push((record.lang_sys_tag(), language));
        }
        let default = script.default_lang_sys().transpose()?;
        Ok(Self {
            tag,
            default: default.map(|it| Language::read(it, items)).transpose()?,
            languages,
        })
    }

    fn structure(&self) -> Structure {
        Structure::default()
            .offset(self.default.as_ref().map(Language::structure))
            .list(&self.languages, |script, (tag, language)| {
                script.tag(*tag).offset(language.structure())
            })
    }
}

impl Language {
    fn read(language: layout::LangSys, items: &WorkCounter) -> Result<Self> {
        items.spend(1 + language.feature_indices().len())?;
        let indices = language.feature_indices().iter();
        Ok(Self {
            required: Some(language.required_feature_index())
                .filter(|&it| it != NO_REQUIRED_FEATURE),
            features: indices.map(|index| index.get()).collect(),
        })
    }

    fn structure(&self) -> Structure {
        Structure::default()
            .offset(None)
            .u16(self.required.unwrap_or(NO_REQUIRED_FEATURE))
            .values(&self.features)
    }
}

impl Feature {
    fn read(feature: layout::Feature, items: &WorkCounter) -> Result<Self> {
        // Shapers ignore parameters, and old fonts have them at the wrong offset.
        let parameters = feature.feature_params().and_then(|it| it.ok());
        let parameters = parameters.map(|parameters| match parameters {
            FeatureParams::StylisticSet(table) => table.min_table_bytes(),
            FeatureParams::Size(table) => table.min_table_bytes(),
            FeatureParams::CharacterVariant(table) => table.min_table_bytes(),
        });
        let lookups = feature.lookup_list_indices();
        items.spend(1 + lookups.len() + parameters.map_or(0, <[u8]>::len))?;
        Ok(Self {
            parameters: parameters.map(<[u8]>::to_vec),
            lookups: lookups.iter().map(|index| index.get()).collect(),
        })
    }

    fn structure(&self) -> Structure {
        let parameters = self
            .parameters
            .as_ref()
            .map(|it| Structure::default().bytes(it));
        Structure::default()
            .offset(parameters)
            .values(&self.lookups)
    }
}

impl FeatureVariation {
    fn read(
        record: &layout::FeatureVariationRecord,
        data: FontData,
        items: &WorkCounter,
    ) -> Result<Self> {
        let mut variation = Self {
            ranges: None,
            substitutions: None,
        };
        if let Some(set) = record.condition_set(data).transpose()? {
            items.spend(1 + set.conditions().len())?;
            let ranges = set.conditions().iter().map(|condition| match condition {
                Ok(Condition::Format1AxisRange(range)) => Ok([
                    range.axis_index(),
                    range.filter_range_min_value().to_bits() as u16,
                    range.filter_range_max_value().to_bits() as u16,
                ]),
                _ => Err(ListsError::BeyondRanges),
            });
            variation.ranges = Some(ranges.collect::<Result<_>>()?);
        }
        if let Some(table) = record.feature_table_substitution(data).transpose()? {
            let substitutions = variation.substitutions.insert(Vec::new());
            for record in table.substitutions() {
                let feature = Feature::read(record.alternate_feature(table.offset_data())?, items)?;
                substitutions.push((record.feature_index(), feature));
            }
        }
        Ok(variation)
    }

    fn add_to(list: Structure, variation: &Self) -> Structure {
        let conditions = variation.ranges.as_ref().map(|ranges| {
            Structure::default().list(ranges, |set, range| {
                let condition = Structure::default().u16(AXIS_RANGE_FORMAT);
                set.long_offset(range.iter().copied().fold(condition, Structure::u16))
            })
        });
        let substitutions = variation.substitutions.as_ref().map(|substitutions| {
            let version = Structure::default().bytes(&MajorMinor::VERSION_1_0.to_be_bytes());
            version.list(substitutions, |table, (index, feature)| {
                table.u16(*index).long_offset(feature.structure())
            })
        });
        list.long_offset(conditions).long_offset(substitutions)
    }
}
