//! What each field of a plan does to an encoding, and the mistakes that only a font reveals.

use read_fonts::TableProvider;

use super::*;
use crate::common::{ots, sfnt, tables};

fn maps(font: &[u8], character: char) -> bool {
    FontRef::new(font)
        .unwrap()
        .charmap()
        .map(character)
        .is_some()
}

#[test]
fn the_initial_fields_fill_the_initial_font() {
    let source = ascii();
    let z = glyph_id(&source, 'Z');
    let fields = format!(
        "segments {{ key: 1 value {{ codepoints {{ {} }} features {{ values: 'smcp' }} }} }}
         initial_codepoints {{ {} }} initial_segments {{ values: 1 }}
         initial_features {{ values: 'onum' }} initial_glyphs {{ values: {z} }}",
        codepoints("ab"),
        codepoints("fi7")
    );
    for rest in [non_glyph_segments("Q"), glyph_patches(&source, "Q")] {
        let compiled = Compiled::new(&source, &(fields.clone() + &rest));
        // The ligature needs a default feature, which no plan has to name.
        for features in [&[][..], &["smcp", "onum"]] {
            assert!(
                compiled
                    .visit(Setting::of("abfi7Z").with(features))
                    .round_trips
                    .is_empty()
            );
        }
        assert_eq!(compiled.visit(Setting::of("Q")).round_trips.len(), 1);
    }
}

#[test]
fn each_kind_of_non_glyph_segment_loads_on_its_own_members() {
    let plan = format!(
        "initial_codepoints {{ {} }} non_glyph_feature_segmentation {{ values: ['smcp', 'c2sc'] }}
         segments {{ key: 1 value {{ features {{ values: 'onum' }} }} }}
         segments {{ key: 2 value {{ codepoints {{ {} }} }} }} non_glyph_segments {{ values: [1, 2] }} {}",
        codepoints("a7"),
        codepoints("x"),
        non_glyph_segments("y")
    );
    let compiled = Compiled::new(&ascii(), &plan);
    let cases: [(_, &[&str], _); 6] = [
        ("a7", &[], 0),
        ("a7", &["smcp"], 1),
        ("a7", &["onum"], 1),
        ("x", &[], 1),
        ("x7", &["onum"], 1),
        ("xy", &["smcp"], 3),
    ];
    for (text, features, round_trips) in cases {
        assert_eq!(
            compiled
                .visit(Setting::of(text).with(features))
                .round_trips
                .len(),
            round_trips,
            "{text} {features:?}"
        );
    }
}

#[test]
fn what_a_plan_leaves_out_is_reported_and_falls_back() {
    let source = ascii();
    let compiled = Compiled::new(
        &source,
        &(glyph_patches(&source, "AB") + "glyph_patches { key: 9 value { values: 70 } }"),
    );
    for words in [
        "font's code points: U+",
        "font's glyphs: ",
        "font's features: ",
        "left out: 9",
    ] {
        assert!(
            compiled
                .warnings
                .iter()
                .any(|warning| warning.contains(words)),
            "{words}: {:?}",
            compiled.warnings
        );
    }
    assert_eq!(compiled.count(b"iftk"), 0);
    let expanded = compiled.expand().font;
    assert!(maps(&expanded, 'A') && !maps(&expanded, 'C'));
}

#[test]
fn a_plan_without_patches_gives_the_whole_font_and_an_empty_file_is_refused() {
    assert_eq!(
        iftkit::plan::Plan::parse(b"\xEF\xBB\xBF \r\n"),
        Err(iftkit::plan::Error::Empty)
    );
    let compiled = Compiled::new(font_test_data::NOTO_SERIF_DISPLAY_TRIMMED, "# No patches");
    assert!(compiled.patches.is_empty());
    assert!(tables(&compiled.visit(Setting::of("ijkl")).font).contains_key("IFT "));
}

#[test]
fn a_plan_that_does_not_fit_the_font_is_refused_with_line_and_field() {
    let variable = font_test_data::VAZIRMATN_VAR;
    let template =
        |text: &str| format!("advanced_settings {{\noverride_url_template_prefix: '{text}' }}");
    let of_template = "line 2 of the plan, in advanced_settings.override_url_template_prefix: ";
    let cases = [
        (
            "glyph_patches { key: 3 value { values: 1\nvalues: 999 } }".into(),
            "line 2 of the plan, in glyph_patches[3]: ",
            "no glyph 999",
        ),
        (
            "\n\ninitial_glyphs { values: 70000 }".into(),
            "line 3 of the plan, in initial_glyphs: ",
            "no glyph 70000",
        ),
        (
            format!("initial_design_space {{\n{} }}", range("wdth", 1.0, 2.0)),
            "line 2 of the plan, in initial_design_space.ranges[wdth]: ",
            "only wght",
        ),
        (
            format!("initial_design_space {{ {} }}", range("wght", 1.0, 2.0)),
            "line 1 of the plan, in initial_design_space.ranges[wght]: ",
            "from 100 to 900",
        ),
        (template("patches/"), of_template, "its length"),
        (template(r"\001p\201"), of_template, "same name"),
        (template(r"\003../\200"), of_template, "not a plain path"),
        (template(r"\005/tmp/\200"), of_template, "not a plain path"),
        (template(r"\004c:\\x\200"), of_template, "not a plain path"),
    ];
    for (plan, place, words) in cases {
        let message = Compiled::try_new(variable, &plan)
            .err()
            .unwrap()
            .to_string();
        assert!(
            message.starts_with(place) && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn the_url_template_can_be_overridden() {
    let source = ascii();
    let plan = glyph_patches(&source, "AV") + &non_glyph_segments("AV");
    let compiled = Compiled::new(
        &source,
        &(plan + r"advanced_settings { override_url_template_prefix: '\002p/\201\001/\205' }"),
    );
    for (url, patch) in &compiled.patches {
        let extension = if patch.starts_with(b"iftk") {
            ".ift_tk"
        } else {
            ".ift_gk"
        };
        assert!(
            url.starts_with("p/")
                && url.ends_with(extension)
                && url.len() == "p/d/id64.ift_xk".len(),
            "{url}"
        );
    }
    compiled.visit(Setting::of("AV"));
}

#[test]
fn output_is_the_same_for_the_same_content_and_renamed_for_any_other() {
    let source = ascii();
    let mut edited = source.clone();
    // The last bytes of a glyph are coordinates.
    let font = FontRef::new(&source).unwrap();
    let glyf = font
        .table_directory()
        .table_records()
        .iter()
        .find(|record| record.tag() == "glyf")
        .unwrap();
    let end = font
        .loca(None)
        .unwrap()
        .get_raw(glyph_id(&source, 'V') as usize + 1)
        .unwrap();
    edited[(glyf.offset() + end - 5) as usize] ^= 1;

    for template in [
        "",
        r"advanced_settings { override_url_template_prefix: '\200' }",
    ] {
        let plan = glyph_patches(&source, "AV") + &non_glyph_segments("AV") + template;
        let [first, again, other] =
            [&source, &source, &edited].map(|font| Compiled::new(font, &plan));
        assert!(first.font == again.font && first.patches == again.patches);
        assert!(
            first
                .patches
                .keys()
                .all(|url| !other.patches.contains_key(url))
        );
        let id = |compiled: &Compiled| {
            FontRef::new(&sfnt(&compiled.font))
                .unwrap()
                .ift()
                .unwrap()
                .compatibility_id()
        };
        assert_ne!(id(&first), id(&other));
    }
}

#[test]
fn an_initial_font_that_is_nearly_all_empty_glyphs_still_decodes() {
    let source = fs::read(package(
        "@expo-google-fonts/noto-sans-sc/400Regular/NotoSansSC_400Regular.ttf",
    ))
    .unwrap();
    let compiled = Compiled::new(&source, &glyph_patches(&source, "字"));
    ots(&compiled.font).unwrap();
    ots(&compiled.visit(Setting::of("字")).font).unwrap();
}
