//! Glyph conditions, as the plan for one code point a segment shows them, against closures.

use std::collections::BTreeSet;
use std::fs;

use iftkit::depend::Graph;
use iftkit::encode::{Options, plan};
use iftkit::plan::Plan;

use crate::common::google_font;
use crate::depend::{glyph, roboto};
use crate::depend_shaping::expand;

fn finest_plan(font: &[u8]) -> Plan {
    let mut options = Options::default();
    options.segment_size = Some(1);
    plan(font, &options).unwrap()
}

/// The glyphs that are in patches, and that a text does not load.
fn left_out(plan: &Plan, text: &str, features: &[String]) -> BTreeSet<u32> {
    let matches = |id| {
        let segment = &plan.segments[id];
        text.chars()
            .any(|it| segment.codepoints.contains(&it.into()))
            || features.iter().any(|it| segment.features.contains(it))
    };
    let loaded: BTreeSet<u32> = (plan.glyph_patch_conditions.iter())
        .filter(|it| {
            it.required_segments
                .iter()
                .all(|group| group.iter().any(matches))
        })
        .map(|condition| condition.activated_patch)
        .collect();
    let patches = plan
        .glyph_patches
        .iter()
        .filter(|(id, _)| !loaded.contains(id));
    patches.flat_map(|(_, glyphs)| glyphs).copied().collect()
}

#[test]
fn conditions_hold_for_every_closure_and_for_little_more() {
    let mut rng = fastrand::Rng::with_seed(5);
    for (path, typed, feature) in [
        (roboto(), "a-zÀ-ÿ\u{300}-\u{303}\u{323}Ạ-ỹ", "smcp"),
        (google_font("fira-code", "FiraCode"), "!-~", "ss02"),
        (
            google_font("noto-sans-devanagari", "NotoSansDevanagari"),
            "ँ-ॿ््््",
            "aalt",
        ),
        (
            google_font("noto-nastaliq-urdu", "NotoNastaliqUrdu"),
            "ء-ْپٹچکگںہھیے ",
            "aalt",
        ),
    ] {
        let font = fs::read(&path).unwrap();
        let (graph, plan) = (Graph::new(&font, 0).unwrap(), finest_plan(&font));
        let (typed, patched) = (expand(typed), left_out(&plan, "", &[]));
        let (mut needed, mut loaded) = (0, 0);
        for _ in 0..60 {
            let text: String = (0..rng.usize(1..20))
                .filter_map(|_| rng.choice(&typed))
                .collect();
            let features = Vec::from_iter(rng.bool().then(|| feature.to_owned()));
            let closure = BTreeSet::from_iter(graph.closure(&text, &features).unwrap().glyphs);
            let left_out = left_out(&plan, &text, &features);
            assert!(
                closure.is_disjoint(&left_out),
                "{path:?}: {text} {features:?}"
            );
            needed += closure.intersection(&patched).count();
            loaded += patched.len() - left_out.len();
        }
        assert!(
            needed > 0 && loaded * 100 <= needed * 115,
            "{path:?}: {loaded} for {needed}"
        );
    }
}

#[test]
fn a_ligature_loads_only_for_all_its_letters() {
    let font = fs::read(roboto()).unwrap();
    let (plan, ligature) = (finest_plan(&font), glyph(&font, 'ﬁ'));
    for (text, loads) in [("fi", true), ("ﬁ", true), ("f", false), ("i", false)] {
        assert_eq!(
            !left_out(&plan, text, &[]).contains(&ligature),
            loads,
            "{text}"
        );
    }
}
