//! The extension algorithm: what it loads, when, and in which order it applies it.

use iftkit::client::{Error, Extension, IncrementalFont, Step, SubsetDefinition};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::fixture::*;

#[test]
fn extend_font_subset_leaves_a_plain_font_alone() {
    let iftx = map(2, GLYPH_KEYED, &[entry("a")]).bytes();
    let mut font = IncrementalFont::new(&font_file(&[("IFTX", &iftx)])).unwrap();
    assert!(!font.is_incremental());
    assert_eq!(extend(&mut font, &text("a"), &[]), Ok(vec![]));
}

#[test]
fn extend_font_subset_needs_distinct_compatibility_ids() {
    refused(
        open(&[map(1, FULL, &[]), map(1, FULL, &[])]),
        "same compatibility id",
    );
}

#[test]
fn extend_font_subset_loads_what_the_next_patch_leaves_valid() {
    let loads = |first, second| {
        let entries = |format| [entry("a"), entry("a").format(format)];
        first_loads(
            &[
                map(1, GLYPH_KEYED, &entries(first)),
                map(2, GLYPH_KEYED, &entries(second)),
            ],
            &text("a"),
        )
    };
    assert_eq!(loads(PARTIAL, FULL), [url(2, 2)]);
    assert_eq!(loads(PARTIAL, PARTIAL), [url(1, 2), url(2, 2)]);
    assert_eq!(
        loads(GLYPH_KEYED, PARTIAL),
        [url(2, 2), url(1, 1), url(1, 2)]
    );
    assert_eq!(
        loads(GLYPH_KEYED, GLYPH_KEYED),
        [url(1, 1), url(1, 2), url(2, 1), url(2, 2)]
    );
}

#[test]
fn extend_font_subset_applies_invalidating_patches_first() {
    let mut font = open(&[
        map(1, PARTIAL, &[entry("a")]),
        map(2, GLYPH_KEYED, &[entry("a")]),
    ])
    .unwrap();
    let next = map(3, GLYPH_KEYED, &[entry("a")]).bytes();
    let patches = [
        (
            url(1, 1),
            table_patch(1, &[("IFT ", REPLACE, &next), ("glyf", REPLACE, b"")]),
        ),
        (url(2, 1), glyph_patch(2, &[1], &["glyf"], &[b"11"])),
        (url(3, 1), glyph_patch(3, &[2], &["glyf"], &[b"22"])),
    ];
    let trips = extend(&mut font, &text("a"), &patches).unwrap();
    assert_eq!(trips, [vec![url(1, 1), url(2, 1)], vec![url(3, 1)]]);
    assert_eq!(table(&font, "glyf").unwrap(), b"1122");
}

#[test]
fn extend_font_subset_applies_a_url_only_once() {
    let same = map(1, FULL, &[entry("a")]);
    let mut font = open(std::slice::from_ref(&same)).unwrap();
    assert_eq!(
        extend(&mut font, &text("a"), &[(url(1, 1), jump(1, &same))]).unwrap(),
        [[url(1, 1)]]
    );
}

#[test]
fn conform_required_selection_criteria() {
    let mut target = text("abc");
    target
        .add_feature("smcp")
        .unwrap()
        .add_axis("wght", 300.0, 700.0)
        .unwrap()
        .add_axis("wdth", 80.0, 80.0)
        .unwrap();
    let axes = |design_space| entry("a").layout(&[], design_space);
    for (entries, expected) in [
        (vec![entry("a"), entry("ab"), entry("cxyz")], 2),
        (vec![entry("ab"), entry("abx")], 1),
        (vec![entry("a"), entry("a").layout(&["smcp"], &[])], 2),
        (
            vec![axes(&[("wght", 100, 400)]), axes(&[("wght", 300, 500)])],
            2,
        ),
        (
            vec![
                axes(&[("wght", 300, 700)]),
                axes(&[("wght", 300, 700), ("wdth", 75, 100)]),
            ],
            2,
        ),
        (
            vec![
                entry("ab"),
                entry("bc").ignored(),
                entry("a").any_of(&[1]).ignored(),
                entry("").all_of(&[2]),
            ],
            4,
        ),
    ] {
        for format in [FULL, PARTIAL] {
            assert_eq!(
                first_loads(&[map(1, format, &entries)], &target),
                [url(1, expected)]
            );
        }
    }
}

#[test]
fn conform_required_selection_criteria_prefer_a_prefetched_patch() {
    let mut font = open(&[map(1, FULL, &[entry("a").ids(&[1, 2])])]).unwrap();
    let second = map(11, FULL, &[entry("bc").ids(&[2]), entry("b")]);
    let patches = [
        (url(1, 1), jump(1, &second)),
        (url(1, 3), jump(11, &map(3, FULL, &[]))),
    ];
    assert_eq!(
        extend(&mut font, &text("abc"), &patches).unwrap(),
        [[url(1, 1), url(1, 3)]]
    );
    assert!(!font.needs_patches(&SubsetDefinition::all()));
}

#[test]
fn fully_expanding_a_font() {
    let entries = [
        entry("").layout(&["zzzz"], &[]),
        entry("\u{10FFFF}").layout(&[], &[("slnt", -9, -9)]),
    ];
    let mut font = open(&[map(1, FULL, &[entry("x")])]).unwrap();
    let patches = [
        (url(1, 1), jump(1, &map(2, GLYPH_KEYED, &entries))),
        (url(2, 1), glyph_patch(2, &[0], &["glyf"], &[b"00"])),
        (url(2, 2), glyph_patch(2, &[3], &["glyf"], &[b"33"])),
    ];
    extend(&mut font, &SubsetDefinition::all(), &patches).unwrap();
    assert_eq!(table(&font, "glyf").unwrap(), b"0033");
    assert!(!font.needs_patches(&SubsetDefinition::all()));
}

#[test]
fn a_font_covers_what_it_maps_and_needs_no_patch_for() {
    let mut font = open(&[map(1, GLYPH_KEYED, &[entry("b")])]).unwrap();
    assert!(font.covers(&text("ac")) && !font.covers(&text("ab")) && !font.covers(&text("ad")));
    extend(&mut font, &text("b"), &[(url(1, 1), empty_patch(1))]).unwrap();
    assert!(font.covers(&text("abc")));
}

#[test]
fn extensions_of_one_font_may_overlap() {
    let mut font = open(&[map(1, FULL, &[entry("a"), entry("b")])]).unwrap();
    let mut slow = Extension::new(&text("b"));
    assert_eq!(font.step(&mut slow), Ok(Step::Load(vec![url(1, 2)])));
    extend(
        &mut font,
        &text("a"),
        &[(url(1, 1), jump(1, &map(2, FULL, &[entry("b")])))],
    )
    .unwrap();
    // The patch that it waited for no longer fits.
    slow.supply(&url(1, 2), jump(1, &map(3, FULL, &[])));
    assert_eq!(font.step(&mut slow), Ok(Step::Load(vec![url(2, 1)])));
}

#[test]
fn a_large_batch_takes_several_steps_and_lands_at_once() {
    let mut font = open(&[map(1, GLYPH_KEYED, &vec![entry("a"); 4])]).unwrap();
    let mut extension = Extension::new(&text("a"));
    font.step(&mut extension).unwrap();
    for id in 1..=4 {
        extension.supply(
            &url(1, id),
            glyph_patch(1, &[0], &["void"], &[&vec![0; 400_000]]),
        );
    }
    let (before, mut steps) = (font.to_bytes(), 0);
    while font.to_bytes() == before {
        assert_eq!(font.step(&mut extension), Ok(Step::Working));
        steps += 1;
    }
    assert!(steps > 1 && !font.needs_patches(&text("a")));
}

#[test]
fn a_subset_definition_refuses_bad_tags_and_ranges() {
    let mut target = SubsetDefinition::new();
    for tag in ["", "small", "é"] {
        assert!(matches!(
            refused(target.add_feature(tag), "not a tag"),
            Error::SubsetDefinition { .. }
        ));
    }
    refused(target.add_axis("wght", 700.0, 400.0), "range");
    refused(target.add_axis("wght", f32::NAN, 400.0), "range");
    assert_eq!(target, SubsetDefinition::new());
}
