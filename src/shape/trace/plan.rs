//! Script, language and feature selection: which lookups run, in what order, on which glyphs.

use std::collections::BTreeMap;

use harfrust::{Feature, Font, Script};
use read_fonts::TableProvider;
use read_fonts::tables::layout::{
    FeatureList, FeatureVariations, LangSys, ScriptList, store_deltas,
};
use read_fonts::types::Tag;

use super::buffer::{FractionPart, Slot};
use super::limits::Limits;
use crate::shape::Direction;
use crate::shape::options::Run;

/// The value of `rand` that picks any alternate. It is also the highest that a feature can have.
pub(super) const RANDOM: u32 = 255;
pub(super) const RAND: Tag = Tag::new(b"rand");
const RVRN: Tag = Tag::new(b"rvrn");
const VERT: Tag = Tag::new(b"vert");

/// The features that are on in all text, then those that the direction adds.
const COMMON: &str = "rvrn rand trak Harf HARF Buzz BUZZ abvm blwm ccmp locl mark mkmk rlig";
const HORIZONTAL: &str = "calt clig curs dist kern liga rclt";
/// Features that are on only for the glyphs that call for them.
const AUTOMATIC: &str = "frac numr dnom";

/// A feature and where it is on.
#[derive(Clone)]
pub(super) struct Setting {
    pub tag: Tag,
    value: u32,
    automatic: bool,
    /// Values for some clusters only. The last that fits counts.
    ranges: Vec<Feature>,
}

/// A lookup and the features that call for it.
pub(super) struct PlannedLookup {
    pub index: u16,
    pub features: Vec<Setting>,
}

pub(super) struct Plan {
    pub gsub: Vec<PlannedLookup>,
    pub gpos: Vec<PlannedLookup>,
    /// The kerning feature, if it is on and GPOS lacks it, so that the kern table serves.
    pub legacy_kerning: Option<PlannedLookup>,
    pub has_fractions: bool,
    pub has_vertical_forms: bool,
}

impl Setting {
    fn new(tag: Tag, value: u32) -> Self {
        Self {
            tag,
            value,
            automatic: false,
            ranges: Vec::new(),
        }
    }

    fn value_for(&self, slot: &Slot) -> u32 {
        let mut ranges = self.ranges.iter().rev();
        if let Some(range) = ranges.find(|it| (it.start..it.end).contains(&slot.origin)) {
            return range.value & RANDOM;
        }
        if !self.automatic {
            return self.value & RANDOM;
        }
        u32::from(match (&self.tag.to_be_bytes(), slot.fraction) {
            (b"rtlm", _) => slot.unmirrored,
            (b"frac", Some(_))
            | (b"numr", Some(FractionPart::Numerator | FractionPart::Both))
            | (b"dnom", Some(FractionPart::Denominator | FractionPart::Both)) => true,
            _ => false,
        })
    }
}

impl PlannedLookup {
    /// The feature that turns the lookup on for a glyph, and its value there.
    pub fn feature_for(&self, slot: &Slot) -> Option<(Tag, u32)> {
        (self.features.iter())
            .map(|setting| (setting.tag, setting.value_for(slot)))
            .find(|&(_, value)| value != 0)
    }

    /// Whether its rules see zero-width joiners, as mark positioning does.
    pub fn sees_joiners(&self) -> bool {
        let mut tags = self.features.iter().map(|it| it.tag.to_be_bytes());
        tags.any(|tag| matches!(&tag, b"mark" | b"mkmk"))
    }
}

impl Plan {
    pub fn new(font: &Font, run: &Run, limits: &Limits) -> Self {
        let selected = font.feature_variations();
        let gsub = font.tables().gsub().ok().and_then(|table| {
            let variations = table.feature_variations().and_then(Result::ok);
            let lists = (table.script_list().ok()?, table.feature_list().ok()?);
            Some(Features::new(lists, variations, selected.gsub, run))
        });
        let gpos = font.tables().gpos().ok().and_then(|table| {
            let variations = table.feature_variations().and_then(Result::ok);
            let lists = (table.script_list().ok()?, table.feature_list().ok()?);
            Some(Features::new(lists, variations, selected.gpos, run))
        });
        let settings = settings(run);
        let is_in = |table: &Option<Features>, tag: &[u8; 4]| {
            let tag = Tag::new(tag);
            settings.contains_key(&tag) && table.as_ref().is_some_and(|it| it.find(tag).is_some())
        };
        let has = |tag| is_in(&gsub, tag) || is_in(&gpos, tag);
        let lookups = |table: &Option<Features>, has_stages| match table {
            Some(table) => table.lookups(font, &settings, has_stages, limits),
            None => Vec::new(),
        };
        let kern = match run.direction.is_horizontal() {
            true => b"kern",
            false => b"vkrn",
        };
        Self {
            gsub: lookups(&gsub, true),
            gpos: lookups(&gpos, false),
            legacy_kerning: (settings.get(&Tag::new(kern)))
                .filter(|_| !is_in(&gpos, kern))
                .map(|setting| PlannedLookup {
                    index: 0,
                    features: vec![setting.clone()],
                }),
            has_fractions: has(b"frac") || (has(b"numr") && has(b"dnom")),
            has_vertical_forms: has(b"vert"),
        }
    }
}

/// Every feature that is on somewhere in the text.
fn settings(run: &Run) -> BTreeMap<Tag, Setting> {
    let (on, automatic) = match run.direction {
        Direction::Ltr => ([COMMON, HORIZONTAL, "ltra ltrm"], [AUTOMATIC, ""]),
        Direction::Rtl => ([COMMON, HORIZONTAL, "rtla"], [AUTOMATIC, "rtlm"]),
        Direction::Ttb | Direction::Btt => ([COMMON, "", "vert"], [AUTOMATIC, ""]),
    };
    let mut settings = BTreeMap::new();
    for (lists, automatic) in [(&on[..], false), (&automatic[..], true)] {
        let names = lists.iter().flat_map(|list| list.split_whitespace());
        for tag in names.filter_map(|name| name.parse().ok()) {
            let mut setting = Setting::new(tag, if tag == RAND { RANDOM } else { 1 });
            setting.automatic = automatic;
            settings.insert(tag, setting);
        }
    }
    for feature in &run.features {
        let setting = (settings.entry(feature.tag)).or_insert(Setting::new(feature.tag, 0));
        if (feature.start, feature.end) == (Feature::GLOBAL_START, Feature::GLOBAL_END) {
            (setting.value, setting.automatic) = (feature.value, false);
        } else {
            setting.ranges.push(*feature);
        }
    }
    settings.retain(|_, it| it.value != 0 || it.ranges.iter().any(|range| range.value != 0));
    settings
}

/// The features of GSUB or GPOS for one script, language and axis position.
struct Features<'a> {
    list: FeatureList<'a>,
    language: Option<LangSys<'a>>,
    variations: Option<FeatureVariations<'a>>,
    variation_index: Option<u32>,
    is_vertical: bool,
}

impl<'a> Features<'a> {
    fn new(
        (scripts, list): (ScriptList<'a>, FeatureList<'a>),
        variations: Option<FeatureVariations<'a>>,
        variation_index: Option<u32>,
        run: &Run,
    ) -> Self {
        Self {
            list,
            language: language_system(&scripts, run),
            variations,
            variation_index,
            is_vertical: !run.direction.is_horizontal(),
        }
    }

    fn find(&self, tag: Tag) -> Option<u16> {
        let listed =
            (self.language.as_ref()).and_then(|it| it.feature_index_for_tag(&self.list, tag));
        // Fonts often list `vert` for some of their scripts only.
        listed.or_else(|| {
            let mut records = (0..=u16::MAX).zip(self.list.feature_records());
            (tag == VERT && self.is_vertical)
                .then(|| records.find(|(_, record)| record.feature_tag() == tag))?
                .map(|(index, _)| index)
        })
    }

    /// Lookups run in the order of their indices. With `has_stages`, those of `rvrn` go first, and
    /// so do those of a required feature that is not otherwise on.
    fn lookups(
        &self,
        font: &Font,
        settings: &BTreeMap<Tag, Setting>,
        has_stages: bool,
        limits: &Limits,
    ) -> Vec<PlannedLookup> {
        let required = self.language.as_ref().and_then(|language| {
            let index = language.required_feature_index();
            let record = self.list.feature_records().get(usize::from(index))?;
            Some((index, Setting::new(record.feature_tag(), 1)))
        });
        let chosen = (settings.values()).filter_map(|it| Some((self.find(it.tag)?, it.clone())));
        let mut lookups = BTreeMap::<_, Vec<Setting>>::new();
        for (feature, setting) in chosen.chain(required) {
            let is_late = has_stages && setting.tag != RVRN && settings.contains_key(&setting.tag);
            let mut indices = self.lookup_indices(font, feature);
            indices.sort_unstable();
            indices.dedup();
            if !limits.spend(indices.len() * (1 + setting.ranges.len())) {
                break;
            }
            for index in indices {
                let features = lookups.entry((is_late, index)).or_default();
                features.push(setting.clone());
            }
        }
        (lookups.into_iter())
            .map(|((_, index), features)| PlannedLookup { index, features })
            .collect()
    }

    fn lookup_indices(&self, font: &Font, feature: u16) -> Vec<u16> {
        let alternate = || {
            let variations = self.variations.as_ref()?;
            let table = (variations.feature_variation_records())
                .get(self.variation_index? as usize)?
                .feature_table_substitution(variations.offset_data())?
                .ok()?;
            let mut records = table.substitutions().iter();
            let record = records.find(|record| record.feature_index() == feature)?;
            record.alternate_feature(table.offset_data()).ok()
        };
        let table = alternate().or_else(|| Some(self.list.get(feature).ok()?.element));
        let listed = table.map_or(&[][..], |table| table.lookup_list_indices());
        let mut indices = listed.iter().map(|index| index.get()).collect();
        if let Some(variations) = self
            .variations
            .as_ref()
            .and_then(|it| it.lookup_variations())
        {
            let gdef = font.tables().gdef().ok();
            let store = gdef.and_then(|gdef| gdef.item_var_store()?.ok());
            let coords = font.normalized_coords();
            let deltas = store_deltas(store.as_ref(), coords);
            variations.apply(feature, coords, deltas, &mut indices);
        }
        indices
    }
}

fn language_system<'a>(scripts: &ScriptList<'a>, run: &Run) -> Option<LangSys<'a>> {
    let (script_tags, language_tags) = Script::tags_for_language(run.script, run.language.as_ref());
    let script = scripts.select(script_tags.as_slice())?;
    let script = scripts.get(script.index).ok()?.element;
    let mut tags = (language_tags.as_slice().iter().copied()).chain([Tag::new(b"dflt")]);
    match tags.find_map(|tag| script.lang_sys_index_for_tag(tag)) {
        Some(index) => Some(script.lang_sys(index).ok()?.element),
        None => script.default_lang_sys()?.ok(),
    }
}
