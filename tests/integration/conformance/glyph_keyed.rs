//! Applying glyph-keyed patches.

use iftkit::client::{Error, IncrementalFont};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::fixture::*;

fn apply_to(tables: &[(&str, &[u8])], patch: &[u8]) -> Result<IncrementalFont, Error> {
    apply(map(1, GLYPH_KEYED, &[]), tables, patch)
}

fn offsets(values: [usize; GLYPHS + 1], width: usize) -> Vec<u8> {
    values.map(|value| be(value, width)).concat()
}

/// A gvar table with one axis and one shared tuple.
fn gvar(long: bool, offsets: &[u8], data: &[u8]) -> Vec<u8> {
    let tuples = 20 + offsets.len();
    let header = [
        (0x1_0000, 4),
        (1, 2),
        (1, 2),
        (tuples, 4),
        (GLYPHS, 2),
        (long.into(), 2),
        (tuples + 2, 4),
    ];
    [
        &header.map(|(value, width)| be(value, width)).concat(),
        offsets,
        b"TU",
        data,
    ]
    .concat()
}

#[test]
fn apply_glyph_keyed_replaces_glyphs_and_keeps_the_rest() {
    let base = [
        ("glyf", &b"001122"[..]),
        ("loca", &offsets([0, 1, 2, 3, 3], 2)),
    ];
    let font = apply_to(&base, &glyph_patch(1, &[1, 3], &["glyf"], &[b"", b"3333"])).unwrap();
    assert_eq!(table(&font, "glyf").unwrap(), b"00223333");
}

#[test]
fn apply_glyph_keyed_lets_the_later_patch_of_a_batch_win() {
    let mut font = open(&[map(1, GLYPH_KEYED, &[entry("a"), entry("a")])]).unwrap();
    let patches = [(1, b"11"), (2, b"22")]
        .map(|(id, data)| (url(1, id), glyph_patch(1, &[0], &["glyf"], &[data])));
    extend(&mut font, &text("a"), &patches).unwrap();
    assert_eq!(table(&font, "glyf").unwrap(), b"22");
}

#[test]
fn apply_glyph_keyed_reads_24_bit_glyph_ids() {
    let wide = |glyph| glyph_patch_file(1, 1, &glyph_data(3, &[glyph], &["glyf"], &[b"22"]));
    assert_eq!(
        table(&apply_to(&[], &wide(2)).unwrap(), "loca").unwrap(),
        offsets([0, 0, 0, 1, 1], 2)
    );
    refused(
        apply_to(&[], &wide(0x1_0002)),
        "glyph id that the font lacks",
    );
}

#[test]
fn apply_glyph_keyed_adds_neither_glyphs_nor_tables() {
    refused(
        apply_to(&[], &glyph_patch(1, &[GLYPHS], &["glyf"], &[b"44"])),
        "glyph id that the font lacks",
    );
    refused(
        apply_to(
            &[],
            &glyph_patch(1, &[1], &["glyf", "gvar"], &[b"11", b"11"]),
        ),
        "no 'gvar' table",
    );
}

#[test]
fn apply_glyph_keyed_cannot_widen_loca() {
    let of_length = |length| glyph_patch(1, &[1], &["glyf"], &[&vec![7; length]]);
    apply_to(&[], &of_length(0x1_FFFE)).unwrap();
    refused(apply_to(&[], &of_length(0x1_FFFF)), "overflow");
}

#[test]
fn apply_glyph_keyed_widens_gvar_when_it_must() {
    let base = gvar(false, &offsets([0, 1, 1, 1, 1], 2), b"00");
    let patched = |data: &[u8]| {
        table(
            &apply_to(
                &[("gvar", &base)],
                &glyph_patch(1, &[2], &["gvar"], &[data]),
            )
            .unwrap(),
            "gvar",
        )
        .unwrap()
    };
    assert_eq!(
        patched(b"222"),
        gvar(false, &offsets([0, 1, 1, 3, 3], 2), b"00222\0")
    );
    let large = vec![2; 0x1_FFFD];
    let expected = gvar(
        true,
        &offsets([0, 2, 2, 0x1_FFFF, 0x1_FFFF], 4),
        &[b"00", &large[..]].concat(),
    );
    assert!(patched(&large) == expected);
}

#[test]
fn apply_glyph_keyed_widens_charstrings_when_it_must() {
    for (tag, flag, count_width) in [("CFF ", 1, 2), ("CFF2", 2, 4)] {
        let cff = |width, ends, data: &[u8]| {
            [
                b"head",
                &be(GLYPHS, count_width)[..],
                &be(width, 1),
                &offsets(ends, width),
                data,
            ]
            .concat()
        };
        let base = cff(1, [1, 2, 3, 4, 5], b"0123");
        for (length, width) in [(251, 1), (252, 2), (65_531, 2), (65_532, 3)] {
            let glyph = vec![b'x'; length];
            let patch = glyph_patch(1, &[1], &[tag], &[&glyph]);
            let map = Map {
                charstrings: Some((flag, 4)),
                ..map(1, GLYPH_KEYED, &[])
            };
            let font = apply(map, &[(tag, &base)], &patch).unwrap();
            let ends = [1, 2, length + 2, length + 3, length + 4];
            assert!(
                table(&font, tag).unwrap() == cff(width, ends, &[b"0", &glyph[..], b"23"].concat())
            );
            refused(apply_to(&[(tag, &base)], &patch), "lacks the offset");
        }
    }
}

#[test]
fn apply_glyph_keyed_updates_checksums() {
    let sum = |data: &[u8]| {
        let words = data
            .iter()
            .enumerate()
            .map(|(index, &byte)| u32::from(byte) << (24 - index % 4 * 8));
        words.fold(0, u32::wrapping_add)
    };
    let glyph = vec![0xFF; 70_002];
    let file = apply_to(&[], &glyph_patch(1, &[1], &["glyf"], &[&glyph]))
        .unwrap()
        .to_bytes();
    let font = read_fonts::FontRef::new(&file).unwrap();
    let record = font
        .table_directory()
        .table_records()
        .iter()
        .find(|record| record.tag() == "glyf");
    assert_eq!(record.unwrap().checksum(), sum(&glyph));
    assert_eq!(sum(&file), 0xB1B0_AFBA);
}

#[test]
fn conform_updating_glyf_updates_loca() {
    let patch = glyph_patch(1, &[0, 2], &["glyf"], &[b"0", b"222"]);
    let short = apply_to(&[], &patch).unwrap();
    assert_eq!(table(&short, "glyf").unwrap(), b"0\x00222\0");
    assert_eq!(table(&short, "loca").unwrap(), offsets([0, 1, 1, 3, 3], 2));

    let mut head = [0; 54];
    head[51] = 1;
    let long = apply_to(&[("head", &head), ("loca", &offsets([0; 5], 4))], &patch).unwrap();
    assert_eq!(table(&long, "glyf").unwrap(), b"0222");
    assert_eq!(table(&long, "loca").unwrap(), offsets([0, 1, 1, 4, 4], 4));
}

#[test]
fn conform_table_entries_ignore_others() {
    let patch = glyph_patch(1, &[1], &["CBDT", "glyf", "hmtx"], &[b"aa", b"bb", b"cc"]);
    let font = apply_to(&[("hmtx", b"same")], &patch).unwrap();
    let tables = ["CBDT", "glyf", "hmtx"].map(|tag| table(&font, tag));
    assert_eq!(tables, [None, Some(b"bb".to_vec()), Some(b"same".to_vec())]);
}

#[test]
fn conform_conform_glyph_keyed_format_equals_ifgk() {
    let mut patch = empty_patch(1);
    patch[..4].copy_from_slice(b"iftk");
    refused(apply_to(&[], &patch), "not a glyph-keyed patch");
}

#[test]
fn conform_glyph_keyed_glyph_ids_sort_ascending_unique() {
    for glyphs in [[2, 1], [1, 1]] {
        refused(
            apply_to(&[], &glyph_patch(1, &glyphs, &["glyf"], &[b"aa", b"bb"])),
            "glyph ids are not",
        );
    }
}

#[test]
fn conform_glyph_keyed_tables_sort_ascending_unique() {
    for tables in [["hmtx", "glyf"], ["glyf", "glyf"]] {
        refused(
            apply_to(&[], &glyph_patch(1, &[1], &tables, &[b"aa", b"bb"])),
            "tables are not",
        );
    }
}

#[test]
fn conform_glyph_keyed_glyph_data_offsets_sort_ascending() {
    let mut decoded = glyph_data(2, &[1, 2], &["glyf"], &[b"aa", b"bb"]);
    refused(
        apply_to(&[], &glyph_patch_file(1, 0, &decoded[..decoded.len() - 1])),
        "less data",
    );
    decoded.swap(16, 20);
    refused(
        apply_to(&[], &glyph_patch_file(1, 0, &decoded)),
        "offsets are not",
    );
}
