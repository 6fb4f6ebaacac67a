//! Which features reach each GSUB lookup.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/chapter2#features-and-lookups>

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::tables::gsub::Gsub;
use read_fonts::tables::layout::{Feature, LangSys, Script};
use read_fonts::types::Tag;

use crate::depend::Error;
use crate::depend::builder::Builder;
use crate::depend::link::Features;
use crate::format::DEFAULT_FEATURES;

/// HarfBuzz turns these on too, though the specification's list of defaults leaves them out.
const HARFBUZZ_FEATURES: [&[u8; 4]; 5] = [b"BUZZ", b"Buzz", b"HARF", b"Harf", b"trak"];

/// Adding to a set is worth this many of the builder's steps.
const INSERT_STEPS: usize = 8;

/// The features of each lookup that has any, at any place in the design space.
pub(super) fn by_lookup(
    gsub: &Gsub,
    builder: &mut Builder,
) -> Result<BTreeMap<u16, Features>, Error> {
    let mut by_lookup = BTreeMap::<u16, Features>::new();
    let Ok(list) = gsub.feature_list() else {
        return Ok(by_lookup);
    };
    let (listed, required) = listed_features(gsub, builder)?;
    let mut varied = varied_lookups(gsub, builder)?;
    let variations = gsub.feature_variations().and_then(Result::ok);
    let lookup_variations = variations.and_then(|it| it.lookup_variations());

    for (index, record) in (0..=u16::MAX).zip(list.feature_records()) {
        let tag = record.feature_tag();
        // HarfBuzz finds `vert` even where no language system lists it.
        if !listed.contains(&index) && tag != Tag::new(b"vert") {
            continue;
        }
        let always = required.contains(&index)
            || DEFAULT_FEATURES.contains(&tag)
            || HARFBUZZ_FEATURES.contains(&&tag.to_be_bytes());
        let mut lookups = varied.remove(&index).unwrap_or_default();
        lookups.extend(
            record
                .feature(list.offset_data())
                .iter()
                .flat_map(lookups_of),
        );
        if let Some(variations) = &lookup_variations {
            variations.add_all(index, &mut lookups);
        }
        builder.spend(lookups.len().saturating_mul(INSERT_STEPS))?;
        for lookup in lookups {
            let features = by_lookup.entry(lookup).or_default();
            features.tags.insert(tag);
            features.always |= always;
        }
    }
    Ok(by_lookup)
}

/// The default language system of a script, if it has one, and then the others.
pub(in crate::depend) fn language_systems<'a>(
    script: &Script<'a>,
) -> impl Iterator<Item = LangSys<'a>> + use<'a> {
    let data = script.offset_data();
    let others = script.lang_sys_records().iter();
    let others = others.map(move |record| record.lang_sys(data));
    script
        .default_lang_sys()
        .into_iter()
        .chain(others)
        .flatten()
}

/// The indices of the features that some language system lists, and of those that one requires.
fn listed_features(
    gsub: &Gsub,
    builder: &mut Builder,
) -> Result<(BTreeSet<u16>, BTreeSet<u16>), Error> {
    let (mut listed, mut required) = (BTreeSet::new(), BTreeSet::new());
    let Ok(list) = gsub.script_list() else {
        return Ok((listed, required));
    };
    let scripts = list.script_records().iter();
    for script in scripts.flat_map(|record| record.script(list.offset_data())) {
        builder.spend(script.lang_sys_records().len())?;
        for language in language_systems(&script) {
            builder.spend((1 + language.feature_indices().len()) * INSERT_STEPS)?;
            listed.extend(language.feature_indices().iter().map(|index| index.get()));
            required.insert(language.required_feature_index());
        }
    }
    listed.extend(&required);
    Ok((listed, required))
}

/// The lookups that feature variations give each feature, by feature index.
fn varied_lookups(gsub: &Gsub, builder: &mut Builder) -> Result<BTreeMap<u16, Vec<u16>>, Error> {
    let mut varied = BTreeMap::<u16, Vec<u16>>::new();
    let Some(Ok(variations)) = gsub.feature_variations() else {
        return Ok(varied);
    };
    for record in variations.feature_variation_records() {
        let Some(Ok(table)) = record.feature_table_substitution(variations.offset_data()) else {
            continue;
        };
        builder.spend(table.substitutions().len())?;
        for substitution in table.substitutions() {
            if let Ok(feature) = substitution.alternate_feature(table.offset_data()) {
                builder.spend(feature.lookup_list_indices().len() * INSERT_STEPS)?;
                let lookups = varied.entry(substitution.feature_index()).or_default();
                lookups.extend(lookups_of(&feature));
            }
        }
    }
    Ok(varied)
}

fn lookups_of<'a>(feature: &Feature<'a>) -> impl Iterator<Item = u16> + use<'a> {
    feature.lookup_list_indices().iter().map(|it| it.get())
}
