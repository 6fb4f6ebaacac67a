//! What no visit needs: glyphs that no text reaches, and tables that browsers discard.

use std::fs;

use fontations::patchmap::SubsetDefinition;
use iftkit::encode::{Error, Mode, Options, encode};

use super::scribbles::{Scribbles, with_tables};
use super::{encoded, extended, for_chinese, verified, visit};
use crate::common::{fontations_target, package, tables};

#[test]
fn a_variable_font_with_unreachable_glyphs_verifies_and_serves_values_beyond_its_axes() {
    let font = fs::read(package("source-sans/VF/SourceSans3VF-Upright.ttf")).unwrap();
    let font = with_tables(&font, &[(b"GSUB", None), (b"GPOS", None), (b"GDEF", None)]);
    let mut plan = iftkit::encode::plan(&font, &Options::default()).unwrap();
    let range = |start, end| [("wght".into(), iftkit::plan::AxisRange { start, end })].into();
    plan.initial_design_space = range(200.0, 200.0);
    plan.non_glyph_design_space_segmentation = vec![range(200.0, 900.0)];
    assert!(plan.to_text().contains("zzzz"));
    let encoding = encoded(&font, |options| options.plan = Some(plan));
    let report = verified(&font, &encoding, 0);
    assert!(report.passed, "{:?}", report.failures);

    // A native client may not clamp what CSS asks for.
    let at = |weight| {
        extended(
            &encoding,
            &fontations_target("aж", &[], &[("wght", weight)]),
        )
        .font
    };
    assert!(at(200.0) != at(900.0) && at(1.0) == at(200.0));
    assert!(
        [950.0, 1000.0, 9999.0]
            .into_iter()
            .all(|weight| at(weight) == at(900.0))
    );
}

#[test]
fn tables_that_browsers_discard_wait_for_full_expansion() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = Vec::from_iter((0..50_000).map(|_| random.u8(..)));
    let plain = Scribbles::han(300).build();
    let font = with_tables(
        &plain,
        &[(b"EBDT", Some(&noise)), (b"TSI1", Some(&noise[..2000]))],
    );
    let every_character = String::from_iter(Scribbles::han(300).characters);
    for mode in [Mode::Mixed, Mode::TableKeyed] {
        let [encoding, without] =
            [&font, &plain].map(|font| for_chinese(font, |it| it.mode = mode));
        assert!(encoding.font.bytes.len() < without.font.bytes.len() + 300);
        assert!(!tables(&visit(&encoding, &every_character).font).contains_key("EBDT"));
        assert!(tables(&extended(&encoding, &SubsetDefinition::all()).font)["EBDT"] == noise);
        let warnings = encoding.report.warnings.join("\n");
        assert!(warnings.contains("'EBDT' table (50000 bytes) loads only with full expansion"));
        assert!(verified(&font, &encoding, 0).passed);
    }
}

#[test]
fn an_initial_font_is_refused_as_a_source_and_an_expanded_one_is_not() {
    let encoding = for_chinese(&Scribbles::han(300).build(), |_| {});
    let error = encode(&encoding.font.bytes, &Options::default(), &|_| {})
        .map(drop)
        .unwrap_err();
    assert!(matches!(error, Error::Font { .. }) && error.to_string().contains("iftkit extend"));
    let expanded = extended(&encoding, &SubsetDefinition::all()).font;
    assert!(for_chinese(&expanded, |_| {}).report.patch_count > 0);
}
