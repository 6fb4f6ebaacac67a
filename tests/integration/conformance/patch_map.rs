//! Reading patch maps, and matching their entries.

use iftkit::client::{Error, IncrementalFont, SubsetDefinition};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::fixture::*;

/// The ids, from 1, of the entries that a target matches.
fn matching(entries: &[Entry], target: &SubsetDefinition) -> Vec<usize> {
    let urls = first_loads(&[map(1, GLYPH_KEYED, entries)], target);
    (1..=entries.len())
        .filter(|&id| urls.contains(&url(1, id)))
        .collect()
}

fn expand(template: &[u8], ids: Entry, strings: Option<&[u8]>) -> Vec<String> {
    let strings = strings.map(<[u8]>::to_vec);
    let map = Map {
        template: template.to_vec(),
        strings,
        ..map(1, GLYPH_KEYED, &[ids])
    };
    first_loads(&[map], &text(""))
}

fn expand_number(template: &[u8], id: i32) -> String {
    // A delta has 23 bits, so a large id takes several.
    let mut fields = vec![(4_000_000 - 1) * 2 + 1; id as usize / 4_000_000];
    fields.push((id % 4_000_000 - 1) * 2);
    expand(template, entry("").ids(&fields), None)
        .pop()
        .unwrap()
}

fn expand_string(template: &[u8], id: &[u8]) -> String {
    expand(template, entry("").ids(&[id.len() as i32]), Some(id)).remove(0)
}

#[test]
fn interpreting_patch_map_format_2_features_and_design_space() {
    let entries = [
        entry("ab"),
        entry("a").layout(&["smcp", "c2sc"], &[]),
        entry("").layout(&[], &[("wght", 500, 700), ("slnt", -10, -5)]),
        entry("b").layout(&["palt"], &[]),
        entry(""),
    ];
    assert_eq!(matching(&entries, &text("")), [5]);
    assert_eq!(matching(&entries, &text("a")), [1, 5]);
    assert_eq!(
        matching(&entries, &text("b")),
        [1, 4, 5],
        "palt is a default feature"
    );
    assert_eq!(
        matching(&entries, text("").add_feature("smcp").unwrap()),
        [5]
    );
    assert_eq!(
        matching(&entries, text("a").add_feature("c2sc").unwrap()),
        [1, 2, 5]
    );
    for (axis, start, end, expected) in [
        ("wght", 700.0, 900.0, &[3, 5][..]),
        ("wght", 100.0, 499.9, &[5]),
        ("slnt", -7.5, -7.5, &[3, 5]),
        ("wdth", 500.0, 700.0, &[5]),
    ] {
        assert_eq!(
            matching(&entries, text("").add_axis(axis, start, end).unwrap()),
            expected
        );
    }
    assert_eq!(
        matching(&entries, &SubsetDefinition::all()),
        [1, 2, 3, 4, 5]
    );
}

#[test]
fn interpreting_patch_map_format_2_child_and_ignored_entries() {
    let entries = [
        entry("a").ignored(),
        entry("b").ignored(),
        entry("").any_of(&[0, 1]),
        entry("").all_of(&[0, 1]),
        entry("c").all_of(&[2]),
        entry("c").any_of(&[]),
    ];
    assert_eq!(matching(&entries, &text("b")), [3]);
    assert_eq!(matching(&entries, &text("ab")), [3, 4]);
    assert_eq!(matching(&entries, &text("c")), [6]);
    assert_eq!(matching(&entries, &text("ac")), [3, 5, 6]);
    refused(
        open(&[map(1, GLYPH_KEYED, &[entry("a").any_of(&[0])])]),
        "before its parent",
    );
}

#[test]
fn interpreting_patch_map_format_2_id_deltas() {
    // -9 is a delta of -4 with another to follow, as the W3C encoder writes it.
    let entries = [
        entry("a").ids(&[18]),
        entry("a"),
        entry("a").ids(&[-9, 1, -16]),
    ];
    let expected = [10, 11, 8, 9, 2].map(|id| url(1, id));
    assert_eq!(
        first_loads(&[map(1, GLYPH_KEYED, &entries)], &text("a")),
        expected
    );
    refused(
        open(&[map(1, GLYPH_KEYED, &[entry("a").ids(&[-4])])]),
        "negative",
    );
    let too_high = vec![entry("").ids(&[0x7F_FFFE]); 1024];
    refused(open(&[map(1, GLYPH_KEYED, &too_high)]), "beyond 32 bits");
}

#[test]
fn interpreting_patch_map_format_2_string_ids() {
    let entries = [entry("a"), entry("b").ids(&[0x80_0001, 2]), entry("c")];
    let mut map = Map {
        strings: Some(b"zyx".to_vec()),
        ..map(1, GLYPH_KEYED, &entries)
    };
    assert_eq!(first_loads(&[map.clone()], &text("a")), ["1/"]);
    assert_eq!(first_loads(&[map.clone()], &text("b")), ["1/F8", "1/F5S0"]);
    assert_eq!(first_loads(&[map.clone()], &text("c")), ["1/F5S0"]);
    map.strings = Some(b"zy".to_vec());
    refused(open(&[map]), "cut off");
}

#[test]
fn a_patch_map_that_is_cut_off_anywhere_is_refused() {
    let entries = [
        entry("a"),
        entry("b")
            .layout(&["smcp"], &[("wght", 1, 2)])
            .all_of(&[0])
            .ids(&[1, 0])
            .format(FULL),
    ];
    let bytes = map(1, GLYPH_KEYED, &entries).bytes();
    for length in 0..bytes.len() {
        let font = IncrementalFont::new(&font_file(&[("IFT ", &bytes[..length])]));
        assert!(matches!(refused(font, "cut off"), Error::PatchMap { .. }));
    }
}

#[test]
fn a_patch_map_whose_entries_overlap_its_header_is_refused() {
    const ENTRIES_OFFSET: std::ops::Range<usize> = 25..29;
    let mut bytes = map(1, GLYPH_KEYED, &[entry("a")]).bytes();
    bytes[ENTRIES_OFFSET].copy_from_slice(&be(1, 4));
    let font = IncrementalFont::new(&font_file(&[("IFT ", &bytes)]));
    assert!(refused(font, "overlap").to_string().contains("overlap its"));
}

/// Format 1 has left the specification, and with it conform-format1-entry-index-maximum,
/// conform-format1-glyph-count-matches, conform-format1-valid-format-number and
/// remove-entries-format-1.
#[test]
fn interpreting_patch_map_format_1_is_refused() {
    let mut bytes = map(1, GLYPH_KEYED, &[]).bytes();
    for (format, words) in [(1, "format 1 was removed"), (3, "unknown format")] {
        bytes[0] = format;
        refused(IncrementalFont::new(&font_file(&[("IFT ", &bytes)])), words);
    }
}

#[test]
fn conform_format2_valid_format_number() {
    for format in [0, 4] {
        refused(open(&[map(1, format, &[])]), "unknown patch format");
        refused(
            open(&[map(1, FULL, &[entry("a").format(format)])]),
            "unknown patch format",
        );
    }
}

#[test]
fn conform_design_space_segment_end_valid_value() {
    let with_end = |end| {
        open(&[map(
            1,
            FULL,
            &[entry("").layout(&[], &[("wght", 400, end)])],
        )])
    };
    with_end(400).unwrap();
    refused(with_end(399), "ends before it starts");
}

#[test]
fn remove_entries_format_2() {
    let entries = [entry("a"), entry("b").ids(&[-2]), entry("c").ids(&[1, -4])];
    let mut font = open(&[map(1, GLYPH_KEYED, &entries)]).unwrap();
    extend(&mut font, &text("a"), &[(url(1, 1), empty_patch(1))]).unwrap();
    // The second entry has the same patch. The third only prefetches it.
    let [a, b, c] = entries;
    assert_eq!(
        table(&font, "IFT ").unwrap(),
        map(1, GLYPH_KEYED, &[a.ignored(), b.ignored(), c]).bytes()
    );
    let reopened = IncrementalFont::new(&font.to_bytes()).unwrap();
    assert!(!reopened.needs_patches(&text("ab")) && reopened.needs_patches(&text("c")));
}

#[test]
fn sparse_bit_set_decoding() {
    let members = |flags, bytes: &[u8], tried: std::ops::Range<u32>| -> Vec<u32> {
        let font = open(&[map(1, GLYPH_KEYED, &[entry("").field(flags, bytes)])]).unwrap();
        tried
            .filter(|&member| font.needs_patches(text("").add_codepoints([member])))
            .collect()
    };
    // The specification's examples, then a branch factor of 2 and of 32, with each kind of bias.
    assert_eq!(
        members(0x10, &[0x0E, 0x21, 0x11, 0x01, 0x04, 0x02, 0x08], 0..600),
        [2, 33, 323]
    );
    assert_eq!(
        members(0x10, &[0x0D, 0x03, 0x31], 0..100),
        Vec::from_iter(0..18)
    );
    assert_eq!(members(0x20, &[1, 0, 0x08, 0b10_01_11], 0..300), [256, 259]);
    assert_eq!(
        members(0x30, &[1, 0, 0, 0x07, 2, 0, 0, 0x80], 65_500..65_600),
        [65_537, 65_567]
    );
    // A filled tree stops at the last code point.
    assert_eq!(
        members(0x10, &[0x1F, 0, 0, 0, 0], 0x10_FFFE..0x11_0002),
        [0x10_FFFE, 0x10_FFFF]
    );
    let too_tall = entry("").field(0x10, &[0x23, 0, 0, 0, 0]);
    refused(open(&[map(1, GLYPH_KEYED, &[too_tall])]), "too tall");
}

#[test]
fn url_templates() {
    assert_eq!(
        expand_number(b"\x10https://foo.bar/\x80", 123),
        "https://foo.bar/FC"
    );
    assert_eq!(
        expand_number(b"\x05/foo/\x81\x01/\x82\x01/\x80", 478),
        "/foo/0/F/07F0"
    );
    assert_eq!(expand_number(b"\x81\x82\x83\x84", 123), "CF__");
    assert_eq!(
        expand_string(b"\x04foo/\x81\x82\x83\x84\x01/\x80", b"baz"),
        "foo/KNG9/C9GNK"
    );
    assert_eq!(expand_string("\x03日".as_bytes(), b"z"), "日");
    for (template, words) in [
        (&b"\x04foo/\x96"[..], "unknown op code"),
        (b"\x04foo/\x00\x80", "unknown op code"),
        (b"\x0Afoo/\x80", "cut off"),
        (b"\x04foo\x85\x80", "not UTF-8"),
    ] {
        refused(
            open(&[Map {
                template: template.to_vec(),
                ..map(1, FULL, &[entry("a")])
            }]),
            words,
        );
    }
}

#[test]
fn conform_entry_id_must_be_converted() {
    for (id, expected) in [
        (0, "00"),
        (255, "VS"),
        (256, "0400"),
        (17_000_000, "041MCG0"),
    ] {
        assert_eq!(expand_number(&[128], id), expected);
    }
}

#[test]
fn conform_entry_id_converted() {
    for (id, expected) in [
        (0, "AA%3D%3D"),
        (14_000_000, "1Z-A"),
        (17_000_000, "AQNmQA%3D%3D"),
    ] {
        assert_eq!(expand_number(&[133], id), expected);
    }
}

#[test]
fn conform_equal_sign_encoded() {
    assert_eq!(expand_string(&[133], "àbc".as_bytes()), "w6BiYw%3D%3D");
    assert_eq!(expand_string(&[133], b"ab"), "YWI%3D");
}
