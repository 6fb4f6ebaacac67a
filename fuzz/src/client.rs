//! Patch maps, both patch formats, and `extend` as a whole.

use std::fs;

use font_test_data::{CANTARELL_VF_TRIMMED, CMAP12_FONT1, VAZIRMATN_VAR, ift};
use iftkit::client::{Extension, IncrementalFont, SubsetDefinition};

use crate::Target;
use crate::fixture::*;
use crate::oracle::{MAX_LENGTH, library_decode};

/// Parts the files of one input.
const SEPARATOR: &[u8] = b"<file>";

/// The input is an `IFT ` table. The extended font must open again in the same state.
pub const PATCH_MAP: Target = Target {
    name: "patch_map",
    run: |map| {
        let file = font_file(&[("IFT ", map)]);
        let id = map.get(5).copied().unwrap_or(0);
        extend_for_several_targets(&file, |_| Some(empty_patch(id)));
        let _ = iftkit::inspect::inspect(&file, |_| Ok(empty_patch(id)));
    },
    seeds: || {
        let maps = [
            ift::codepoints_only(),
            ift::with_two_charstrings_offset(),
            ift::features_and_design_space(),
            ift::child_indices(),
            ift::custom_ids(),
            ift::string_ids_with_preloads(),
            ift::table_keyed_with_preload_urls(),
        ];
        maps.map(|map| [&map[..5], &[1; 16], &map[21..]].concat())
            .into()
    },
};

/// The input is the patch's flags and then its data before compression, which would hide it.
pub const GLYPH_KEYED: Target = Target {
    name: "glyph_keyed",
    run: |input| {
        let Some((&flags, decoded)) = input.split_first() else {
            return;
        };
        let patch = glyph_patch_file(1, flags, decoded);
        let map = Map {
            charstrings: Some((1, 0)),
            ..map(1, crate::fixture::GLYPH_KEYED, &[])
        };
        let charstrings = [0, 4, 1, 1, 2, 3, 4, 5, 14, 14, 14, 14];
        let gvar = ift::short_gvar_with_shared_tuples();
        let _ = apply(map, &[("CFF ", &charstrings), ("gvar", &gvar[..])], &patch);
        let _ = iftkit::inspect::patch(&patch);
    },
    seeds: || {
        [(2, 0), (3, 1)]
            .map(|(width, flags)| {
                let data: [&[u8]; 6] = [b"a", b"bc", b"", b"def", b"g", b"hi"];
                [
                    vec![flags],
                    glyph_data(width, &[1, 3], &["CFF ", "glyf", "gvar"], &data),
                ]
                .concat()
            })
            .into()
    },
};

/// The input is both a patch file and a Brotli stream, on which a second decoder must agree.
pub const TABLE_KEYED: Target = Target {
    name: "table_keyed",
    run: |input| {
        // One step only, since a new patch map may ask for more patches.
        let map = map(1, FULL, &[entry("a")]).bytes();
        let mut font =
            IncrementalFont::new(&font_file(&[("IFT ", &map), ("tab1", b"abcdef\n")])).unwrap();
        let (before, mut extension) = (font.to_bytes(), Extension::new(&text("a")));
        font.step(&mut extension).unwrap();
        extension.supply(&url(1, 1), input.to_vec());
        assert!(font.step(&mut extension).is_ok() || font.to_bytes() == before);
        let _ = iftkit::inspect::patch(input);
        compare_brotli(input);
    },
    seeds: || {
        let mut patch = ift::table_keyed_patch().to_vec();
        patch[8..24].fill(1);
        let mut seeds = vec![patch, jump(1, &map(2, FULL, &[entry("b")]))];
        for (quality, mut data) in [
            (11, &include_bytes!("../../LICENSE-MIT")[..]),
            (11, CANTARELL_VF_TRIMMED),
            (5, VAZIRMATN_VAR),
        ] {
            let mut stream = Vec::new();
            let params = brotli::enc::BrotliEncoderParams {
                quality,
                ..Default::default()
            };
            brotli::BrotliCompress(&mut data, &mut stream, &params).unwrap();
            seeds.push(stream);
        }
        seeds
    },
};

/// The input is an initial font, and the patches that its loads get in turn.
pub const EXTEND: Target = Target {
    name: "extend",
    run: |mut input| {
        let mut files = Vec::new();
        while let Some(end) = input
            .windows(SEPARATOR.len())
            .position(|bytes| bytes == SEPARATOR)
        {
            files.push(&input[..end]);
            input = &input[end + SEPARATOR.len()..];
        }
        files.push(input);
        extend_for_several_targets(files[0], |load| {
            files.get(1 + load).map(|file| file.to_vec())
        });
    },
    seeds: || {
        let glyph_map = Map {
            charstrings: Some((2, 0)),
            ..map(2, crate::fixture::GLYPH_KEYED, &[entry("a")])
        };
        let charstrings = [0, 0, 0, 4, 1, 1, 1, 1, 1, 1];
        let gvar = ift::short_gvar_with_shared_tuples();
        let first_map = map(1, FULL, &[entry("a")]).bytes();
        let font = font_file(&[
            ("IFT ", &first_map),
            ("CFF2", &charstrings),
            ("gvar", &gvar[..]),
        ]);
        let glyphs = glyph_patch(2, &[1], &["CFF2", "glyf", "gvar"], &[b"a", b"bc", b"def"]);
        let mut seeds = vec![
            [font, jump(1, &glyph_map), glyphs].join(SEPARATOR),
            CMAP12_FONT1.to_vec(),
        ];
        // WOFF and WOFF2 files, from an npm package.
        let files =
            "../node_modules/@fontsource/noto-sans-jp/files/noto-sans-jp-cyrillic-400-normal";
        let [woff, woff2] =
            ["woff", "woff2"].map(|kind| fs::read(format!("{files}.{kind}")).unwrap());
        seeds.extend([uncompressed(&woff2), woff, woff2]);
        seeds
    },
};

fn extend_for_several_targets(file: &[u8], patch: impl Fn(usize) -> Option<Vec<u8>>) {
    let Ok(opened) = IncrementalFont::new(file) else {
        return;
    };
    let mut some = text("\u{2}\u{15}a");
    some.add_feature("smcp")
        .unwrap()
        .add_axis("wdth", 0.0, 100.0)
        .unwrap();
    for target in [some, SubsetDefinition::all()] {
        let (mut font, mut loads) = (opened.clone(), 0..);
        let _ = font.extend_with(&target, |_| {
            loads.next().and_then(&patch).ok_or(String::new())
        });
        // Whatever happened, the font is a good one whose bytes hold its state.
        let reopened = IncrementalFont::new(&font.to_bytes()).unwrap();
        assert_eq!(reopened.needs_patches(&target), font.needs_patches(&target));
        font.covers(&text(""));
    }
}

/// A WOFF2 file with its stream stored as it is, so that mutations reach the transformed tables.
fn uncompressed(woff2: &[u8]) -> Vec<u8> {
    let size = u32::from_be_bytes(woff2[20..24].try_into().unwrap()) as usize;
    // At most three bytes of padding follow the stream.
    let starts = (0..4).map(|padding| woff2.len() - size - padding);
    let mut found =
        starts.filter_map(|start| Some((start, library_decode(&woff2[start..][..size], &[])?)));
    let (start, tables) = found.next().unwrap();
    let stream = stored(&tables);
    let mut file = [&woff2[..start], &stream].concat();
    file[8..12].copy_from_slice(&be(start + stream.len(), 4));
    file[20..24].copy_from_slice(&be(stream.len(), 4));
    file
}

fn compare_brotli(stream: &[u8]) {
    let mut patch = table_patch(1, &[("data", REPLACE, b"")])[..30].to_vec();
    patch.extend(
        [
            &be(43 + stream.len(), 4),
            &b"data\x01"[..],
            &be(MAX_LENGTH, 4),
            stream,
        ]
        .concat(),
    );
    let ours = apply(map(1, FULL, &[]), &[], &patch).ok();
    assert!(
        ours.map(|font| table(&font, "data").unwrap_or_default()) == library_decode(stream, &[])
    );
}
