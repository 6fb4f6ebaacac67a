//! Applying table-keyed patches.

use iftkit::client::{Error, IncrementalFont};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::fixture::*;

fn apply_to(tables: &[(&str, &[u8])], patch: &[u8]) -> Result<IncrementalFont, Error> {
    apply(map(1, FULL, &[]), tables, patch)
}

#[test]
fn apply_table_keyed() {
    // This one was compressed by the C library. It changes tab1, replaces tab2 and removes tab3.
    let mut patch = font_test_data::ift::table_keyed_patch().to_vec();
    patch[8..24].fill(1);
    let base = [
        ("tab1", &b"abcdef\n"[..]),
        ("tab2", b"old"),
        ("tab3", b"old"),
        ("tab4", b"old"),
    ];
    let font = apply_to(&base, &patch).unwrap();
    assert_eq!(
        table(&font, "tab1").unwrap(),
        b"hijkabcdeflmnohijkabcdeflmno\n"
    );
    assert_eq!(
        table(&font, "tab2").unwrap(),
        b"foobarbaz foobarbaz foobarbaz\n"
    );
    assert_eq!(table(&font, "tab3"), None);
    assert_eq!(table(&font, "tab4").unwrap(), b"old");
}

#[test]
fn apply_table_keyed_takes_the_first_patch_of_a_table() {
    let tables = [
        ("new ", REPLACE, &b"1"[..]),
        ("new ", REMOVE, b""),
        ("old ", REMOVE | REPLACE, b"2"),
    ];
    let font = apply_to(&[("old ", b"0")], &table_patch(1, &tables)).unwrap();
    assert_eq!(
        (table(&font, "new "), table(&font, "old ")),
        (Some(b"1".to_vec()), None)
    );
}

#[test]
fn apply_table_keyed_needs_the_table_that_it_diffs() {
    let patch = table_patch(1, &[("cmap", REMOVE, b""), ("none", DIFF, b"1")]);
    refused(apply_to(&[], &patch), "no 'none' table");
}

#[test]
fn apply_table_keyed_refuses_stray_bytes_in_a_stream() {
    let mut patch = table_patch(1, &[("new ", REPLACE, b"1")]);
    patch.push(0);
    patch[33] += 1;
    assert!(matches!(
        apply_to(&[], &patch),
        Err(Error::StrayBytes { .. })
    ));
}

#[test]
fn a_patch_can_make_the_font_plain() {
    assert!(
        !apply_to(&[], &table_patch(1, &[("IFT ", REMOVE, b"")]))
            .unwrap()
            .is_incremental()
    );
}

#[test]
fn conform_table_keyed_format_equals_iftk() {
    let mut patch = table_patch(1, &[]);
    apply_to(&[], &patch).unwrap();
    patch[..4].copy_from_slice(b"ifgk");
    refused(apply_to(&[], &patch), "not a table-keyed patch");
}

#[test]
fn conform_table_keyed_patches_sort_ascending() {
    let mut patch = table_patch(1, &[("one ", REPLACE, b"1"), ("two ", REPLACE, b"2")]);
    patch.swap(29, 33);
    refused(apply_to(&[], &patch), "not in ascending order");
}
