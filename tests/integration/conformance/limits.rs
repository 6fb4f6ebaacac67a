//! The specification's limits on an extension, and ours on hostile input.

use iftkit::client::{Error, IncrementalFont};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::fixture::*;

#[track_caller]
fn beyond_limit<T>(outcome: Result<T, Error>, limit: &str) {
    assert!(matches!(refused(outcome, limit), Error::Limit { .. }));
}

#[test]
fn extend_font_subset_applies_at_most_100_invalidating_patches() {
    let link = |number: usize| map(1, FULL, &[entry("a").ids(&[2 * (number as i32 - 1)])]);
    let chain = |length: usize| {
        let next = |number| {
            if number < length {
                link(number + 1)
            } else {
                map(1, FULL, &[])
            }
        };
        let patches: Vec<_> = (1..=length)
            .map(|number| (url(1, number), jump(1, &next(number))))
            .collect();
        extend(&mut open(&[link(1)]).unwrap(), &text("a"), &patches)
    };
    assert_eq!(chain(100).unwrap().len(), 100);
    beyond_limit(chain(101), "100 table-keyed patches");
}

#[test]
fn extend_font_subset_loads_at_most_2000_patches() {
    let entries = [vec![entry("a"); 2000], vec![entry("b")]].concat();
    let patches: Vec<_> = (1..=entries.len())
        .map(|id| (url(1, id), empty_patch(1)))
        .collect();
    let mut font = open(&[map(1, GLYPH_KEYED, &entries)]).unwrap();
    beyond_limit(
        extend(&mut font.clone(), &text("ab"), &patches),
        "2000 patches",
    );
    // The count starts again with each extension.
    assert_eq!(
        extend(&mut font, &text("a"), &patches).unwrap()[0].len(),
        2000
    );
    assert_eq!(extend(&mut font, &text("b"), &patches).unwrap()[0].len(), 1);
}

#[test]
fn patch_maps_are_bounded() {
    let mut bytes = map(1, FULL, &[]).bytes();
    bytes[22..25].fill(0xFF);
    beyond_limit(
        IncrementalFont::new(&font_file(&[("IFT ", &bytes)])),
        "200000 entries",
    );
    bytes.resize(5 << 20, 0);
    beyond_limit(
        IncrementalFont::new(&font_file(&[("IFT ", &bytes)])),
        "bytes in a patch map",
    );
    beyond_limit(
        open(&[Map {
            template: vec![128; 3000],
            ..map(1, FULL, &[])
        }]),
        "2048 bytes in a URL template",
    );
    let long_id = Map {
        strings: Some(vec![0; 8000]),
        ..map(1, FULL, &[entry("a").ids(&[8000])])
    };
    beyond_limit(
        extend(&mut open(&[long_id]).unwrap(), &text("a"), &[]),
        "8192 bytes in a patch URL",
    );
}

#[test]
fn shared_children_are_visited_once_and_their_depth_is_bounded() {
    assert_eq!(first_loads(&[ladder(1000)], &text("a")), [url(1, 1)]);
    beyond_limit(open(&[ladder(1001)]), "1000 levels of child entries");
}

#[test]
fn the_work_of_selection_is_bounded() {
    let sparse: String = (0x1_0000..0x5_0000)
        .step_by(2)
        .filter_map(char::from_u32)
        .collect();
    let entries = [vec![entry(&sparse)], vec![entry("").any_of(&[0]); 2000]].concat();
    let mut font = open(&[map(1, FULL, &entries)]).unwrap();
    beyond_limit(
        extend(&mut font, &text("\u{10000}"), &[]),
        "steps in selecting",
    );
}

#[test]
fn a_declared_length_is_not_taken_on_trust() {
    let mut patch = empty_patch(1);
    patch[25..29].fill(0xFF);
    apply(map(1, GLYPH_KEYED, &[]), &[], &patch).unwrap();
}

#[test]
fn decoded_size_is_bounded() {
    beyond_limit(
        apply(map(1, GLYPH_KEYED, &[]), &[], &bomb()),
        "134217728 bytes of decoded font data",
    );
}

#[test]
fn the_number_of_tables_is_bounded() {
    let tags: Vec<_> = (0..1100).map(|number| format!("{number:04}")).collect();
    let tables: Vec<_> = tags.iter().map(|tag| (tag.as_str(), &b""[..])).collect();
    beyond_limit(IncrementalFont::new(&font_file(&tables)), "1024 tables");
}
