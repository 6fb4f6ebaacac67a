//! Opening fonts: WOFF, WOFF2 against wuff, and cmap against skrifa.

use std::fs;

use iftkit::client::{Error, IncrementalFont};
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;

use crate::common::{package, sfnt, tables};
use crate::conformance::fixture::{be, stored, table, text};

fn assert_opens_as(file: &[u8], plain: &[u8], except: &[&str]) {
    let opened = tables(&IncrementalFont::new(file).unwrap().to_bytes());
    for (tag, table) in tables(plain) {
        assert!(
            except.contains(&tag.as_str()) || opened[&tag] == table,
            "'{tag}' differs"
        );
    }
    for length in [0, 3, 20, 60, file.len() / 2] {
        assert!(matches!(
            IncrementalFont::new(&file[..length]),
            Err(Error::Font { .. })
        ));
    }
}

#[test]
fn woff_files_open() {
    let [woff, plain] = [
        "WOFF/OTF/SourceSans3-Regular.otf.woff",
        "OTF/SourceSans3-Regular.otf",
    ]
    .map(|path| fs::read(package(&format!("source-sans/{path}"))).unwrap());
    // The two files were made at different times, and only one is signed.
    assert_opens_as(&woff, &plain, &["head", "DSIG"]);
}

#[test]
fn woff2_files_open() {
    for path in [
        "source-sans/WOFF2/TTF/SourceSans3-Regular.ttf.woff2",
        "source-sans/WOFF2/OTF/SourceSans3-Regular.otf.woff2",
        "source-serif/WOFF2/VAR/SourceSerif4Variable-Italic.ttf.woff2",
        "@fontsource/noto-sans-jp/files/noto-sans-jp-119-400-normal.woff2",
    ] {
        let file = fs::read(package(path)).unwrap();
        assert_opens_as(&file, &sfnt(&file), &[]);
    }
}

#[test]
fn a_woff2_collection_with_a_transformed_hmtx_opens() {
    // The flags of each table's directory entry, and its data. Two glyphs have an xMin of 7 and 9.
    let tables: [(&[u8], &[u8]); 6] = [
        (&[1, 54], &[0; 54]),
        (&[2, 36], &ending_with(1, 36)),
        (&[4, 6], &ending_with(2, 6)),
        (&[0xC0 | 10, 8], &[0, 0, 0, 7, 0, 0, 0, 9]),
        (&[0xC0 | 11, 6], &[0, 0, 0, 2, 0, 4]),
        (&[0x40 | 3, 6, 5], &[1, 1, 244, 0, 5]),
    ];
    let stream = stored(&tables.map(|table| table.1).concat());
    let mut file = [
        b"wOF2ttcf",
        &[0; 4][..],
        &be(6, 2),
        &[0; 6],
        &be(stream.len(), 4),
        &[0; 24],
    ]
    .concat();
    file.extend(tables.map(|table| table.0).concat());
    file.extend([0, 1, 0, 0, 1, 6, 0, 1, 0, 0, 0, 1, 2, 3, 4, 5]);
    file.extend(stream);
    let font = IncrementalFont::new(&file).unwrap();
    assert_eq!(table(&font, "hmtx").unwrap(), [1, 244, 0, 7, 0, 5]);
}

/// A table of zeros that ends with a small number.
fn ending_with(value: u8, length: usize) -> Vec<u8> {
    [vec![0; length - 1], vec![value]].concat()
}

#[test]
fn coverage_follows_each_cmap_format() {
    use font_test_data::{CMAP6, CMAP10, CMAP12_FONT1, TINOS_SUBSET, TOFU};
    let source_sans = fs::read(package("source-sans/TTF/SourceSans3-Regular.ttf")).unwrap();
    for file in [
        CMAP6,
        CMAP10,
        CMAP12_FONT1,
        TINOS_SUBSET,
        TOFU,
        &source_sans,
    ] {
        let (ours, theirs) = (
            IncrementalFont::new(file).unwrap(),
            FontRef::new(file).unwrap(),
        );
        let (charmap, cmap) = (theirs.charmap(), theirs.cmap().unwrap());
        let is_mapped = |&codepoint: &u32| {
            // skrifa's choice of subtable leaves out formats 6 and 10.
            let glyph = if charmap.has_map() {
                charmap.map(codepoint)
            } else {
                cmap.map_codepoint(codepoint)
            };
            glyph.is_some_and(|glyph| glyph.to_u32() != 0)
        };
        let (mapped, unmapped): (Vec<_>, Vec<_>) = (0..0x2_0000).partition(is_mapped);
        assert!(ours.covers(text("").add_codepoints(mapped.iter().copied())));
        let neighbours = unmapped
            .into_iter()
            .filter(|codepoint| mapped.binary_search(&(codepoint + 1)).is_ok());
        for codepoint in neighbours.take(20) {
            assert!(
                !ours.covers(text("").add_codepoints([codepoint])),
                "U+{codepoint:04X}"
            );
        }
    }
}
