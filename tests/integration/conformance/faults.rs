//! Patches that do not arrive, or arrive wrong.

use iftkit::client::Error;
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::fixture::*;

/// A good patch of each format for the map 1, and where it declares its decoded length.
fn good_patches() -> [(u8, Vec<u8>, usize); 2] {
    [
        (GLYPH_KEYED, glyph_patch(1, &[1], &["glyf"], &[b"11"]), 28),
        (FULL, jump(1, &map(2, FULL, &[])), 42),
    ]
}

#[test]
fn each_fault_has_its_type_and_leaves_the_font_as_it_was() {
    for (format, good, length_field) in good_patches() {
        let spoil = |edit: &dyn Fn(&mut Vec<u8>)| {
            let mut patch = good.clone();
            edit(&mut patch);
            apply(map(1, format, &[]), &[], &patch).unwrap_err()
        };
        assert!(matches!(
            spoil(&|patch| patch[12] ^= 1),
            Error::Incompatible { .. }
        ));
        assert!(matches!(
            spoil(&|patch| patch[length_field] -= 1),
            Error::TooLarge { .. }
        ));
        assert!(matches!(
            spoil(&|patch| patch.push(0)),
            Error::StrayBytes { .. }
        ));
        assert!(matches!(
            spoil(&|patch| patch[length_field + 1] = 0x11),
            Error::DamagedPatch { .. }
        ));
    }
}

#[test]
fn an_error_page_or_a_cut_off_body_does_not_spoil_later_extensions() {
    for (format, good, _) in good_patches() {
        let mut font = open(&[map(1, format, &[entry("a")])]).unwrap();
        let cut_off = (0..good.len()).map(|length| &good[..length]);
        for body in cut_off.chain([&b"<!doctype html><title>Sign in</title>"[..]]) {
            let error = extend(&mut font, &text("a"), &[(url(1, 1), body.to_vec())]).unwrap_err();
            assert!(matches!(error, Error::Load { .. }), "{error}");
        }
        extend(&mut font, &text("a"), &[(url(1, 1), good)]).unwrap();
        assert!(font.covers(&text("a")));
    }
}

#[test]
fn a_failed_load_does_not_hold_back_the_rest_of_its_batch() {
    let mut font = open(&[map(1, GLYPH_KEYED, &[entry("a"), entry("b")])]).unwrap();
    let error = refused(
        extend(&mut font, &text("ab"), &[(url(1, 2), empty_patch(1))]),
        "404",
    );
    assert_eq!(error.url(), Some(url(1, 1).as_str()));
    assert!(font.covers(&text("b")) && !font.covers(&text("a")));
}

#[test]
fn another_invalidating_patch_stands_in_for_one_that_failed() {
    let mut font = open(&[map(1, FULL, &[entry("ab"), entry("a")])]).unwrap();
    extend(
        &mut font,
        &text("ab"),
        &[(url(1, 2), jump(1, &map(2, FULL, &[])))],
    )
    .unwrap();
    assert!(font.covers(&text("ab")));
}

#[test]
fn without_a_network_only_a_few_invalidating_patches_are_tried() {
    let mut font = open(&[map(1, PARTIAL, &vec![entry("a"); 50])]).unwrap();
    let mut attempts = 0;
    let outcome = font.extend_with(&text("a"), |_| {
        attempts += 1;
        Err("offline".to_owned())
    });
    refused(outcome, "offline");
    assert_eq!(attempts, 3);
}

#[test]
fn glyph_patches_wait_for_an_invalidating_patch_that_failed() {
    let mut font = open(&[
        map(1, PARTIAL, &[entry("a")]),
        map(2, GLYPH_KEYED, &[entry("b")]),
    ])
    .unwrap();
    refused(
        extend(&mut font, &text("ab"), &[(url(2, 1), empty_patch(2))]),
        "404",
    );
    assert!(font.needs_patches(&text("b")));
}

#[test]
fn a_failed_prefetch_that_is_never_needed_is_no_error() {
    let mut font = open(&[map(1, GLYPH_KEYED, &[entry("a").ids(&[1, 0])])]).unwrap();
    extend(&mut font, &text("a"), &[(url(1, 1), empty_patch(1))]).unwrap();
    assert!(font.covers(&text("a")));
}

#[test]
fn conform_stop_extend_after_errors() {
    let mut font = open(&[map(1, GLYPH_KEYED, &[entry("a"), entry("b")])]).unwrap();
    let error = extend(&mut font, &text("a"), &[(url(1, 1), empty_patch(9))]).unwrap_err();
    assert_eq!(
        font.extend_with(&text("b"), |url| panic!("{url} was loaded")),
        Err(error)
    );
    assert_eq!(extend(&mut font, &text("c"), &[]), Ok(vec![]));
}

#[test]
fn a_patch_with_the_wrong_format_tag_stops_the_font() {
    for (format, mut patch, _) in good_patches() {
        patch[..4].copy_from_slice(b"XXXX");
        let mut font = open(&[map(1, format, &[entry("a"), entry("b")])]).unwrap();
        let error = extend(&mut font, &text("a"), &[(url(1, 1), patch)]).unwrap_err();
        assert!(matches!(error, Error::DamagedPatch { .. }), "{error}");
        assert_eq!(extend(&mut font, &text("b"), &[]), Err(error));
    }
}

#[test]
fn a_patch_that_brings_an_invalid_patch_map_is_not_applied() {
    refused(
        apply(map(1, FULL, &[]), &[], &jump(1, &map(2, 9, &[]))),
        "unknown patch format",
    );
}
