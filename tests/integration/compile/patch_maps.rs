//! What patch maps match, and how few bytes they take.

use std::collections::BTreeSet;

use iftkit::plan::{ActivationCondition, Segment};
use read_fonts::tables::ift::{GlyphKeyedPatch, GlyphPatches};
use read_fonts::{FontData, FontRead, TableProvider};

use super::*;
use crate::common::{sfnt, tables};

/// The URLs of the entries that match, in the map's order.
fn matching(font: &[u8], target: &SubsetDefinition) -> Vec<String> {
    let map = fontations::patch_map(font);
    let entries = map.intersecting_patches(target).unwrap();
    entries
        .iter()
        .map(|entry| entry.url().as_str().to_owned())
        .collect()
}

fn first_glyph(patch: &[u8]) -> u32 {
    let patch = GlyphKeyedPatch::read(FontData::new(patch)).unwrap();
    let mut data = Vec::new();
    brotli_decompressor::BrotliDecompress(&mut patch.brotli_stream(), &mut data).unwrap();
    GlyphPatches::read(FontData::new(&data), patch.flags())
        .unwrap()
        .glyph_ids()
        .get(0)
        .unwrap()
        .get()
}

#[test]
fn a_glyph_patch_loads_exactly_when_one_of_its_conditions_is_met() {
    const FEATURES: [&str; 3] = ["ss01", "ss02", "ss03"];
    const SEGMENTS: u32 = 400;
    let source = ascii();
    let mut random = fastrand::Rng::with_seed(7);
    let private_use = |random: &mut fastrand::Rng| 0xF0000 + random.u32(..900);
    let mut plan = Plan::default();
    for id in 0..SEGMENTS {
        let codepoints = (0..random.usize(..8))
            .map(|_| private_use(&mut random))
            .collect();
        let features = FEATURES
            .iter()
            .filter(|_| random.u8(..30) == 0)
            .map(|&tag| tag.into())
            .collect();
        plan.segments.insert(id, Segment::new(codepoints, features));
    }
    // Each patch is known by its one glyph.
    for glyph in ('!'..='~').map(|character| glyph_id(&source, character)) {
        plan.glyph_patches.insert(glyph, [glyph].into());
        for _ in 0..random.usize(1..4) {
            let (groups, size) = *random
                .choice(&[(1, 1), (1, 3), (2, 1), (3, 4), (2, 300), (140, 60)])
                .unwrap();
            let groups = if random.u8(..100) == 0 { 0 } else { groups };
            let required_segments = (0..groups)
                .map(|_| (0..size).map(|_| random.u32(..SEGMENTS)).collect())
                .collect();
            plan.glyph_patch_conditions
                .push(ActivationCondition::new(required_segments, glyph));
        }
    }
    let mut options = Options::default();
    options.plan = Some(plan.clone());
    let compiled = Compiled::with_options(&source, &options).unwrap();
    let font = sfnt(&compiled.font);
    let glyphs: BTreeMap<_, _> = compiled
        .patches
        .iter()
        .map(|(url, patch)| (url, first_glyph(patch)))
        .collect();

    for size in 0..40 {
        let codepoints: BTreeSet<_> = (0..size * size / 8)
            .map(|_| private_use(&mut random))
            .collect();
        let features: Vec<_> = FEATURES
            .into_iter()
            .filter(|_| random.u8(..4) == 0)
            .collect();
        let matches = |id: &u32| {
            let segment = &plan.segments[id];
            !segment.codepoints.is_disjoint(&codepoints)
                || features.iter().any(|&tag| segment.features.contains(tag))
        };
        let is_met = |c: &&ActivationCondition| {
            c.required_segments
                .iter()
                .all(|group| group.iter().any(matches))
        };
        let expected: BTreeSet<_> = plan
            .glyph_patch_conditions
            .iter()
            .filter(is_met)
            .map(|c| c.activated_patch)
            .collect();
        let text: String = codepoints
            .iter()
            .filter_map(|&codepoint| char::from_u32(codepoint))
            .collect();
        let urls = matching(&font, &Setting::of(&text).with(&features).target());
        assert_eq!(
            urls.iter().map(|url| glyphs[url]).collect::<BTreeSet<_>>(),
            expected
        );
    }
}

#[test]
fn a_simple_condition_takes_one_entry_with_no_id() {
    let source = ascii();
    let font = sfnt(&Compiled::new(&source, &glyph_patches(&source, "ZAMBXC")).font);
    let map = FontRef::new(&font).unwrap().ift().unwrap();
    assert_eq!(map.entry_count().to_u32(), 6);
    // The flags, the set's header and three levels of its tree.
    assert_eq!(map.entries().unwrap().entry_data().len(), 6 * 5);
}

#[test]
fn table_keyed_entries_are_conjunctive_reuse_sets_and_go_by_size() {
    let segments = [
        "acegikmoqsuwyáãåçéëíï",
        "αγεηιλνορσυχω",
        "бгезйлнпсухчщыэя",
        "13579",
    ];
    let plan = segments
        .map(|text| {
            format!(
                "non_glyph_codepoint_segmentation {{ {} }}",
                codepoints(text)
            )
        })
        .concat();
    let compiled = Compiled::new(&roboto(), &(plan.clone() + "jump_ahead: 2 max_depth: 2"));
    let font = sfnt(&compiled.font);
    let count = |text| matching(&font, &Setting::of(text).target()).len();
    assert_eq!([count("a"), count("aα"), count("aαб1")], [1, 3, 10]);

    let sizes: Vec<_> = matching(&font, &SubsetDefinition::all())
        .iter()
        .map(|url| compiled.patches[url].len())
        .collect();
    assert!(sizes.is_sorted(), "{sizes:?}");

    // Each of six pairs takes its flags, a count and two children.
    let singles = sfnt(&Compiled::new(&roboto(), &(plan + "max_depth: 2")).font);
    assert_eq!(
        tables(&font)["IFT "].len() - tables(&singles)["IFT "].len(),
        6 * 8
    );
}
