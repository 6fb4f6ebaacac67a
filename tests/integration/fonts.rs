//! Every kind of font encodes, passes `verify`, and passes OTS at each stage of extension.
//!
//! The larger ones run with `cargo test --release --test integration fonts:: -- --ignored`.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use fontations::patchmap::SubsetDefinition;
use iftkit::encode;
use iftkit::verify::{self, verify};

use crate::common::{fontations_extend, fontations_target, ots, package, sfnt, system_font};

/// Enough to try each kind of text, and few enough for an unoptimised build.
const MAX_TEXTS: usize = 200;

/// `text` makes the partly extended font.
fn check(source: &[u8], options: &encode::Options, text: &str) {
    let encoding = encode::encode(source, options, &|_| {}).unwrap();
    let patches: BTreeMap<_, _> = encoding
        .patches
        .iter()
        .map(|file| (file.path.as_str(), &file.bytes))
        .collect();
    let initial = &encoding.font.bytes;

    let mut options = verify::Options::default();
    options.texts.push(text.into());
    options.max_texts = MAX_TEXTS;
    let report = verify(
        source,
        0,
        initial,
        |url| Ok(patches[url].clone()),
        &options,
        |_, _| (),
    )
    .unwrap();
    assert!(report.passed, "{:#?}", report.failures);

    let extend = |target| fontations_extend(initial, &target, |url| patches[url].clone()).font;
    let stages = [
        sfnt(initial),
        extend(fontations_target(text, &[], &[])),
        extend(SubsetDefinition::all()),
    ];
    assert!(stages[0].len() < stages[2].len());
    for font in &stages {
        assert_eq!(ots(font), Ok(()));
    }
}

fn check_file(path: PathBuf, text: &str) {
    check(&fs::read(path).unwrap(), &encode::Options::default(), text);
}

#[test]
fn source_sans_in_cff() {
    check_file(
        package("source-sans/OTF/SourceSans3-Regular.otf"),
        "Ταχύ office",
    );
}

#[test]
#[ignore = "slow without optimisation"]
fn source_serif_variable_in_cff2() {
    check_file(
        package("source-serif/VAR/SourceSerif4Variable-Roman.otf"),
        "Быстрый office",
    );
}

#[test]
#[ignore = "slow without optimisation"]
fn roboto_flex() {
    check_file(
        package("@expo-google-fonts/roboto-flex/400Regular/RobotoFlex_400Regular.ttf"),
        "Tiếng Việt",
    );
}

#[test]
#[ignore = "slow without optimisation"]
fn noto_sans_cjk_with_every_glyph_id_in_use() {
    check_file(
        system_font("NotoSansCJK-Regular.ttc"),
        "葛\u{E0100}飾の한글",
    );
}

#[test]
fn colr_version_1() {
    // By default so small a font would get no patches.
    let mut options = encode::Options::default();
    options.segment_size = Some(16);
    check(
        font_test_data::COLRV0V1_VARIABLE,
        &options,
        "\u{F0100}\u{F0A00}",
    );
}

#[test]
#[ignore = "slow without optimisation"]
fn noto_color_emoji_in_bitmaps() {
    check_file(system_font("NotoColorEmoji.ttf"), "👩‍👩‍👧🇯🇵");
}

#[test]
#[ignore = "slow without optimisation"]
fn latin_modern_math() {
    check_file(system_font("latinmodern-math.otf"), "∫(𝑥)");
}
